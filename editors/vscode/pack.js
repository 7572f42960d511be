// pack.js FOLDER TARGET=BINARY...: writes a .vsix for each platform. Run `npm ci` in this folder first.
"use strict";

const { execFileSync } = require("node:child_process");
const path = require("node:path");
const { copyBinary, copyInto, readArguments, sharedFields, withStage } = require("../../npm/staging.js");
const template = require("./package.json");

/**
 * VS Code's platforms for each binary. The Linux ones are static, and Windows on Arm emulates x64.
 * @type {Record<string, string[]>}
 */
const PLATFORMS = {
  "x86_64-unknown-linux-musl": ["linux-x64", "alpine-x64"],
  "aarch64-unknown-linux-musl": ["linux-arm64", "alpine-arm64"],
  "x86_64-apple-darwin": ["darwin-x64"],
  "aarch64-apple-darwin": ["darwin-arm64"],
  "x86_64-pc-windows-msvc": ["win32-x64", "win32-arm64"],
};
const VSCE = require.resolve("@vscode/vsce/vsce");

const { folder, binaries } = readArguments(Object.keys(PLATFORMS));
const manifest = {
  ...template,
  ...sharedFields(),
  publisher: process.env.VSCODE_PUBLISHER || "local",
  // The libraries go in whole, each with its licence.
  files: ["extension.js", "manifest-lint*", "LICENSE*", "README.md", "node_modules"],
};

for (const [target, binary] of binaries) {
  withStage(manifest, (stage) => {
    /** @type {(program: string, args: string[]) => void} */
    const run = (program, args) => execFileSync(program, args, { cwd: stage, stdio: "inherit" });
    copyInto(stage, __dirname, ["extension.js", "README.md", "package-lock.json"]);
    copyBinary(stage, binary, target);
    run("npm", ["ci", "--omit=dev", "--ignore-scripts", "--prefer-offline", "--no-audit", "--loglevel=error"]);
    for (const platform of PLATFORMS[target]) {
      const file = path.join(folder, `manifest-lint-${platform}.vsix`);
      run(process.execPath, [VSCE, "package", "--allow-missing-repository", "--target", platform, "--out", file]);
    }
  });
}
