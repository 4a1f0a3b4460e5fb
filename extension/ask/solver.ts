import * as vscode from 'vscode';
import type { SourceHarness } from '../../core/model/harness';
import { UserError } from '../../core/model/user-error';
import { runVerb, signalOf } from '../cli';
import { baseOf } from '../settings';
import { literally } from '../status';

/** Runs a verb that asks the solver about a harness, and gives its JSON. Gives nothing if the user stops it. */
export async function askSolver<T>(
  title: string,
  words: string[],
  { file, name }: SourceHarness,
): Promise<T | undefined> {
  if (!vscode.workspace.isTrusted)
    throw new UserError(
      'A question runs the verifier, which Restricted Mode does not allow. Trust the workspace first.',
    );
  await vscode.workspace.saveAll(false);
  const where = { location: vscode.ProgressLocation.Notification, title: literally(title), cancellable: true };
  const { stdout, stderr, isStopped } = await vscode.window.withProgress(where, async (_, token) => ({
    ...(await runVerb([...words, '--json', `--harness=${name}`], file, baseOf(file), signalOf(token))),
    isStopped: token.isCancellationRequested,
  }));
  if (isStopped) return undefined;
  if (!stdout.endsWith('}\n') || (stderr && words[0] === 'audit'))
    throw new UserError(stderr.replace(/^proofscope: /, '').trim() || 'The question ended without an answer.');
  return JSON.parse(stdout) as T;
}
