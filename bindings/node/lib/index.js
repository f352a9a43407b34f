// The calls: each checks its arguments' types and hands them to the SDK. index.d.ts describes them.
"use strict";

const { types } = require("node:util");
const v8 = require("node:v8");

const addon = require("./addon.js");
const { OtepError, toError } = require("./error.js");
const { parse, stringify } = require("./json.js");

/**
 * @param {unknown} input
 * @param {unknown} [options]
 */
function read(input, options) {
  return toReading(addon.read(...readArguments(input, options)));
}

/**
 * @param {unknown} input
 * @param {unknown} [options]
 */
async function readAsync(input, options) {
  return toReading(await addon.readAsync(...readArguments(input, options)));
}

/**
 * @param {unknown} timeline
 * @param {unknown} format
 * @param {unknown} [options]
 */
function project(timeline, format, options) {
  const text = timelineText(timeline);
  if (typeof format !== "string") throw wrongType("the format", "a string", format);
  return unwrap(addon.project(text, format, optionsText(options)));
}

/**
 * @param {unknown} input
 * @param {unknown} [options]
 */
function validate(input, options) {
  const bytes = asBuffer(input);
  if (bytes) return unwrap(addon.validateFile(bytes, optionsText(options)));
  if (typeof input !== "string" && !isObject(input)) {
    throw wrongType("the input", "a timeline, a string or bytes", input);
  }
  const text = typeof input === "string" ? input : stringify(input);
  return unwrap(addon.validate(text, optionsText(options)));
}

/**
 * @param {any} timelines
 * @param {unknown} [options]
 */
function merge(timelines, options) {
  if (typeof timelines !== "object" || !timelines?.[Symbol.iterator]) {
    throw wrongType("the timelines", "an array", timelines);
  }
  return unwrap(addon.merge(Array.from(timelines, timelineText), optionsText(options)));
}

/** @param {unknown} timeline */
function state(timeline) {
  return unwrap(addon.state(timelineText(timeline)));
}

/** @param {unknown} number */
function detect(number) {
  if (typeof number !== "string") throw wrongType("the tracking number", "a string", number);
  return unwrap(addon.detect(number));
}

function formats() {
  return unwrap(addon.formats());
}

function sources() {
  return unwrap(addon.sources());
}

/**
 * @param {unknown} input
 * @param {any} options
 */
function readArguments(input, options) {
  const text = optionsText(options);
  const room = v8.getHeapStatistics().total_available_size / 2;
  if (typeof input === "string") {
    // A string is decoded already, whatever its XML declaration says.
    return [Buffer.from(input), optionsText({ ...options, encoding: "utf-8" }), room];
  }
  const bytes = asBuffer(input);
  if (!bytes) throw wrongType("the input", "a string, a Buffer or a Uint8Array", input);
  return [bytes, text, room];
}

/** @param {string} answer */
function toReading(answer) {
  const reading = unwrap(answer);
  reading.errors = reading.errors.map(toError);
  if (reading.timelines.length === 0 && reading.errors.length > 0) {
    // It is not enumerable, because the reading holds the error in turn.
    throw Object.defineProperty(reading.errors[0], "reading", { value: reading });
  }
  return reading;
}

/** @param {string} answer */
function unwrap(answer) {
  const { value, error } = parse(answer);
  if (error) throw toError(error);
  return value;
}

/** @param {unknown} input */
function asBuffer(input) {
  if (types.isAnyArrayBuffer(input)) return Buffer.from(input);
  if (types.isUint8Array(input)) return Buffer.from(input.buffer, input.byteOffset, input.length);
  return undefined;
}

/** @param {unknown} timeline */
function timelineText(timeline) {
  if (!isObject(timeline)) {
    throw wrongType("a timeline", "an object, such as `read(text).timelines[0]`", timeline);
  }
  return stringify(timeline);
}

/** @param {unknown} options */
function optionsText(options) {
  if (options === undefined || options === null) return "{}";
  if (!isObject(options)) throw wrongType("the options", "an object", options);
  return stringify(options);
}

/** @param {unknown} value */
function isObject(value) {
  return typeName(value) === "Object";
}

/** @param {unknown} value */
function typeName(value) {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/**
 * @param {string} what
 * @param {string} expected
 * @param {unknown} found
 */
function wrongType(what, expected, found) {
  const error = new TypeError(`${what} must be ${expected}; found ${typeName(found)}`);
  return Object.assign(error, { kind: "invalid" });
}

module.exports = {
  OtepError,
  detect,
  formats,
  merge,
  project,
  read,
  readAsync,
  sources,
  state,
  stringify,
  validate,
};
