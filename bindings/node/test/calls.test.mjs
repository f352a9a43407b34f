import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  OtepError,
  detect,
  merge,
  project,
  read,
  readAsync,
  state,
  stringify,
  validate,
} from "otep";

import { inCheckout, sample } from "./support.mjs";

const HEADER = "tracking_number,time,status\n";
const LOCKERS = { name: "lockers", statuses: [{ code: "shelved", phase: "in_custody" }] };

function parcel(status = "picked_up", at = "2026-06-10T09:30:00-04:00") {
  return {
    otep_version: "0.1",
    profile: "parcel",
    subject: { tracking_number: "SR123" },
    events: [{ occurred_at: at, status_code: status, source: { type: "self_delivery" } }],
  };
}

function firstEvent(input, options) {
  return read(input, options).timelines[0].events[0];
}

test("bytes read as their text does, in any view, encoding or gzip", () => {
  const bytes = sample("ups.json");
  const expected = read(bytes.toString());
  const padded = new Uint8Array([0, ...bytes, 0]);
  const utf16 = Buffer.from(`\ufeff${bytes}`, "utf16le");
  for (const input of [padded.subarray(1, -1), padded.buffer.slice(1, -1), utf16, gzipSync(bytes)]) {
    assert.deepEqual(read(input), expected);
  }
});

test("the encoding applies to bytes and not to a string", () => {
  const table = "tracking_number,time,status,description\nSR1,2026-06-10T09:30Z,delivered,£ód";
  const options = { encoding: "windows-1250" };
  assert.equal(firstEvent(Buffer.from(table, "latin1"), options).description, "Łód");
  assert.equal(firstEvent(table, options).description, "£ód");
});

test("a workbook is read, by the sheet that is named", () => {
  const book = readFileSync(inCheckout("tests/workbooks/months.xlsx"));
  const timezone = "UTC";
  assert.throws(() => read(book, { timezone }), { kind: "ambiguous", remedy: "sheet" });
  assert.equal(read(book, { timezone, sheet: 2 }).source, "csv");
});

test("the reading options take effect", () => {
  const table = `${HEADER}SR1,03/04/2026 09:30,delivered`;
  const options = { timezone: "Asia/Tokyo", date_order: "dmy", raw: true, source: "csv" };
  const event = firstEvent(table, options);
  assert.equal(event.occurred_at, "2026-04-03T09:30:00+09:00");
  assert.equal(event.source.raw.status, "delivered");
  assert.throws(() => read(table, { date_order: "dmy" }), /see the option `timezone`/);
  assert.throws(() => read(table, { source: "ups" }), OtepError);
  assert.throws(() => read(table, { max_document: 8 }), { kind: "too_large" });
  assert.throws(() => read(sample("otep.json"), { max_events: 1 }), { kind: "too_large" });
});

test("a status with no time takes the time of the poll", () => {
  const observed_at = new Date("2026-06-10T09:00:00Z");
  const event = firstEvent("tracking_number,status\nSR1,delivered", { observed_at });
  assert.equal(event.occurred_at, "2026-06-10T09:00:00.000Z");
});

test("OTM is read as the resource that is named, with its forecasts if they are wanted", () => {
  const trip = readFileSync(inCheckout("examples/data/trip.json"));
  assert.equal(read(trip, { resource: "trips" }).timelines[1].events.length, 1);
  assert.equal(read(trip, { forecasts: true }).timelines[1].events.length, 2);
  assert.equal(read(sample("otm.json"), { resource: "trips" }).accounts.events_kept, 0);
});

test("a crosswalk is an object or its text", () => {
  const table = `${HEADER}SR1,2026-06-10T09:30:00Z,Q7`;
  const rules = { name: "csv", rules: [{ when: { status: "Q7" }, status: "delivered" }] };
  assert.equal(read(table).accounts.unknown_codes[0].code, "Q7");
  for (const crosswalk of [rules, JSON.stringify(rules)]) {
    assert.equal(firstEvent(table, { crosswalks: [crosswalk] }).status_code, "delivered");
  }
});

test("a profile is known to read, validate and merge", () => {
  const timeline = { ...parcel("shelved"), profile: "lockers" };
  const options = { profiles: [LOCKERS] };
  assert.equal(firstEvent(stringify(timeline), options).phase, "in_custody");
  assert.equal(validate(timeline).conformant, false);
  assert.equal(validate(timeline, options).conformant, true);
  assert.equal(merge([timeline], options)[0].current_phase, "in_custody");
});

test("a broken line costs only itself", () => {
  const line = stringify(parcel());
  const { timelines, errors } = read(`${line}\n{"cut":\n${line}\n`);
  assert.equal(timelines.length, 2);
  assert.ok(errors[0] instanceof OtepError);
  assert.deepEqual([errors[0].kind, errors[0].line], ["syntax", 2]);
  assert.match(JSON.parse(JSON.stringify(errors))[0].message, /^line 2, column/);
});

test("readAsync gives what read does, from its own copy of the bytes", async () => {
  const bytes = sample("ups.json");
  const expected = read(bytes);
  const promise = readAsync(bytes);
  bytes.fill(0);
  assert.deepEqual(await promise, expected);
  await assert.rejects(readAsync("{"), { kind: "syntax" });
  await assert.rejects(readAsync(7), TypeError);
});

test("a projection says what it left out", () => {
  const timeline = parcel();
  timeline.events[0].time_type = "estimated";
  timeline.events.push(parcel("delivered", "2026-06-11T09:30:00Z").events[0]);
  const { document, media_type, skipped, notices } = project(timeline, "epcis");
  assert.equal(JSON.parse(document).epcisBody.eventList.length, 1);
  assert.match(media_type, /json$/);
  assert.deepEqual([skipped.length, skipped[0].index, notices], [1, 0, []]);
});

