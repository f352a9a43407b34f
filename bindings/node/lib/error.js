"use strict";

class OtepError extends Error {
  /**
   * @param {string} kind
   * @param {string} message
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }

  toJSON() {
    return { ...this, message: this.message };
  }
}
OtepError.prototype.name = "OtepError";

/** @param {{kind: string, message: string}} json An error as the addon describes it. */
function toError({ kind, message, ...details }) {
  return Object.assign(new OtepError(kind, message), details);
}

module.exports = { OtepError, toError };
