// Starts `didact lsp` for the languages that the manifest lists. Everything else is the server's work.

import { ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  const languages: { id: string }[] = context.extension.packageJSON.contributes.languages;
  const flags = workspace.createFileSystemWatcher("**/flags");
  const start = async () => {
    const settings = workspace.getConfiguration("didact");
    const command = settings.get("path", "didact");
    client = new LanguageClient(
      "didact",
      { command, args: ["lsp"] },
      {
        documentSelector: languages.map(({ id }) => ({ language: id })),
        initializationOptions: { options: settings.get("options") },
        synchronize: { configurationSection: "didact", fileEvents: flags },
      },
    );
    await client.start().catch(() => {
      void window.showErrorMessage(`Cannot run "${command} lsp". Install didact, or set didact.path.`);
    });
  };
  const restart = workspace.onDidChangeConfiguration(async (change) => {
    if (change.affectsConfiguration("didact.path")) {
      await deactivate();
      await start();
    }
  });
  context.subscriptions.push(flags, restart);
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) await client.stop();
}
