// Starts `manifest-lint lsp`. Everything else is the language server's job.
"use strict";

const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

const NAME = "manifest-lint";
// By file name, not by language: editors give files such as SKILL.md language ids of their own.
const FILES = "**/*.{md,mdc,json,jsonc,yaml,yml,toml,lock,ts,tsx,js,mjs,cjs,py,sh,bash,ps1}";

/** @type {LanguageClient | undefined} */
let client;
/** Restarts wait for each other, so that two servers never run at once. */
let restarting = Promise.resolve();

/**
 * The bundled binary, or the one in the user's own settings. A workspace must not choose what runs.
 * @param {vscode.ExtensionContext} context
 * @returns {string}
 */
function findBinary(context) {
  // The setting's scope is `machine`, so the editor ignores it in a workspace, trusted or not.
  const configured = vscode.workspace.getConfiguration(NAME).get("path", "");
  if (!configured) {
    return context.asAbsolutePath(process.platform === "win32" ? `${NAME}.exe` : NAME);
  }
  // A relative path could resolve to a file in the workspace.
  if (!path.isAbsolute(configured)) {
    throw new Error(`the setting ${NAME}.path must be an absolute path`);
  }
  return configured;
}

/**
 * @param {vscode.ExtensionContext} context
 * @param {vscode.LogOutputChannel} outputChannel
 */
async function start(context, outputChannel) {
  const server = { command: findBinary(context), args: ["lsp"], options: { cwd: context.extensionPath } };
  const documentSelector = [{ scheme: "file", pattern: FILES }];
  client = new LanguageClient(NAME, NAME, server, { documentSelector, outputChannel });
  await client.start();
}

async function stop() {
  if (client?.isRunning()) await client.stop();
  client = undefined;
}

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const outputChannel = vscode.window.createOutputChannel(NAME, { log: true });
  const restart = () => {
    restarting = restarting
      .then(stop)
      .then(() => start(context, outputChannel))
      .catch((error) => void vscode.window.showErrorMessage(`Cannot start ${NAME}: ${error.message ?? error}`));
    return restarting;
  };
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand(`${NAME}.restart`, restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration(`${NAME}.path`) && restart()),
  );
  return restart();
}

module.exports = { activate, deactivate: stop };
