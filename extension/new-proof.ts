import * as vscode from 'vscode';
import { UserError } from '../core/model/user-error';
import { withCore } from './core';
import { baseOf } from './settings';

/** Writes a harness for the function at the cursor, and opens it. The edit can be undone. */
export async function newProof(): Promise<void> {
  const { document, selection } = vscode.window.activeTextEditor ?? {};
  if (!document || !selection || document.uri.scheme !== 'file')
    throw new UserError('No source file is open. Put the cursor in the function to prove.');
  const base = baseOf(document.fileName);
  const { files } = await withCore((core) =>
    core.draftProof(document.fileName, selection.active.line + 1, base, document.getText()),
  );
  const edit = new vscode.WorkspaceEdit();
  const end = document.lineAt(document.lineCount - 1).range.end;
  for (const { path, text, isAppended } of files) {
    if (isAppended) edit.insert(document.uri, end, text);
    else edit.createFile(vscode.Uri.file(path), { contents: Buffer.from(text) });
  }
  const [first] = files;
  if (!first || !(await vscode.workspace.applyEdit(edit)))
    throw new UserError('The proof could not be written. Check that the folder is writable.');
  const shown = first.isAppended ? new vscode.Range(end, end) : undefined;
  await vscode.window.showTextDocument(vscode.Uri.file(first.path), { selection: shown });
}
