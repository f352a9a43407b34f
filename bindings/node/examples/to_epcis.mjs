// Prints each timeline's EPCIS document on a line, as `otep convert FILE --to epcis` does.
import { readFileSync } from "node:fs";
import { project, read } from "otep";

if (process.argv.length !== 3) {
  console.error("usage: node to_epcis.mjs FILE");
  process.exit(2);
}
const { timelines, errors } = read(readFileSync(process.argv[2]));
for (const timeline of timelines) {
  console.log(project(timeline, "epcis").document);
}
for (const error of errors) {
  console.error(error.message);
}
