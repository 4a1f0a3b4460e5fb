import * as vscode from 'vscode';
import { UserError } from '../../core/model/user-error';
import { isInside } from '../../core/source/paths';
import { registerAll } from '../commanding';
import type { Discovery } from '../discovery';
import { isDue, isUnverified, type Proof, type Proofs } from '../proofs';
import type { Runner } from '../runner';
import { HistoryPanel } from './history-panel';
import { registerRestoring } from './restore';

/** All that is about many proofs at once: parts of the suite, stored results and their history. */
export function registerSuite(
  extension: vscode.Uri,
  proofs: Proofs,
  runner: Runner,
  discovery: Discovery,
): vscode.Disposable[] {
  const history = new HistoryPanel(extension, proofs);
  const runThose = async (isWanted: (proof: Proof) => unknown, none: string): Promise<unknown> => {
    await discovery.settled;
    const harnesses = proofs.all.flatMap((proof) => (proof.source && isWanted(proof) ? proof.source : []));
    return harnesses.length > 0 ? runner.run(harnesses) : void vscode.window.showInformationMessage(none);
  };
  return [
    history,
    ...registerRestoring(proofs),
    ...registerAll({
      'proofscope.runFailed': () => runThose(isUnverified, 'No proof has failed.'),
      'proofscope.runOutdated': () => runThose(isDue, 'Every result is up to date.'),
      'proofscope.runFolder': (uri?: vscode.Uri) => {
        if (!uri) throw new UserError('Pick the folder in the explorer, and use its menu.');
        return runThose(
          ({ source, isListed }) => isListed && isInside(uri.fsPath, source?.file ?? ''),
          'This folder has no harness.',
        );
      },
      'proofscope.showHistory': () => history.show(),
    }),
  ];
}
