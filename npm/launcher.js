#!/usr/bin/env node
// Runs the binary from the one optional package that npm installed for this platform.
"use strict";

const { spawn } = require("node:child_process");
const platforms = require("./platforms.json");

/**
 * Exits with 2, because 1 would mean that there are findings.
 * @param {string} message
 * @returns {never}
 */
function fail(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

/** @returns {string} */
function findBinary() {
  const platform = platforms.find(({ os, cpu }) => os === process.platform && cpu.includes(process.arch));
  if (!platform) {
    fail(`manifest-lint has no binary for ${process.platform} on ${process.arch}; build it with cargo`);
  }
  const name = process.platform === "win32" ? "manifest-lint.exe" : "manifest-lint";
  try {
    return require.resolve(`${platform.package}/${name}`);
  } catch {
    fail(
      `the package ${platform.package}, which holds the binary, is not installed; ` +
        "install manifest-lint again on this machine, without --omit=optional",
    );
  }
}

const binary = findBinary();
const child = spawn(binary, process.argv.slice(2), { stdio: "inherit" });
child.on("error", (error) => fail(`cannot run ${binary}: ${error.message}`));

// An editor or a CI runner signals only the process that it started.
/** @type {NodeJS.Signals[]} */
const signals = ["SIGINT", "SIGTERM", "SIGHUP"];
/** @param {NodeJS.Signals} signal */
const forward = (signal) => child.kill(signal);
signals.forEach((signal) => process.on(signal, forward));

child.on("exit", (code, signal) => {
  signals.forEach((each) => process.off(each, forward));
  process.exitCode = code ?? 2;
  if (signal) process.kill(process.pid, signal);
});
