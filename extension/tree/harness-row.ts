import { basename } from 'node:path';
import * as vscode from 'vscode';
import { titleOf } from '../../core/model/harness';
import { countStatuses, listedOf } from '../../core/model/property';
import { type Run, verdicts } from '../../core/model/run';
import { rootFailures } from '../../core/model/triage';
import { canPlayBack, isOutdated, type Proof, shownResult, unprovedOf } from '../proofs';
import { literally, statusOf, themeIcon } from '../status';
import { backgroundRows, doubtRows, reasonRows } from './note-rows';
import { failureRows, otherRows } from './property-rows';
import { openAt, Row } from './row';

const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;

/** Errors and failures first, then what has no verdict yet, then what is verified. */
export function rank(proof: Proof): number {
  const { result } = proof;
  if (!result || isOutdated(proof)) return verdicts.indexOf('cancelled');
  return result.verdict === 'failed' ? -1 : verdicts.indexOf(result.verdict);
}

/** The rows below it have the other counts. */
function tally(run: Run): string | undefined {
  const roots = rootFailures(run).length;
  if (run.verdict === 'failed' && roots > 0) return `${roots} failed`;
  const proved = run.properties.filter(({ status }) => status === 'proved');
  return (run.verdict === 'verified' && countStatuses(proved)) || undefined;
}

/** @param hasNamesake whether its name alone does not tell it from the others */
export function harnessRow(proof: Proof, filtered: boolean, hasNamesake = false): Row {
  const { harness, source, active } = proof;
  const [result, status] = [shownResult(proof), statusOf(proof)];
  const properties = listedOf(result?.properties ?? []);
  const file = source ? vscode.workspace.asRelativePath(source.file) : `from ${basename(result?.results ?? '')}`;
  const summary = (result && !active && !isOutdated(proof) && tally(result)) || status?.label;
  const row = new Row(proof.key, titleOf(harness));
  // The editor remembers by id what is expanded, and a new result should open by itself.
  row.id = `${proof.key} ${result ? (result.results ?? result.verdict) : ''}`;
  row.description = literally([summary, (hasNamesake || !source) && file].filter(Boolean).join(' · '));
  row.tooltip = [
    `${titleOf(harness)}: ${status?.label ?? 'Not run'}`,
    result?.reason,
    !active && countStatuses(properties),
    file,
  ]
    .filter(Boolean)
    .join('\n');
  row.accessibilityInformation = { label: `${titleOf(harness)}, ${status?.label ?? 'Not run'}, ${file}` };
  row.iconPath = themeIcon(status ?? { icon: 'circle-large-outline' });
  row.contextValue = [
    active ? 'running' : source && 'runnable',
    (source ?? properties.some(({ hasTrace }) => hasTrace)) && !active && 'debuggable',
    result && !active && 'clearable',
    canPlayBack(proof) && 'playable',
    result?.graph ? 'graph' : source && 'listable',
  ]
    .filter(Boolean)
    .join(' ');
  row.collapsibleState = !result
    ? None
    : result.verdict === 'verified' && result.warnings.length === 0 && unprovedOf(proof).length === 0
      ? Collapsed
      : Expanded;
  if (harness.file) row.command = openAt(harness.file, harness.line ?? 1);
  if (result)
    row.children = () => [
      ...reasonRows(proof, result),
      ...failureRows(proof, result, row),
      ...doubtRows(proof, result, row),
      ...otherRows(proof, result, row, filtered),
      ...backgroundRows(proof, result, row),
    ];
  return row;
}
