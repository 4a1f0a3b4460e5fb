import { type Change, isRegression } from './comparison';
import { titleOf } from './harness';
import { countStatuses, labelOf, placeOf, type Property } from './property';
import { type Run, type Verdict, verdicts } from './run';
import { rootFailures } from './triage';
import { formatCost } from './units';

/** Text that stays text in a cell or an item, with no link, mention or markup. */
const asText = (text: string): string =>
  text
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .replace(/[\\`*_[\]<>|&~$#!]/g, '\\$&')
    .replace(/@|:(?=\/\/)|(?<=www)\./g, '$&&#8203;');

function table(head: string[], rows: string[][]): string[] {
  return [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
}

export function countChanges(changes: readonly Change[]): string {
  const count = changes.filter(isRegression).length;
  return `${count || 'No'} ${count === 1 ? 'regression' : 'regressions'}`;
}

export function comparisonAsMarkdown(changes: readonly Change[]): string {
  const rows = changes.map((change) => [
    isRegression(change) ? `**${change.kind}**` : change.kind,
    asText(change.name),
    asText(change.detail),
  ]);
  return [
    `### ${countChanges(changes)}`,
    ...(rows.length > 0 ? ['', ...table(['Change', 'Proof', 'Detail'], rows)] : []),
    '',
  ].join('\n');
}

const marks: Record<Verdict, string> = {
  verified: '✅',
  failed: '❌',
  inconclusive: '❓',
  error: '💥',
  cancelled: '⏹️',
};

const mostRoots = 10;
const mostSymptoms = 5;

const firstOf = (items: string[], most: number): string[] =>
  items.length > most + 1 ? [...items.slice(0, most), `- and ${items.length - most} more`] : items;

/** @param shown gives the path to show for a file */
export function runsAsMarkdown(runs: readonly Run[], shown: (file: string) => string): string {
  const sorted = runs.toSorted((a, b) => verdicts.indexOf(a.verdict) - verdicts.indexOf(b.verdict));
  const counts = verdicts.flatMap((verdict) => {
    const count = runs.filter((run) => run.verdict === verdict).length;
    return count > 0 ? `${count} ${verdict}` : [];
  });
  const rows = sorted.map((run) => [
    `${marks[run.verdict]} ${run.verdict}`,
    asText(titleOf(run.harness)),
    countStatuses(run.properties),
    formatCost({ ...run, ...run.usage }),
  ]);
  const details = sorted.flatMap((run) => {
    const item = (text: string): string => `- ${asText(text)}`;
    const describe = (property: Property): string => {
      const place = placeOf(property);
      return item(`${place ? `${shown(place.file)}:${place.line}: ` : ''}${labelOf(property)}`);
    };
    const failures = rootFailures(run).map(({ root, follows }) =>
      [describe(root), ...firstOf(follows.map(describe), mostSymptoms).map((line) => `  ${line}`)].join('\n'),
    );
    const items = new Set([
      ...(run.reason ? [item(run.reason)] : []),
      ...firstOf(failures, mostRoots),
      ...run.warnings.map(({ message }) => item(message)),
    ]);
    return items.size > 0 ? ['', `#### ${asText(titleOf(run.harness))}`, '', ...items] : [];
  });
  return [
    `### Proofs: ${counts.join(', ') || 'none'}`,
    '',
    ...table(['Verdict', 'Proof', 'Properties', 'Cost'], rows),
    ...details,
    '',
  ].join('\n');
}
