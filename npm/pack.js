// pack.js FOLDER TARGET=BINARY...: writes the npm tarballs, one for each binary and one for the launcher.
"use strict";

const { execFileSync } = require("node:child_process");
const { PROJECT, copyBinary, copyInto, readArguments, sharedFields, withStage } = require("./staging.js");
const platforms = require("./platforms.json");
const template = require("./package.json");

const { folder, binaries } = readArguments(platforms.map(({ target }) => target));
const shared = sharedFields();

/** @param {string} stage */
function pack(stage) {
  execFileSync("npm", ["pack", "--loglevel=error", "--pack-destination", folder], { cwd: stage, stdio: "inherit" });
}

for (const platform of platforms) {
  const binary = binaries.get(platform.target);
  if (!binary) continue;
  const manifest = {
    name: platform.package,
    ...shared,
    description: `The manifest-lint binary for ${platform.target}`,
    license: template.license,
    os: [platform.os],
    cpu: platform.cpu,
    // Yarn's Plug'n'Play cannot run a binary from inside a zip file.
    preferUnplugged: true,
  };
  withStage(manifest, (stage) => {
    copyBinary(stage, binary, platform.target);
    pack(stage);
  });
}

const optionalDependencies = Object.fromEntries(platforms.map((platform) => [platform.package, shared.version]));
// The template is private so that nobody publishes it as it is.
withStage({ ...template, ...shared, private: undefined, optionalDependencies }, (stage) => {
  copyInto(stage, __dirname, ["launcher.js", "platforms.json"]);
  copyInto(stage, PROJECT, ["README.md"]);
  pack(stage);
});
