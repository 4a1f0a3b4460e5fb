import * as vscode from 'vscode';
import type { Discovery } from './discovery';
import { type LanguageServer, sourceDocuments } from './language-server';
import {
  canBeAsked,
  canBeAudited,
  canPlayBack,
  coverageOf,
  isDue,
  isSettled,
  isUnverified,
  type Proof,
  type Proofs,
  shownResult,
} from './proofs';

/** Each is a key of the editor's context, which holds while it does for some proof. */
const conditions: Record<string, (proof: Proof) => unknown> = {
  running: ({ active }) => active,
  hasResult: shownResult,
  hasFailed: (proof) => proof.source && isUnverified(proof),
  hasDue: (proof) => proof.source && !proof.active && isDue(proof),
  hasSettled: isSettled,
  hasCoverage: coverageOf,
  hasGraph: (proof) => shownResult(proof)?.graph,
  canPlayBack,
  canBeAsked,
  canBeAudited,
};

/** Tells the editor what the manifest needs to offer only the commands that can act now. */
export function registerContexts(proofs: Proofs, discovery: Discovery, server: LanguageServer): vscode.Disposable[] {
  const told = new Map<string, boolean>();
  const tell = (name: string, holds: boolean): void => {
    if (told.get(name) !== holds) void vscode.commands.executeCommand('setContext', `proofscope.${name}`, holds);
    told.set(name, holds);
  };

  // Denials, since until the extension is active there may be harnesses, and the cursor may be in a function.
  const lookAtProofs = async (): Promise<void> => {
    for (const [name, holds] of Object.entries(conditions)) tell(name, proofs.all.some(holds));
    await discovery.settled;
    tell('hasNoHarness', !proofs.all.some(({ source }) => source));
  };
  let looked: string | undefined;
  const lookAtCursor = async (): Promise<void> => {
    const { document, selection } = vscode.window.activeTextEditor ?? {};
    if (!document || !vscode.languages.match(sourceDocuments, document)) return;
    const place = `${document.fileName}:${selection?.active.line}`;
    if (place === looked) return;
    looked = place;
    const found = await server.functionAtCursor().catch(() => undefined);
    if (place === looked) tell('isOutsideFunction', found === null);
  };

  void Promise.all([lookAtProofs(), lookAtCursor()]);
  return [
    proofs.onDidChange(lookAtProofs),
    vscode.window.onDidChangeActiveTextEditor(lookAtCursor),
    vscode.window.onDidChangeTextEditorSelection(lookAtCursor),
    vscode.workspace.onDidSaveTextDocument(() => ((looked = undefined), lookAtCursor())),
  ];
}
