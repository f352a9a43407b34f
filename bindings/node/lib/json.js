// JSON that comes back from JavaScript as it went in.
//
// `JSON.parse` rounds an integer past 2^53, reads `1.0` as `1`, and moves members with names like
// "7" to the front. Here the integer becomes a bigint, and the other two are remembered beside the
// object that holds them, so that the object itself stays plain.
"use strict";

const { OtepError } = require("./error.js");

/** @type {WeakMap<object, Map<string, string>>} The text of members that are whole floats. */
const wholeFloats = new WeakMap();
/** @type {WeakMap<object, string[]>} The order of members, where JavaScript has another. */
const memberOrders = new WeakMap();

// It also matches inside some strings, which only costs time.
const NEEDS_CARE = /[:,[]-?(?:\d{16}|\d+\.0[,\]}]|[\d.]+e)|"\d+":/;
const LITERAL = /[^,\]}]+/y;

/** The SDK reads nothing deeper. */
const MAX_DEPTH = 128;
/** V8's strings end at about 2^29 characters. */
const MAX_CHARACTERS = 400_000_000;
/** What a value counts for at least, so that a vast array of small ones is refused early. */
const MIN_CHARACTERS = 16;

/**
 * Parses what the addon wrote, which is well-formed and has no white space.
 * @param {string} text
 * @returns {any}
 */
function parse(text) {
  return NEEDS_CARE.test(text) ? new Parser(text).value() : JSON.parse(text);
}

class Parser {
  at = 0;

  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }

  /** @returns {unknown} */
  value() {
    switch (this.text[this.at]) {
      case "{":
        return this.container({}, "}");
      case "[":
        return this.container([], "]");
      case '"':
        return this.string();
      default:
        return this.literal();
    }
  }

  /**
   * @param {any} container
   * @param {string} end
   */
  container(container, end) {
    const keys = [];
    this.at += 1;
    while (this.text[this.at] !== end) {
      if (Array.isArray(container)) {
        container.push(this.member(container, String(container.length)));
      } else {
        const key = this.string();
        this.at += 1;
        keys.push(key);
        define(container, key, this.member(container, key));
      }
      if (this.text[this.at] === ",") this.at += 1;
    }
    this.at += 1;
    if (keys.some((key) => /^\d+$/.test(key))) memberOrders.set(container, keys);
    return container;
  }

  /**
   * @param {object} container
   * @param {string} key
   */
  member(container, key) {
    const start = this.at;
    const value = this.value();
    const text = Number.isInteger(value) ? this.text.slice(start, this.at) : "";
    if (/[.e]/.test(text)) {
      wholeFloats.set(container, (wholeFloats.get(container) ?? new Map()).set(key, text));
    }
    return value;
  }

  /** @returns {string} */
  string() {
    const start = this.at;
    this.at += 1;
    while (this.text[this.at] !== '"') {
      this.at += this.text[this.at] === "\\" ? 2 : 1;
    }
    this.at += 1;
    return JSON.parse(this.text.slice(start, this.at));
  }

  literal() {
    LITERAL.lastIndex = this.at;
    const text = LITERAL.exec(this.text)?.[0] ?? "";
    this.at += text.length;
    const value = JSON.parse(text);
    return /^-?\d+$/.test(text) && !Number.isSafeInteger(value) ? BigInt(text) : value;
  }
}

/**
 * @param {Record<string, unknown>} object
 * @param {string} key
 * @param {unknown} value
 */
function define(object, key, value) {
  if (key === "__proto__") {
    // Assigning to it would change the object's prototype.
    const property = { value, enumerable: true, writable: true, configurable: true };
    Object.defineProperty(object, key, property);
  } else {
    object[key] = value;
  }
}

/**
 * As `JSON.stringify`, but it undoes `parse`, and refuses what JSON cannot hold.
 * @param {unknown} value
 */
function stringify(value) {
  return new Writer().value(value, 0) ?? "null";
}

class Writer {
  characters = 0;

  /**
   * @param {any} given
   * @param {number} depth
   * @returns {string | undefined}
   */
  value(given, depth) {
    const hasOwnForm = typeof given === "object" && typeof given?.toJSON === "function";
    const value = hasOwnForm ? given.toJSON() : given;
    this.count(MIN_CHARACTERS);
    if (typeof value === "string") return this.string(value);
    if (typeof value === "bigint") return String(value);
    if (typeof value === "number" && !Number.isFinite(value)) {
      throw new OtepError("invalid", `found ${value}, which JSON cannot hold`);
    }
    if (typeof value !== "object" || value === null) return JSON.stringify(value);
    if (depth === MAX_DEPTH) {
      const message = `the value holds itself, or is nested more than ${MAX_DEPTH} levels deep`;
      throw new OtepError("too_large", message);
    }
    return Array.isArray(value) ? this.array(value, depth) : this.object(value, depth);
  }

  /**
   * @param {unknown[]} array
   * @param {number} depth
   */
  array(array, depth) {
    this.count(array.length);
    const items = [];
    for (let index = 0; index < array.length; index += 1) {
      items.push(this.member(array, index, depth) ?? "null");
    }
    return `[${items.join(",")}]`;
  }

  /**
   * @param {object} object
   * @param {number} depth
   */
  object(object, depth) {
    if (ArrayBuffer.isView(object)) {
      throw new OtepError("invalid", "found bytes, which JSON cannot hold; decode them first");
    }
    const order = memberOrders.get(object);
    const keys = order ? new Set([...order, ...Object.keys(object)]) : Object.keys(object);
    const members = [];
    for (const key of keys) {
      const text = Object.hasOwn(object, key) ? this.member(object, key, depth) : undefined;
      if (text !== undefined) members.push(`${this.string(key)}:${text}`);
    }
    return `{${members.join(",")}}`;
  }

  /**
   * @param {any} container
   * @param {string | number} key
   * @param {number} depth
   */
  member(container, key, depth) {
    const value = container[key];
    const text = this.value(value, depth + 1);
    const original = wholeFloats.get(container)?.get(String(key));
    return original !== undefined && Number(original) === value ? original : text;
  }

  /** @param {string} text */
  string(text) {
    this.count(text.length);
    // Half of a surrogate pair is no character. It becomes U+FFFD, as it does in a Buffer.
    return JSON.stringify(text.toWellFormed());
  }

  /** @param {number} characters */
  count(characters) {
    this.characters += characters;
    if (this.characters > MAX_CHARACTERS) {
      throw new OtepError("too_large", "the value is too large for one JSON text; split it");
    }
  }
}

module.exports = { parse, stringify };
