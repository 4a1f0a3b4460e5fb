import { basename } from 'node:path';
import * as vscode from 'vscode';
import { titleOf } from '../../core/model/harness';
import { countStatuses, labelOf, placeOf, type Property, shownId } from '../../core/model/property';
import type { Run } from '../../core/model/run';
import { shortNameOf } from '../../core/model/short-names';
import { rootFailures } from '../../core/model/triage';
import type { Target } from '../commanding';
import { literally } from '../status';

/** The failure that each item below a harness stands for. */
export const failures = new WeakMap<vscode.TestItem, Target>();

/**
 * Gives a harness its verdict, and an item for each root failure with its symptoms under it.
 * Those items have no range: the editor would draw their messages over the source, where the sentence is already.
 */
export function report(
  controller: vscode.TestController,
  testRun: vscode.TestRun,
  item: vscode.TestItem,
  run: Run,
): void {
  const { verdict, reason, properties, commands = [], seconds = 0 } = run;
  const output = [...commands, `${titleOf(run.harness)}: ${verdict}. ${reason ?? countStatuses(properties)}`];
  testRun.appendOutput(output.map((line) => `${line.replace(/\p{Cc}/gu, ' ')}\r\n`).join(''), undefined, item);

  // Tests have no state for "inconclusive", and a skipped one would leave its file green.
  const fail = (verdict === 'failed' ? testRun.failed : testRun.errored).bind(testRun);
  const prefix = verdict === 'inconclusive' ? 'Inconclusive. ' : '';
  const add = (parent: vscode.TestItem, property: Property, order: number): vscode.TestItem => {
    const place = placeOf(property);
    const child = controller.createTestItem(property.id, literally(shortNameOf(property).name));
    child.description = place && `${basename(place.file)}:${place.line}`;
    child.sortText = `${order}`.padStart(6, '0');
    parent.children.add(child);
    failures.set(child, { key: item.id, property: property.id });
    fail(child, new vscode.TestMessage(`${prefix}${labelOf(property)} (${shownId(property.id)})`));
    return child;
  };
  const roots = verdict === 'cancelled' ? [] : rootFailures(run);
  for (const [order, { root, follows }] of roots.entries()) {
    const parent = add(item, root, order);
    for (const [place, symptom] of follows.entries()) add(parent, symptom, place);
  }

  if (verdict === 'verified') testRun.passed(item, seconds * 1000);
  else if (verdict === 'cancelled') testRun.skipped(item);
  else fail(item, roots.length > 0 ? [] : new vscode.TestMessage(`${prefix}${reason ?? ''}`), seconds * 1000);
}
