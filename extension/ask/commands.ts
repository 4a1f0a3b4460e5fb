import * as vscode from 'vscode';
import type { Audit } from '../../core/model/answer';
import { titleOf } from '../../core/model/harness';
import { UserError } from '../../core/model/user-error';
import { type FailureRef, runCli, signalOf } from '../cli';
import { registerAll, type Target } from '../commanding';
import type { Debugging } from '../debugging';
import type { Explained } from '../explain/explained';
import { pickAmong } from '../picking';
import { canBeAudited, type Proofs } from '../proofs';
import { literally } from '../status';
import { registerConditionFixes } from './conditions';
import { Notes } from './notes';
import { debugToLine, findContradiction, reachCommand, registerUnreachableHover } from './reach';
import { askSolver } from './solver';

const furtherSeconds = 60;

/** The questions that the editor can put to the solver. Those of a session are the debug adapter's. */
export function registerQuestions(
  proofs: Proofs,
  debugging: Pick<Debugging, 'debugAnswer' | 'reopen'>,
  explained: Explained,
): vscode.Disposable[] {
  const notes = new Notes(proofs);

  const audit = async (target?: Target): Promise<void> => {
    const passed = proofs.all.filter(canBeAudited);
    if (passed.length === 0)
      throw new UserError('Only a proof of C or C++ that has passed can be audited. Run one first.');
    const proof = proofs.get(target?.key ?? '') ?? (await pickAmong(passed));
    const [name, result] = [proof ? titleOf(proof.harness) : '', proof?.result];
    const found = proof?.source && (await askSolver<Audit>(`Auditing ${name}`, ['audit'], proof.source));
    if (!proof || !found || !result) return;
    notes.set(
      proof,
      'audit',
      found.findings.map(({ location, message, kind }) => ({ location, message, code: kind })),
    );
    proofs.update(proof, { audit: { of: result, ...found } });
    const count = (kind: string, words: string): string => {
      const { length } = found.findings.filter((one) => one.kind === kind);
      return `${length || 'no'} ${words}${length === 1 ? '' : 's'}`;
    };
    const summary = `${name} has ${count('needless-assumption', 'needless assumption')} and ${count('unchecked-write', 'unchecked write')}${found.isComplete ? '' : ', as far as the time has allowed'}.`;
    void vscode.window.showInformationMessage(literally(summary));
    if (found.findings.length > 0) await vscode.commands.executeCommand('workbench.actions.view.problems');
  };

  const shrinkFurther = async (): Promise<void> => {
    const { session } = explained;
    if (!session) return;
    const where = {
      location: vscode.ProgressLocation.Notification,
      title: 'Looking for a smaller counterexample',
      cancellable: true,
    };
    const failure = session.configuration as unknown as FailureRef;
    const { stdout } = await vscode.window.withProgress(where, (_, token) =>
      runCli(['explain', '--json', `--shrink-for=${furtherSeconds}`], failure, signalOf(token)),
    );
    if (stdout) await debugging.reopen(session, { shrink: true });
  };

  return [
    notes,
    explained.onDidChange(() =>
      vscode.commands.executeCommand(
        'setContext',
        'proofscope.isAskable',
        !!proofs.get(explained.proofKey ?? '')?.result?.recipe,
      ),
    ),
    registerUnreachableHover(proofs),
    registerConditionFixes(explained),
    ...registerAll({
      [reachCommand]: (given: unknown) => debugToLine({ proofs, debugging, notes }, given),
      'proofscope.debugToLineWhen': (given: unknown) => debugToLine({ proofs, debugging, notes }, given, true),
      'proofscope.findContradiction': (target?: Target) => {
        const proof = proofs.get(target?.key ?? '');
        return proof && findContradiction(notes, proof);
      },
      'proofscope.audit': audit,
      'proofscope.shrinkFurther': shrinkFurther,
      'proofscope.debugFirstCounterexample': () =>
        explained.session && debugging.reopen(explained.session, { shrink: false }),
    }),
  ];
}
