// The package as it is installed: both module systems, its files, and the examples of its docs.
const assert = require("node:assert/strict");
const { execFileSync, spawnSync } = require("node:child_process");
const { readdirSync, readFileSync } = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const otep = require("otep");

const CHECKOUT = process.env.OTEP_CHECKOUT;

test("require and import give the same calls", async () => {
  const imported = await import("otep");
  for (const name of Object.keys(otep)) {
    assert.equal(imported[name], otep[name], name);
  }
  const { timelines } = otep.read(readFileSync(path.join(CHECKOUT, "tests/samples/ups.json")));
  assert.equal(otep.state(timelines[0]), "delivered");
});

test("it has its licences, and no tests, dependencies or scripts", () => {
  assert.deepEqual(readdirSync("node_modules/otep").sort(), [
    "LICENSE-APACHE",
    "LICENSE-MIT",
    "LICENSE-THIRD-PARTY",
    "README.md",
    "lib",
    "native",
    "package.json",
  ]);
  const { dependencies, scripts, version } = require("otep/package.json");
  assert.deepEqual([dependencies, scripts], [undefined, undefined]);
  const manifest = readFileSync(path.join(CHECKOUT, "Cargo.toml"), "utf8");
  assert.equal(version, manifest.match(/^version = "(.+)"/m)[1]);
});

test("on another platform it says what it was built for", () => {
  const program = 'Object.defineProperty(process, "platform", {value: "aix"}); require("otep")';
  const { stderr } = spawnSync(process.execPath, ["--eval", program], { encoding: "utf8" });
  assert.ok(stderr.includes(`built for ${process.platform}-${process.arch}, not for aix-`), stderr);
});

for (const page of ["node_modules/otep/README.md", path.join(CHECKOUT, "docs/node.md")]) {
  test(`the example of ${path.basename(page)} prints what it says`, () => {
    const [, input, printed] = readFileSync(page, "utf8").match(/```js\n(.*?)```\s+```text\n(.*?)```/s);
    const output = execFileSync(process.execPath, ["--input-type=module"], { input });
    assert.equal(String(output), printed);
  });
}
