import * as vscode from 'vscode';
import { messageOf } from '../core/model/user-error';
import { isInside } from '../core/source/paths';
import { type LanguageServer, sourceDocuments } from './language-server';
import type { Proofs } from './proofs';
import { literally } from './status';

const pauseMs = 400;

/** Keeps the list of harnesses in step with the workspace. */
export class Discovery implements vscode.Disposable {
  readonly #subscriptions: vscode.Disposable[];
  readonly #waiting = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #searching = Promise.resolve();
  #lastErrors: string[] = [];

  constructor(
    private readonly server: LanguageServer,
    private readonly proofs: Proofs,
  ) {
    const files = vscode.workspace.createFileSystemWatcher('**/*');
    const { configurations } = server;
    const everything = (): void => this.#soon(folders());
    const known = (path: string): boolean => proofs.all.some(({ source }) => source && isInside(path, source.file));
    const onDocument = (document: vscode.TextDocument): void => {
      if (vscode.languages.match(sourceDocuments, document)) this.#soon([document.fileName]);
    };
    this.#subscriptions = [
      files,
      files.onDidCreate(({ fsPath }) => this.#soon(isHidden(fsPath) ? [] : [fsPath])),
      files.onDidChange(({ fsPath }) => this.#soon(isHidden(fsPath) || !/\.[^./\\]+$/.test(fsPath) ? [] : [fsPath])),
      files.onDidDelete(({ fsPath }) => this.#soon(known(fsPath) ? [fsPath] : [])),
      ...[configurations.onDidCreate, configurations.onDidChange, configurations.onDidDelete].map((on) =>
        on(everything),
      ),
      vscode.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        for (const { uri } of removed) proofs.setHarnesses([], (file) => isInside(uri.fsPath, file));
        this.#soon(added.map(({ uri }) => uri.fsPath));
      }),
      vscode.workspace.onDidOpenTextDocument(onDocument),
      vscode.workspace.onDidChangeTextDocument(({ document }) => onDocument(document)),
    ];
    void this.refresh();
  }

  /** Settles when the searches that have begun are over. */
  get settled(): Promise<void> {
    return this.#searching;
  }

  async refresh(): Promise<void> {
    const open = vscode.workspace.textDocuments.filter((document) => vscode.languages.match(sourceDocuments, document));
    this.#lastErrors = [];
    await this.#search([...folders(), ...open.map(({ fileName }) => fileName)]);
    await vscode.commands.executeCommand('setContext', 'proofscope.searched', true);
  }

  dispose(): void {
    clearTimeout(this.#timer);
    vscode.Disposable.from(...this.#subscriptions).dispose();
  }

  #soon(paths: string[]): void {
    if (paths.length === 0) return;
    for (const path of paths) this.#waiting.add(path);
    this.#timer ??= setTimeout(() => {
      // A build or a checkout touches many files, most of which git ignores.
      void this.#search(this.#waiting.size > 100 ? folders() : [...this.#waiting]);
      this.#waiting.clear();
      this.#timer = undefined;
    }, pauseMs);
  }

  #search(paths: string[]): Promise<void> {
    const search = async (): Promise<void> => {
      const { harnesses, errors } = await this.server.request('proofscope/harnesses', { paths });
      this.proofs.setHarnesses(harnesses, (file) => errors.length === 0 && paths.some((path) => isInside(path, file)));
      this.#report(errors);
    };
    return (this.#searching = this.#searching.then(search).catch((error: unknown) => this.#report([messageOf(error)])));
  }

  #report(errors: string[]): void {
    for (const error of errors)
      if (!this.#lastErrors.includes(error)) void vscode.window.showErrorMessage(literally(error));
    if (errors.length > 0) this.#lastErrors = errors;
  }
}

function folders(): string[] {
  return (vscode.workspace.workspaceFolders ?? [])
    .filter(({ uri }) => uri.scheme === 'file')
    .map(({ uri }) => uri.fsPath);
}

function isHidden(path: string): boolean {
  const parts = vscode.workspace.asRelativePath(path, false).split(/[\\/]/);
  return parts.some((part) => part.startsWith('.') || part === 'node_modules');
}
