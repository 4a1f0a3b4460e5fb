import type { Trace } from '../../languages/inspector';
import { clausesAt } from '../../source/c/clause-text';
import type { Input } from '../input';
import { listed } from '../phrases';
import type { Row } from './folding';
import type { Happening } from './happenings';
import type { Values } from './values';

type Parts = Pick<Trace, 'path' | 'sources' | 'timeline'>;

const mostClauses = 3;

/** The clauses that have let a contract choose what it did. One that is too weak is the bug. */
export function allowancesOf(
  { path, sources }: Parts,
  values: Values,
  { havoc, writes }: Happening,
  inputs: readonly Input[],
  row: Row,
): Row[] {
  const starts = new Set(writes.map((step) => path.startOf(step)));
  const chosen = inputs.filter(({ first }) => starts.has(path.startOf(first)));
  const kind = havoc?.kind === 'round' ? 'invariant' : 'ensures';
  const places = (havoc?.assumed() ?? []).flatMap((tick) => path.instructionAt(tick).location ?? []);
  const rows = new Map<string, Row>();
  for (const place of places) {
    const { path: file, outline } = sources.fileOf(place);
    for (const { text, line } of clausesAt(outline?.lines ?? [], place.line).filter((one) => one.kind === kind)) {
      const allowed = chosen
        .filter((input) => speaksOf(text, input))
        .flatMap(({ name, value, step }) => {
          const shown = values.show(value, step);
          return shown ? `${name} = ${shown}` : [];
        });
      const [code, outcome, site] = [
        `${kind}(${text})`,
        `allows ${listed([...new Set(allowed)])}`,
        `${file}:${line} ${text}`,
      ];
      const entry = {
        kind: 'branch',
        file,
        line,
        stop: row.entry.stop,
        code,
        outcome,
        text: `${code} ${outcome}`,
      } as const;
      if (allowed.length > 0)
        rows.set(site, {
          entry,
          cost: row.cost + rows.size / 2 + (text.includes('==') ? 3 : 0),
          site: `${row.site} ${site}`,
        });
    }
  }
  return [...rows.values()].slice(0, mostClauses);
}

/** A callee has names of its own for what it is given, so all of its clauses may. */
function speaksOf(clause: string, { kind, name, source }: Input): boolean {
  if (kind === 'contract') return /return_value|\bresult\b/.test(clause) === !!source || !source;
  const [root = ''] = /\w+/.exec(name) ?? [];
  return new RegExp(`\\b${root}\\b`).test(clause);
}
