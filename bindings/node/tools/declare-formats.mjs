// Prints lib/formats.d.ts for the package in the folder PACKAGE.
//
// The SDK lists its formats and their options in Rust and not in the codebook, so they are asked of
// the addon that was just built.
import { createRequire } from "node:module";
import path from "node:path";

const otep = createRequire(import.meta.url)(path.resolve(process.argv[2]));

console.log(`// Written from the SDK's list of formats when the package was made.

/** An option's value, as \`otep convert --set\` takes it. An array stands for a list with commas. */
export type OptionValue = string | number | bigint | boolean | ReadonlyArray<string | number>;

/** A format that \`project\` writes. */
export type FormatName = keyof FormatOptions;

/** The options that each format reads. */
export interface FormatOptions {`);
for (const { name, title, options } of otep.formats()) {
  console.log(`  /** ${title} */`);
  if (options.length === 0) {
    console.log(`  "${name}": Record<string, never>;`);
    continue;
  }
  console.log(`  "${name}": {`);
  for (const { key, about, required } of options) {
    console.log(`    /** ${about} */\n    ${key}${required ? "" : "?"}: OptionValue;`);
  }
  console.log("  };");
}
console.log("}");
