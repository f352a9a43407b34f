import { readFileSync } from "node:fs";
import path from "node:path";

/** A path in the checkout, which `check` names. */
export function inCheckout(...parts) {
  return path.join(process.env.OTEP_CHECKOUT, ...parts);
}

export function sample(name) {
  return readFileSync(inCheckout("tests/samples", name));
}
