import * as vscode from 'vscode';
import { debugType } from '../../core/model/debug-requests';
import { titleOf } from '../../core/model/harness';
import { UserError } from '../../core/model/user-error';
import type { FailureRef } from '../cli';
import { type Commands, registerAll, type Target } from '../commanding';
import { ask } from '../debug-values';
import { failureIn } from '../debugging';
import { canPlayBack, type Proofs, shownResult } from '../proofs';
import { toggleHighlightCause } from '../settings';
import { registerCauseMarks } from './cause-marks';
import { registerCauseView, showCause } from './cause-view';
import type { Explained } from './explained';
import { history, why } from './origins';
import { createRegressionTest } from './regression';
import type { SessionWatch } from './session';
import { TracePanel } from './trace-panel';

/** All that explains a counterexample: marks, the cause's view, the trace's page, and their commands. */
export function registerExplanations(
  extension: vscode.Uri,
  proofs: Proofs,
  watch: SessionWatch,
  explained: Explained,
  log: vscode.OutputChannel,
): vscode.Disposable[] {
  const panel = new TracePanel(extension, watch, explained);

  const createTest = async (target?: Target): Promise<unknown> => {
    const session = vscode.debug.activeDebugSession;
    const debugged =
      !target?.key && session?.type === debugType ? (session.configuration as unknown as FailureRef) : undefined;
    const isDebugged = ({ results, harness }: { results?: string; harness: { id: string } }): boolean =>
      results === debugged?.results && (debugged?.harness ?? harness.id) === harness.id;
    const proof = target?.key
      ? proofs.get(target.key)
      : debugged && proofs.all.find(({ result }) => result && isDebugged(result));
    if (proof && canPlayBack(proof)) return vscode.commands.executeCommand('proofscope.playBack', { key: proof.key });
    const result = proof && shownResult(proof);
    const failure = debugged ?? (result && failureIn(result, target?.property, proof.sourceMap));
    if (!failure)
      throw new UserError('There is no failure to make a test of. Debug one, or pick one in the Proofs view.');
    const near = proof?.harness.file ?? vscode.window.activeTextEditor?.document.fileName ?? failure.results;
    return createRegressionTest(failure, near, proof ? titleOf(proof.harness) : 'harness', log);
  };

  const commands: Commands = {
    'proofscope.showCause': () => showCause(false),
    'proofscope.showTrace': () => panel.show(),
    'proofscope.why': why,
    'proofscope.history': history,
    'proofscope.nextCause': () => ask('stepToCause', { direction: 1 }),
    'proofscope.previousCause': () => ask('stepToCause', { direction: -1 }),
    'proofscope.toggleCause': toggleHighlightCause,
    'proofscope.createTest': createTest,
  };
  return [
    panel,

    ...registerCauseView(extension, proofs, explained),
    ...registerCauseMarks(explained),
    ...registerAll(commands),
  ];
}
