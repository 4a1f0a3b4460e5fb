import { dirname } from 'node:path';
import * as vscode from 'vscode';
import { configFileName } from '../core/model/project';
import type { Run } from '../core/model/run';
import { hasAppeared } from '../core/source/absent';
import { isInside } from '../core/source/paths';
import { digestOf, readText } from '../core/source/text';
import type { Proof, Proofs } from './proofs';

/** Marks a result as outdated while any of its inputs, saved or not, differs from what was verified. */
export function watchInputs(proofs: Proofs): vscode.Disposable[] {
  const checked = new WeakSet<Run>();
  const files = vscode.workspace.createFileSystemWatcher('**/*');

  const check = (proof: Proof, isConcerned: (file: string) => boolean): void => {
    for (const [file, digest] of Object.entries(proof.result?.inputs ?? {})) {
      if (!isConcerned(file) || isCurrent(file, digest) !== proof.changed.has(file)) continue;
      if (!proof.changed.delete(file)) proof.changed.add(file);
      else proof.shifts = new Map([...proof.shifts].filter(([other]) => other !== file));
      proofs.update(proof);
    }
    for (const path of proof.result?.absent ?? []) {
      if (!isConcerned(path) || hasAppeared(path) === proof.changed.has(path)) continue;
      if (!proof.changed.delete(path)) proof.changed.add(path);
      proofs.update(proof);
    }
  };
  const checkAll = (isConcerned: (file: string) => boolean): void =>
    proofs.all.forEach((proof) => check(proof, isConcerned));
  const onFile = ({ fsPath }: vscode.Uri): void => checkAll((file) => file.startsWith(fsPath));

  return [
    files,
    files.onDidChange(onFile),
    files.onDidDelete(onFile),
    files.onDidCreate((uri) => {
      onFile(uri);
      if (!uri.fsPath.endsWith(configFileName)) return;
      for (const proof of proofs.all) {
        const isNew = proof.result?.inputs && !(uri.fsPath in proof.result.inputs);
        if (isNew && proof.source && isInside(dirname(uri.fsPath), proof.source.file))
          proofs.update(proof, { changed: proof.changed.add(uri.fsPath) });
      }
    }),
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      for (const proof of proofs.all) if (moveLines(proof, document.fileName, contentChanges)) proofs.update(proof);
      onFile(document.uri);
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => onFile(uri)),
    // Files outside the workspace are not watched, but the user must have left the window to change them.
    vscode.window.onDidChangeWindowState(
      ({ focused }) => focused && checkAll((file) => !vscode.workspace.getWorkspaceFolder(vscode.Uri.file(file))),
    ),
    // An input may have changed while the verifier was running.
    proofs.onDidChange((touched) => {
      for (const proof of touched) {
        if (proof.result && !checked.has(proof.result)) check(proof, () => true);
        if (proof.result) checked.add(proof.result);
      }
    }),
  ];
}

function isCurrent(file: string, digest: string): boolean {
  const unsaved = vscode.workspace.textDocuments.find(
    ({ fileName, isDirty, isClosed }) => isDirty && !isClosed && fileName === file,
  );
  const text = unsaved?.getText() ?? readText(file);
  return text !== undefined && digestOf(text) === digest;
}

function moveLines(proof: Proof, file: string, changes: readonly vscode.TextDocumentContentChangeEvent[]): boolean {
  const { inputs, coverage, properties = [] } = proof.result ?? {};
  const shifts = changes.flatMap(({ range: { start, end }, text }) => {
    const added = text.split('\n').length - 1 - (end.line - start.line);
    return added === 0 ? [] : { start: start.line + 1, from: start.line + (start.character > 0 ? 2 : 1), added };
  });
  const isConcerned = (): boolean =>
    file in (inputs ?? {}) ||
    !!coverage?.files.some((one) => one.file === file) ||
    properties.some(({ location }) => location?.file === file);
  if (shifts.length === 0 || !isConcerned()) return false;
  proof.shifts = new Map(proof.shifts).set(file, [...(proof.shifts.get(file) ?? []), ...shifts]);
  return true;
}
