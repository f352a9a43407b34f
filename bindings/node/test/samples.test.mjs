// Every source's sample reads as the Rust tests' snapshot says.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { formats, project, read, sources, stringify } from "otep";

import { inCheckout, sample } from "./support.mjs";

const files = readdirSync(inCheckout("tests/samples"));

/** Some carriers' replies do not repeat the number. */
function readSample(file) {
  let reading;
  try {
    reading = read(sample(file));
  } catch (error) {
    reading = error.reading;
  }
  const needsNumber = reading.errors.some((error) => error.remedy === "tracking_number");
  return needsNumber ? read(sample(file), { tracking_number: "05000000000011" }) : reading;
}

function withoutAdvice(message) {
  return message.replace(/ \(see the option `\w+`\)$/, "");
}

function snapshotLines({ timelines, errors, accounts }) {
  const lines = [];
  for (const timeline of timelines) {
    lines.push(stringify({ ...timeline, events: [], "x-set-aside": undefined }));
    lines.push(...timeline.events.map((event) => `  ${stringify(event)}`));
    for (const { why, event } of timeline["x-set-aside"] ?? []) {
      lines.push(`  ${why}: ${stringify(event)}`);
    }
  }
  lines.push(...errors.map((error) => `error: ${withoutAdvice(error.message)}`));
  for (const { subject, message } of accounts.notices) {
    lines.push(`notice: ${subject === null ? "" : `${subject}: `}${withoutAdvice(message)}`);
  }
  return lines;
}

for (const file of files) {
  test(`${file} reads as its snapshot`, () => {
    const { name } = path.parse(file);
    const snapshot = readFileSync(inCheckout("snapshots/sources", `${name}.snap`), "utf8");
    const expected = snapshot.split("\n---\n")[1].trimEnd().split("\n");
    const unknown = expected.filter((line) => line.startsWith("no "));

    const reading = readSample(file);
    assert.equal(reading.source, name.split(".")[0]);
    assert.deepEqual([...snapshotLines(reading), ...unknown], expected);
    assert.equal(reading.accounts.unknown_codes.length, unknown.length);
    for (const timeline of reading.timelines) {
      assert.equal(project(timeline, "otep").document, stringify(timeline));
    }
  });
}

test("every source has a sample", () => {
  const sampled = new Set([...files.map((file) => file.split(".")[0]), "custom"]);
  assert.deepEqual(new Set(sources().map((source) => source.name)), sampled);
});

test("the declarations list the SDK's sources and formats", () => {
  const model = readFileSync("node_modules/otep/lib/model.d.ts", "utf8");
  const declared = model.split("type SourceName =")[1].match(/(?<=\| ")[^"]+/g);
  assert.deepEqual(declared.sort(), sources().map((source) => source.name).sort());

  const options = readFileSync("node_modules/otep/lib/formats.d.ts", "utf8");
  assert.deepEqual(options.match(/(?<=^ {2}")[^"]+/gm), formats().map((format) => format.name));
});
