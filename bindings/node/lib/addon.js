// Loads the addon that was built for this platform.
"use strict";

const fs = require("node:fs");
const path = require("node:path");

const FOLDER = path.join(__dirname, "..", "native");
const CURE = "build the package on this machine, with `bindings/node/package` in otep's source";

function load() {
  const platform = `${process.platform}-${process.arch}`;
  const file = path.join(FOLDER, `${platform}.node`);
  if (!fs.existsSync(file)) {
    const names = fs.existsSync(FOLDER) ? fs.readdirSync(FOLDER) : [];
    const built = names.map((name) => path.basename(name, ".node")).join(", ") || "no platform";
    throw new Error(`this otep package was built for ${built}, not for ${platform}; ${CURE}`);
  }
  try {
    return require(file);
  } catch (cause) {
    const why = "it may need another C library, such as a newer glibc";
    throw new Error(`otep's addon for ${platform} does not load here: ${why}; ${CURE}`, { cause });
  }
}

module.exports = load();
