import { type Change, isRegression } from './comparison';
import { titleOf } from './harness';
import { byUrgency, countStatuses, isFault, labelOf, placeOf } from './property';
import { type Run, type Verdict, verdicts } from './run';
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
  const details = sorted.flatMap(({ harness, reason, properties, warnings }) => {
    const failures = properties
      .filter(isFault)
      .sort(byUrgency)
      .slice(0, 10)
      .map((property) => {
        const place = placeOf(property);
        return `${place ? `${shown(place.file)}:${place.line}: ` : ''}${labelOf(property)}`;
      });
    const items = new Set([...(reason ? [reason] : []), ...failures, ...warnings.map(({ message }) => message)]);
    return items.size > 0
      ? ['', `#### ${asText(titleOf(harness))}`, '', ...[...items].map((item) => `- ${asText(item)}`)]
      : [];
  });
  return [
    `### Proofs: ${counts.join(', ') || 'none'}`,
    '',
    ...table(['Verdict', 'Proof', 'Properties', 'Cost'], rows),
    ...details,
    '',
  ].join('\n');
}