test("a format's options are numbers, booleans and lists", () => {
  const options = { items: ["11:2", "12:1"], notify: true, carrier: "ups", base: undefined };
  const shipment = JSON.parse(project(parcel(), "magento", options).document);
  assert.deepEqual([shipment.items.length, shipment.notify], [2, true]);
  const id = 9007199254740993n;
  assert.match(project(parcel(), "shopify", { fulfillment_id: id }).document, /9007199254740993/);
  assert.throws(() => project(parcel(), "shopify"), {
    kind: "missing_option",
    missing_options: ["fulfillment_id"],
  });
});

test("validate takes an object, text or bytes", () => {
  const timeline = parcel("picked_up", "2026-06-10T09:30:00");
  for (const input of [timeline, stringify(timeline), gzipSync(stringify(timeline))]) {
    const { conformant, errors } = validate(input);
    assert.deepEqual([conformant, errors[0].pointer], [false, "/events/0/occurred_at"]);
  }
  assert.equal(validate("{").errors[0].rule, "invalid-json");
});

test("merge, state and detect", () => {
  const timelines = merge([parcel("delivered", "2026-06-11T09:00Z"), parcel(), parcel()]);
  assert.deepEqual([timelines.length, timelines[0].events.length], [1, 2]);
  assert.equal(state(timelines[0]), "delivered");
  const [{ carrier, check, number }] = detect("1z 999 aa1 01 2345 6784");
  assert.deepEqual([carrier, check, number], ["ups", "ok", "1Z999AA10123456784"]);
  assert.deepEqual(detect("?"), []);
});

test("numbers and the order of members survive JavaScript", () => {
  const extension =
    '{"b":1.0,"7":[2.0,-0.0,0.5,18446744073709551615,null,true,"\\"\\\\"],"__proto__":{"z":1}}';
  const text = stringify({ ...parcel(), subject: { order_id: 9007199254740993n }, "x-a": "HERE" });
  const [timeline] = read(text.replace('"HERE"', extension)).timelines;
  assert.equal(timeline.subject.order_id, 9007199254740993n);
  assert.equal(Object.getPrototypeOf(timeline["x-a"]), Object.prototype);
  for (const copy of [timeline, { ...timeline }, merge([timeline])[0]]) {
    const { document } = project(copy, "otep");
    assert.ok(document.includes(extension), document);
    assert.match(document, /"order_id":9007199254740993\b/);
  }
  Object.assign(timeline["x-a"], { b: 3, c: 4 });
  delete timeline["x-a"][7];
  assert.equal(stringify(timeline["x-a"]), '{"b":3,"__proto__":{"z":1},"c":4}');
});

test("half of a surrogate pair becomes U+FFFD", () => {
  const timeline = parcel();
  timeline.events[0].description = "a\ud800 📦";
  assert.match(project(timeline, "otep").document, /a\ufffd 📦/);
  assert.equal(firstEvent(stringify(timeline).replace("a\ufffd", "b\udc00")).description, "b\ufffd 📦");
});

test("a wrong argument or option is named", () => {
  const cases = [
    [() => read({}), "invalid", /the input must be a string.*found Object/],
    [() => read(""), "syntax", /empty/],
    [() => read("{}", "UTC"), "invalid", /the options must be an object/],
    [() => read("{}", { timeZone: "UTC" }), "invalid_option", /`timeZone`; use .*`timezone`/],
    [() => read("{}", { timezone: "Mars/Base" }), "invalid_option", /option `timezone`/],
    [() => read("{}", { raw: "yes" }), "invalid_option", /`raw` takes true or false/],
    [() => read("{}", { max_events: -1 }), "invalid_option", /`max_events` takes a whole/],
    [() => read("{}", { crosswalks: [{}] }), "invalid_option", /`crosswalks\[0\]`/],
    [() => project(parcel()), "invalid", /the format must be a string/],
    [() => project(parcel(), "pdf"), "invalid_option", /unknown format `pdf`/],
    [() => project(parcel(), "epcis", { bass: 1 }), "invalid_option", /unknown option `bass`/],
    [() => project(parcel(), "etsy", { carrier: {} }), "invalid_option", /`carrier` takes/],
    [() => project({ ...parcel(), "x-a": NaN }, "otep"), "invalid", /NaN/],
    [() => state([parcel()]), "invalid", /a timeline must be an object.*found Array/],
    [() => merge(parcel()), "invalid", /must be an array/],
    [() => merge([parcel(), {}]), "invalid", /`timelines\[1\]`/],
    [() => validate(parcel(), { raw: true }), "invalid_option", /unknown option `raw`/],
    [() => detect(123), "invalid", /must be a string/],
  ];
  for (const [call, kind, message] of cases) {
    assert.throws(call, { kind, message }, String(call));
  }
});

test("what is too deep or too large is an error", async () => {
  const deep = "[".repeat(100_000) + "]".repeat(100_000);
  const cyclic = parcel();
  cyclic["x-self"] = cyclic;
  const tooLarge = { kind: "too_large" };
  assert.throws(() => read(deep), tooLarge);
  await assert.rejects(readAsync(deep), tooLarge);
  assert.throws(() => state(cyclic), tooLarge);
  assert.throws(() => state({ ...parcel(), "x-a": JSON.parse(deep) }), tooLarge);
  assert.throws(() => state({ ...parcel(), events: new Array(2 ** 32 - 1) }), tooLarge);
});

test("a result that would fill the heap is an error", () => {
  const program = `try { require("otep").read('{"a":1}\\n'.repeat(1e6)) }
    catch (error) { console.log(error.kind) }`;
  const output = execFileSync(process.execPath, ["--max-old-space-size=64", "--eval", program]);
  assert.equal(String(output), "too_large\n");
});
