import { basename } from 'node:path';
import * as vscode from 'vscode';
import { titleOf } from '../../core/model/harness';
import { countStatuses, placeOf, type Property } from '../../core/model/property';
import type { Run } from '../../core/model/run';
import { shortNameOf } from '../../core/model/short-names';
import { type RootFailure, rootFailures } from '../../core/model/triage';
import type { Target } from '../commanding';
import { type Proof, sentenceFor } from '../proofs';
import { literally } from '../status';

/** The failure that each item below a harness stands for. */
export const failures = new WeakMap<vscode.TestItem, Target>();

const rootsOf = (run: Run): RootFailure[] => (run.verdict === 'cancelled' ? [] : rootFailures(run));

/** Tests have no state for "inconclusive", and a skipped one would leave its file green. */
function fail(testRun: vscode.TestRun, item: vscode.TestItem, { verdict }: Run, text?: string, ms?: number): void {
  const messages = text ? new vscode.TestMessage(`${verdict === 'inconclusive' ? 'Inconclusive. ' : ''}${text}`) : [];
  testRun[verdict === 'failed' ? 'failed' : 'errored'](item, messages, ms);
}

export function reportVerdict(testRun: vscode.TestRun, item: vscode.TestItem, run: Run): void {
  const { verdict, reason, properties, commands = [], seconds = 0 } = run;
  const output = [...commands, `${titleOf(run.harness)}: ${verdict}. ${reason ?? countStatuses(properties)}`];
  testRun.appendOutput(output.map((line) => `${line.replace(/\p{Cc}/gu, ' ')}\r\n`).join(''), undefined, item);
  if (verdict === 'verified') testRun.passed(item, seconds * 1000);
  else if (verdict === 'cancelled') testRun.skipped(item);
  else fail(testRun, item, run, rootsOf(run).length > 0 ? undefined : reason, seconds * 1000);
}

/**
 * An item for each root failure, with its symptoms under it. They have no place, as the editor would draw a message
 * there, over the source. A symptom has no state, so that it does not count as one more failed test.
 */
export function reportFailures(
  controller: vscode.TestController,
  testRun: vscode.TestRun,
  { proof, item, run }: { proof: Proof; item: vscode.TestItem; run: Run },
): void {
  const add = (parent: vscode.TestItem, property: Property, note?: string): vscode.TestItem => {
    const place = placeOf(property);
    const child = controller.createTestItem(property.id, literally(shortNameOf(property).name));
    child.description = literally([note, place && `${basename(place.file)}:${place.line}`].filter(Boolean).join(' · '));
    child.sortText = `${parent.children.size}`.padStart(6, '0');
    parent.children.add(child);
    failures.set(child, { key: proof.key, property: property.id });
    return child;
  };
  for (const { root, follows } of rootsOf(run)) {
    const parent = add(item, root);
    fail(testRun, parent, run, sentenceFor(proof, root));
    for (const symptom of follows) add(parent, symptom, 'follows');
  }
}
