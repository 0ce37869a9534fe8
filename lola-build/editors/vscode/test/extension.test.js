// The extension's own code, with stand-ins for VS Code and for its language client.
const assert = require("node:assert/strict");
const Module = require("node:module");
const test = require("node:test");
const { contributes } = require("../package.json");

const settings = {};
const commands = {};
const events = [];
const standIns = {
  vscode: {
    commands: { registerCommand: (name, run) => (commands[name] = run) },
    window: { showErrorMessage: (message) => events.push(message) },
    workspace: {
      onDidChangeConfiguration: () => {},
      getConfiguration: (section) => ({
        get: (key) => settings[key] ?? contributes.configuration.properties[`${section}.${key}`].default,
      }),
    },
  },
  "vscode-languageclient/node": {
    LanguageClient: class {
      constructor(_id, _name, server) {
        this.line = [server.command, ...server.args].join(" ");
      }
      async start() {
        if (this.line.startsWith("missing")) throw new Error("ENOENT");
        events.push(`start ${this.line}`);
      }
      async dispose() {
        events.push("stop");
      }
    },
  },
};
const load = Module._load;
Module._load = (name, ...rest) => standIns[name] ?? load(name, ...rest);
const extension = require("../extension.js");

test("it starts the server that the settings name, and says so if that is missing", async () => {
  await extension.activate({ subscriptions: [] });
  const restart = commands[contributes.commands[0].command];
  settings.arguments = ["--timed"];
  await restart();
  settings.path = "missing";
  await restart();
  await extension.deactivate();
  assert.deepEqual(events, [
    "start cargo-lola lsp",
    "stop",
    "start cargo-lola lsp --timed",
    "stop",
    "Cannot start `missing lsp`. Install cargo-lola, or set lola.server.path.",
  ]);
});
