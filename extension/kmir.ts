import * as vscode from 'vscode';
import { UserError } from '../core/model/user-error';
import { registerAll } from './commanding';
import { withCore } from './core';
import type { LanguageServer } from './language-server';
import type { Proofs } from './proofs';
import type { Runner } from './runner';
import { runOptions } from './settings';

/** "Prove with KMIR", which is offered only where there is a KMIR to run. */
export function registerKmir(server: LanguageServer, proofs: Proofs, runner: Runner): vscode.Disposable[] {
  const look = async (): Promise<void> => {
    const { document } = vscode.window.activeTextEditor ?? {};
    if (document?.languageId !== 'rust') return;
    const isThere = !!runOptions(document.uri).tools?.kmir || (await withCore((core) => core.hasKmir()));
    await vscode.commands.executeCommand('setContext', 'proofscope.hasKmir', isThere);
  };
  const prove = async (): Promise<unknown> => {
    const harness = await server.functionAtCursor('kmir');
    if (!harness)
      throw new UserError('The cursor is not in a free function without type parameters. Move it into one.');
    const [running, { key }] = [runner.run([harness]), proofs.for(harness)];
    await vscode.commands.executeCommand('proofscope.reveal', { key });
    const [result] = await running;
    if (result?.graph && result.verdict !== 'verified')
      await vscode.commands.executeCommand('proofscope.showGraph', { key });
    return result;
  };
  const first = setImmediate(() => void look());
  return [
    new vscode.Disposable(() => clearImmediate(first)),
    vscode.window.onDidChangeActiveTextEditor(look),
    vscode.workspace.onDidChangeConfiguration((change) => change.affectsConfiguration('proofscope.kmirPath') && look()),
    ...registerAll({ 'proofscope.proveWithKmir': prove }),
  ];
}
