import { basename } from 'node:path';
import * as vscode from 'vscode';
import { describeAssumption } from '../../core/model/assumptions';
import { groupBy } from '../../core/model/collections';
import { titleOf } from '../../core/model/harness';
import type { Location } from '../../core/model/location';
import { countStatuses, listedOf } from '../../core/model/property';
import { type Run, verdicts } from '../../core/model/run';
import { rootFailures } from '../../core/model/triage';
import { formatCost } from '../../core/model/units';
import { canPlayBack, isOutdated, type Proof, shownResult, unprovedOf } from '../proofs';
import {
  jobLooks,
  literally,
  type Look,
  outdatedLook,
  statusOf,
  themeIcon,
  verdictStatuses,
  warningLook,
} from '../status';
import { propertyRows } from './property-rows';
import { openAt, openLocation, Row } from './row';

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
  row.children = () => [
    ...noteRows(proof),
    ...(result ? propertyRows(proof, result, row, filtered) : []),
    ...jobRows(proof, row),
  ];
  return row;
}

function noteRows(proof: Proof): Row[] {
  const { reason, warnings = [], buildErrors = [], notes = [], verdict = 'error' } = shownResult(proof) ?? {};
  const note = (message: string, look: Look, location?: Location): Row =>
    Object.assign(new Row(proof.key, message), {
      iconPath: themeIcon(look),
      tooltip: message,
      command: location && openLocation(proof, location),
    });
  const isExplained = buildErrors.length > 0 || warnings.some(({ message }) => message === reason);
  return [
    ...[...(isOutdated(proof) ? proof.changed : [])].map((file) =>
      note(`${basename(file)} has changed since this run.`, outdatedLook),
    ),
    ...(reason && !isExplained ? [note(reason, verdictStatuses[verdict])] : []),
    ...buildErrors.map(({ message, location }) => note(message, verdictStatuses.error, location)),
    ...warnings.map(({ message, location }) => note(message, warningLook, location)),
    ...(proof.assumed ?? []).map((contract) =>
      Object.assign(
        note(`Assumes ${contract.function}`, contract.isProved ? { icon: 'link' } : warningLook, contract.location),
        {
          description: contract.isProved ? 'proved' : 'unproved',
          tooltip: describeAssumption(contract),
        },
      ),
    ),
    ...notes.map((message) => note(message, { icon: 'info' })),
  ];
}

function jobRows(proof: Proof, parent: Row): Row[] {
  const result = shownResult(proof);
  const jobs = result?.jobs ?? [];
  const group = Object.assign(new Row(proof.key, 'Jobs'), {
    id: `${parent.id} jobs`,
    description: [
      [...groupBy(jobs, ({ outcome }) => outcome)].map(([outcome, alike]) => `${alike.length} ${outcome}`).join(', '),
      result && formatCost({ ...result, ...result.usage }),
    ]
      .filter(Boolean)
      .join(' · '),
    iconPath: themeIcon({ icon: 'tasklist' }),
    collapsibleState: Collapsed,
  });
  group.children = () =>
    jobs.map((job) =>
      Object.assign(new Row(proof.key, job.description), {
        description: [job.outcome, formatCost(job)].filter(Boolean).join(' · '),
        iconPath: themeIcon(jobLooks[job.outcome]),
      }),
    );
  return jobs.length > 0 ? [group] : [];
}
