// What the npm packages and the VS Code extension share when they are packed.
"use strict";

const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const PROJECT = path.resolve(__dirname, "..");

/**
 * A string from the `[package]` table of Cargo.toml, which is the only place that has the version.
 * @param {string} key
 */
function cargoField(key) {
  const manifest = fs.readFileSync(path.join(PROJECT, "Cargo.toml"), "utf8");
  const found = manifest.match(new RegExp(`^${key} = "(.*)"`, "m"));
  if (!found) throw new Error(`Cargo.toml has no ${key}`);
  return found[1];
}

/** The fields of package.json that come from outside it. */
function sharedFields() {
  const { GITHUB_SERVER_URL: server, GITHUB_REPOSITORY: name } = process.env;
  return {
    version: cargoField("version"),
    description: cargoField("description"),
    repository: server && name ? { type: "git", url: `git+${server}/${name}.git` } : undefined,
  };
}

/**
 * Calls `pack` with a temporary folder that holds the licences and `manifest` as its package.json.
 * @param {object} manifest
 * @param {(stage: string) => void} pack
 */
function withStage(manifest, pack) {
  const stage = fs.mkdtempSync(path.join(os.tmpdir(), "manifest-lint-"));
  try {
    copyInto(stage, PROJECT, ["LICENSE", "LICENSE-THIRD-PARTY"]);
    fs.writeFileSync(path.join(stage, "package.json"), `${JSON.stringify(manifest, null, 2)}\n`);
    pack(stage);
  } finally {
    fs.rmSync(stage, { recursive: true });
  }
}

/**
 * @param {string} stage
 * @param {string} folder
 * @param {string[]} names
 */
function copyInto(stage, folder, names) {
  for (const name of names) fs.copyFileSync(path.join(folder, name), path.join(stage, name));
}

/**
 * A workflow's artifacts lose their executable bit, so it is set again.
 * @param {string} stage
 * @param {string} binary
 * @param {string} target
 */
function copyBinary(stage, binary, target) {
  const copy = path.join(stage, target.includes("windows") ? "manifest-lint.exe" : "manifest-lint");
  fs.copyFileSync(binary, copy);
  fs.chmodSync(copy, 0o755);
}

/**
 * Reads the arguments `FOLDER TARGET=BINARY...`, and creates the folder.
 * @param {string[]} knownTargets
 */
function readArguments(knownTargets) {
  const [folder, ...pairs] = process.argv.slice(2);
  /** @type {Map<string, string>} */
  const binaries = new Map();
  for (const pair of pairs) {
    const [target, binary] = pair.split(/=(.*)/);
    binaries.set(target, binary);
  }
  if (binaries.size === 0 || [...binaries].some(([target, binary]) => !binary || !knownTargets.includes(target))) {
    console.error(`usage: pack.js FOLDER TARGET=BINARY...\ntargets: ${knownTargets.join(", ")}`);
    process.exit(2);
  }
  fs.mkdirSync(folder, { recursive: true });
  return { folder: path.resolve(folder), binaries };
}

module.exports = { PROJECT, copyBinary, copyInto, readArguments, sharedFields, withStage };
