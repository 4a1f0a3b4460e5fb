import { groupBy } from './collections';
import type { Measurement } from './measurement';
import { formatSeconds } from './units';

export const changeKinds = ['new failure', 'lost coverage', 'slow-down', 'fix', 'added', 'removed'] as const;

export interface Change {
  key: string;
  name: string;
  kind: (typeof changeKinds)[number];
  detail: string;
}

export interface Thresholds {
  /** A time is a slow-down if it is more than this many times the old one, and at least `seconds`. */
  ratio: number;
  seconds: number;
}

export const defaultThresholds: Thresholds = { ratio: 1.5, seconds: 10 };

export const isRegression = ({ kind }: Change): boolean =>
  changeKinds.indexOf(kind) <= changeKinds.indexOf('slow-down');

/** The changes from one set of results to another, the gravest first. */
export function compare(
  old: readonly Measurement[],
  fresh: readonly Measurement[],
  thresholds = defaultThresholds,
): Change[] {
  const [byKey, byName] = [groupBy(old, ({ key }) => key), groupBy(old, ({ name }) => name)];
  const freshKeys = new Set(fresh.map(({ key }) => key));
  const matched = new Set<Measurement | undefined>();
  const changes = fresh.flatMap((now) => {
    // Results of different formats, or from different folders, share only their names.
    const [namesake, other] = byName.get(now.name)?.filter(({ key }) => !freshKeys.has(key)) ?? [];
    const before =
      byKey.get(now.key)?.find((one) => !matched.has(one)) ?? (other || matched.has(namesake) ? undefined : namesake);
    matched.add(before);
    return changesOf(before, now, thresholds).map(([kind, detail]) => ({ key: now.key, name: now.name, kind, detail }));
  });
  const removed = old
    .filter((one) => !matched.has(one))
    .map(({ key, name, verdict }): Change => ({ key, name, kind: 'removed', detail: `was ${verdict}` }));
  return [...changes, ...removed].sort((a, b) => changeKinds.indexOf(a.kind) - changeKinds.indexOf(b.kind));
}

function changesOf(
  old: Measurement | undefined,
  now: Measurement,
  { ratio, seconds }: Thresholds,
): [Change['kind'], string][] {
  const listed = (ids: string[]): string =>
    ids.length > 0 ? `: ${ids.slice(0, 3).join(', ')}${ids.length > 3 ? ` and ${ids.length - 3} more` : ''}` : '';
  if (!old)
    return [[now.verdict === 'verified' ? 'added' : 'new failure', `new, and ${now.verdict}${listed(now.failed)}`]];
  const changes: [Change['kind'], string][] = [];
  const [broken, mended] = [
    now.failed.filter((id) => !old.failed.includes(id)),
    old.failed.filter((id) => !now.failed.includes(id)),
  ];
  const isSame = old.verdict === now.verdict;
  const turn = isSame ? `still ${now.verdict}` : `${old.verdict} → ${now.verdict}`;
  if (now.verdict === 'verified' && !isSame) changes.push(['fix', turn]);
  else if (
    isSame
      ? broken.length > 0 && old.failed.length > 0
      : old.verdict === 'verified' || now.verdict !== 'inconclusive' || old.verdict === 'failed'
  )
    changes.push(['new failure', `${turn}${listed(broken)}`]);
  else if (isSame && mended.length > 0 && now.failed.length > 0)
    changes.push(['fix', `${turn}, but not${listed(mended)}`]);

  if (isSame && (now.unreached ?? 0) > (old.unreached ?? Infinity))
    changes.push(['lost coverage', `assertions that are not reached: ${old.unreached} → ${now.unreached}`]);
  for (const [file, was] of Object.entries(now.lines ? (old.lines ?? {}) : {})) {
    const is = now.lines?.[file] ?? { reached: 0, total: was.total };
    // Code that is deleted takes its coverage with it, and is no loss.
    if (is.total - is.reached > was.total - was.reached && is.reached / is.total < was.reached / was.total)
      changes.push(['lost coverage', `${file}: ${was.reached} of ${was.total} → ${is.reached} of ${is.total} lines`]);
  }
  const times = [
    ['time', old.seconds, now.seconds],
    ['symbolic execution', old.usage?.symexSeconds, now.usage?.symexSeconds],
    ['solver', old.usage?.solverSeconds, now.usage?.solverSeconds],
  ] as const;
  const slower = times.flatMap(([what, was, is]) =>
    was !== undefined && is !== undefined && is >= seconds && is > ratio * was
      ? `${what} ${formatSeconds(was)} → ${formatSeconds(is)}`
      : [],
  );
  return slower.length > 0 ? [...changes, ['slow-down', slower.join(', ')]] : changes;
}
