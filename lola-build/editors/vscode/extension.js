// Starts `cargo-lola lsp`. The server does all the rest, the command that runs a test included.
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

async function start() {
  const settings = vscode.workspace.getConfiguration("lola.server");
  const server = { command: settings.get("path"), args: ["lsp", ...settings.get("arguments")] };
  // Other schemes show old versions of a file, which are no part of the project.
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "lola" }));
  client = new LanguageClient("lola", "Lola", server, { documentSelector });
  try {
    await client.start();
  } catch {
    client = undefined;
    vscode.window.showErrorMessage(`Cannot start \`${server.command} lsp\`. Install cargo-lola, or set lola.server.path.`);
  }
}

async function stop() {
  const running = client;
  client = undefined;
  // A server that has died cannot be stopped, and need not be.
  await running?.dispose().catch(() => {});
}

async function restart() {
  await stop();
  await start();
}

exports.activate = (context) => {
  context.subscriptions.push(
    vscode.commands.registerCommand("lola.restartServer", restart),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("lola.server") && restart()),
  );
  return start();
};

exports.deactivate = stop;
