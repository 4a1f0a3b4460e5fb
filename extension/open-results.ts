import { dirname, posix } from 'node:path';
import * as vscode from 'vscode';
import { withCore } from './core';
import type { Proof, Proofs } from './proofs';
import { literally } from './status';

export async function chooseResults(kind: 'file' | 'folder'): Promise<vscode.Uri | undefined> {
  const options = { title: 'Open Results', canSelectFiles: kind === 'file', canSelectFolders: kind === 'folder' };
  return (await vscode.window.showOpenDialog(options))?.[0];
}

/** Opens results that were made elsewhere, and asks which source is meant where several fit a recorded path. */
export async function openResults(uri: vscode.Uri, proofs: Proofs): Promise<Proof[]> {
  const folder = vscode.workspace.getWorkspaceFolder(uri) ?? vscode.workspace.workspaceFolders?.[0];
  const cwd = folder?.uri.fsPath ?? dirname(uri.fsPath);
  const sourceMap: Record<string, string> = {};
  for (;;) {
    const opened = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Opening results' },
      () => withCore((core) => core.openResults(uri.fsPath, { cwd, sourceMap })),
    );
    const [recorded = '', candidates = []] =
      opened
        .flatMap(({ locator }) => [...locator.unfound])
        .find(
          ([path, fitting]) => fitting.length > 1 && !(posix.dirname(path) in sourceMap) && !path.startsWith('/usr/'),
        ) ?? [];
    const chosen = candidates.length > 0 && (await pickFile(`Which file is ${recorded}?`, candidates));
    if (!chosen) return opened.map(({ run }) => proofs.open(run, sourceMap));
    sourceMap[posix.dirname(recorded)] = dirname(chosen);
  }
}

export async function pickFile(question: string, files: readonly string[]): Promise<string | undefined> {
  const items = files.map((file) => ({ label: literally(vscode.workspace.asRelativePath(file)), file }));
  return (await vscode.window.showQuickPick(items, { title: literally(question), ignoreFocusOut: true }))?.file;
}
