// Makes a list of rows short. Nothing is dropped: what is not shown is among the parts of a row that is.
import type { CauseEntry } from '../../model/explanation';

export interface Row {
  entry: CauseEntry;
  /** The lower, the likelier it is to be what a person looks for. One of `Infinity` is never shown by itself. */
  cost: number;
  /** The same for each run of a line, under the same calls. */
  site: string;
  /** Whether it is at the head of a loop. */
  isHead?: boolean;
}

/** A row is shown if one of these has both a rank and a cost above its own. */
const limits = [
  { rank: 3, cost: Infinity },
  { rank: 8, cost: 12 },
  { rank: 11, cost: 8 },
];

/** Each line of a loop stands once, as it ran last, after one row for all that came before. */
export function foldRounds(rows: readonly Row[]): Row[] {
  const lastOf = new Map(rows.map(({ site }, index) => [site, index]));
  const folded: Row[] = [];
  for (let start = 0; start < rows.length;) {
    let end = start + 1;
    for (let at = start; at < end; at++) end = Math.max(end, (lastOf.get(rows[at]?.site ?? '') ?? 0) + 1);
    const loop = rows.slice(start, end);
    const isLast = ({ site }: Row, index: number): boolean => lastOf.get(site) === start + index;
    const earlier = loop.filter((row, index) => !isLast(row, index));
    folded.push(...(earlier.length < 3 ? loop : [roundsOf(earlier, loop), ...loop.filter(isLast)]));
    start = end;
  }
  return folded;
}

function roundsOf(earlier: readonly Row[], loop: readonly Row[]): Row {
  const [first] = earlier as [Row];
  const { file, line, code } = (loop.find(({ isHead }) => isHead) ?? first).entry;
  const writes = earlier.filter(({ entry, cost, isHead }) => entry.kind === 'write' && cost < Infinity && !isHead);
  const [nearest] = writes.toReversed().sort((a, b) => a.cost - b.cost);
  const last = writes.findLast(({ site }) => site === nearest?.site);
  const outcome = `earlier rounds${last ? `: ${last.entry.text}` : ''}`;
  const parts = earlier.map(({ entry }) => entry);
  return {
    entry: { kind: 'fold', file, line, stop: first.entry.stop, code, outcome, text: outcome, parts },
    cost: Math.min(...loop.map(({ cost }) => cost)) + 1,
    site: `rounds ${first.site}`,
  };
}

/** The rows that matter most. Each opens into those before it that are not shown. The last always is. */
export function select(rows: readonly Row[]): CauseEntry[] {
  const ranked = rows
    .slice(0, -1)
    .filter(({ cost }) => cost < Infinity)
    .reverse()
    .sort((a, b) => a.cost - b.cost);
  const shown = new Set([
    ...ranked.filter(({ cost }, rank) => limits.some((limit) => rank < limit.rank && cost < limit.cost)),
    rows.at(-1),
  ]);
  const entries: CauseEntry[] = [];
  let hidden: CauseEntry[] = [];
  for (const row of rows) {
    if (!shown.has(row)) hidden.push(row.entry);
    else {
      const parts = [...hidden, ...(row.entry.parts ?? [])];
      entries.push(parts.length > 0 ? { ...row.entry, parts } : row.entry);
      hidden = [];
    }
  }
  return entries;
}
