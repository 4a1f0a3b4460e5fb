import * as vscode from 'vscode';
import type { LanguageClient } from 'vscode-languageclient/node';
import type { SourceHarness } from '../core/model/harness';
import type { LanguageRequests } from '../core/model/language-requests';
import { configFileName } from '../core/model/project';

export const sourceDocuments = ['c', 'cpp', 'rust', 'java'].map((language) => ({ scheme: 'file', language }));

/** The connection to the language server, which finds harnesses so that the extension host need not. */
export class LanguageServer {
  readonly configurations = vscode.workspace.createFileSystemWatcher(`**/${configFileName}`);
  readonly #client: Promise<LanguageClient>;

  constructor(
    context: vscode.ExtensionContext,
    log: vscode.OutputChannel,
    decorate: (lens: vscode.CodeLens) => vscode.CodeLens,
  ) {
    context.subscriptions.push(this.configurations);
    this.#client = new Promise((activated) => setImmediate(activated)).then(async () => {
      const { LanguageClient, TransportKind } = await import('./deferred');
      const server = { module: context.asAbsolutePath('dist/language-server.js'), transport: TransportKind.ipc };
      const client = new LanguageClient('proofscope', 'Proofscope', server, {
        documentSelector: [...sourceDocuments, { language: 'cbmc' }],
        outputChannel: log,
        synchronize: { fileEvents: this.configurations },
        middleware: {
          provideCodeLenses: async (document, token, next) => (await next(document, token))?.map(decorate),
        },
      });
      await client.start();
      return client;
    });
  }

  async request<Name extends keyof LanguageRequests>(
    name: Name,
    params: LanguageRequests[Name]['params'],
  ): Promise<LanguageRequests[Name]['result']> {
    return (await this.#client).sendRequest(name, params);
  }

  async functionAtCursor(verifier?: string): Promise<SourceHarness | null> {
    const editor = vscode.window.activeTextEditor;
    if (editor?.document.uri.scheme !== 'file') return null;
    const at = { file: editor.document.fileName, line: editor.selection.active.line + 1, verifier };
    return this.request('proofscope/functionAt', at);
  }

  async stop(): Promise<void> {
    await (await this.#client).stop();
  }
}
