import { basename } from 'node:path';
import * as vscode from 'vscode';
import { describeAssumption } from '../../core/model/assumptions';
import { groupBy } from '../../core/model/collections';
import type { Location } from '../../core/model/location';
import type { Run } from '../../core/model/run';
import { formatCost } from '../../core/model/units';
import { isOutdated, type Proof } from '../proofs';
import { jobLooks, literally, type Look, outdatedLook, themeIcon, verdictStatuses, warningLook } from '../status';
import { openLocation, Row } from './row';

const { Collapsed } = vscode.TreeItemCollapsibleState;

/** A sentence would not fit a label, so it stands beside a word or two, and whole in the hover. */
function noteRow(proof: Proof, label: string, message: string, look: Look, location?: Location): Row {
  return Object.assign(new Row(proof.key, label), {
    description: literally(message),
    iconPath: themeIcon(look),
    tooltip: message,
    command: location && openLocation(proof, location),
  });
}

function folded(proof: Proof, parent: Row, nouns: string, look: Look, rows: Row[]): Row[] {
  if (rows.length <= 1) return rows;
  const group = new Row(proof.key, `${rows.length} ${nouns}`);
  const rest = { id: `${parent.id} ${nouns}`, iconPath: themeIcon(look), collapsibleState: Collapsed };
  return [Object.assign(group, rest, { children: () => rows })];
}

/** Why a result is no current verdict. */
export function reasonRows(proof: Proof, { reason, warnings, buildErrors = [], verdict }: Run): Row[] {
  const isExplained = buildErrors.length > 0 || warnings.some(({ message }) => message === reason);
  const changed = isOutdated(proof) ? [...proof.changed].map((file) => basename(file)) : [];
  return [
    ...(changed.length > 0 ? [noteRow(proof, 'Changed since', changed.join(', '), outdatedLook)] : []),
    ...(reason && !isExplained ? [noteRow(proof, 'Why', reason, verdictStatuses[verdict])] : []),
    ...buildErrors.map(({ message, location }) => noteRow(proof, 'Error', message, verdictStatuses.error, location)),
  ];
}

/** What a verdict rests on. */
export function doubtRows(proof: Proof, { warnings }: Run, parent: Row): Row[] {
  const warned = warnings.map(({ kind, message, location }) => noteRow(proof, kind, message, warningLook, location));
  const assumed = (proof.assumed ?? []).map((contract) => {
    const [standing, look] = contract.isProved ? ['proved', { icon: 'link' }] : ['unproved', warningLook];
    const row = noteRow(proof, `Assumes ${contract.function}`, standing, look, contract.location);
    return Object.assign(row, { tooltip: describeAssumption(contract) });
  });
  return [...folded(proof, parent, 'warnings', warningLook, warned), ...assumed];
}

/** How it was made. */
export function backgroundRows(proof: Proof, run: Run, parent: Row): Row[] {
  const { notes = [], jobs = [] } = run;
  const noted = notes.map((message) => noteRow(proof, 'Note', message, { icon: 'info' }));
  const outcomes = [...groupBy(jobs, ({ outcome }) => outcome)].map(([name, alike]) => `${alike.length} ${name}`);
  const group = Object.assign(new Row(proof.key, 'Jobs'), {
    id: `${parent.id} jobs`,
    description: [outcomes.join(', '), formatCost({ ...run, ...run.usage })].filter(Boolean).join(' · '),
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
  return [...folded(proof, parent, 'notes', { icon: 'info' }, noted), ...(jobs.length > 0 ? [group] : [])];
}
