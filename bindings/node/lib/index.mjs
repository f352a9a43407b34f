// One copy serves both module systems, so that `instanceof OtepError` holds across them.
export * from "./index.js";
export { default } from "./index.js";
