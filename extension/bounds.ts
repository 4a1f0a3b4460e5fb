import * as vscode from 'vscode';
import { UserError } from '../core/model/user-error';
import { commentWithBounds } from '../core/verifiers/comment-options';
import { isOutdated, type Proof } from './proofs';

/** The bounds that the search has found to be enough for a harness as it is now. */
export function foundBounds(proof: Proof): string[] | undefined {
  const bounds = proof.source && !proof.active && !isOutdated(proof) ? proof.result?.bounds : undefined;
  return bounds?.isFound && bounds.isEnough ? bounds.args : undefined;
}

export const canSearchBounds = ({ source, active, result }: Proof): boolean =>
  !!source && !active && result?.bounds?.isEnough === false && !result.bounds.isFound;

/** Writes them into the comment above the harness, as an unsaved edit. */
export async function keepBounds(proof: Proof): Promise<void> {
  const bounds = foundBounds(proof);
  if (!bounds || !proof.source)
    throw new UserError('The harness has changed since these bounds were found. Run it again.');
  const document = await vscode.workspace.openTextDocument(proof.source.file);
  const head = document.lineAt(proof.source.line - 1);
  const above = head.lineNumber > 0 ? document.lineAt(head.lineNumber - 1) : undefined;
  const { text, replaces } = commentWithBounds(above?.text ?? '', bounds);
  const indent = head.text.slice(0, head.firstNonWhitespaceCharacterIndex);
  const editor = await vscode.window.showTextDocument(document);
  await editor.edit((edit) =>
    above && replaces ? edit.replace(above.range, text) : edit.insert(head.range.start, `${indent}${text}\n`),
  );
}
