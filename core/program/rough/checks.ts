import type { Effects, Reads } from '../../source/effects';

const tight = (text: string): string => text.replace(/\s+/g, '');

/** What a check is about, where its description says: `arithmetic overflow in a + b`, `assertion a < b`. */
const subjectOf = (description: string): string | undefined =>
  /(?:^assertion(?: failed:)?| in) (.+)$/s.exec(description)?.[1];

/** Every access and call of some statements, with those that are passed to calls. */
export function allReads(effects: readonly Effects[]): Reads {
  const calls = effects.flatMap((one) => one.calls);
  const targets = effects.flatMap(({ assignments }) =>
    assignments.map(({ target }) => ({ ...target, isAddress: true })),
  );
  const lists = [...effects.map(({ reads }) => reads), ...calls.flatMap(({ args }) => args)];
  return { accesses: [...lists.flatMap(({ accesses }) => accesses), ...targets], calls };
}

/** The reads that a failed check names. Gives nothing unless every name in it is accounted for. */
export function readsNamedBy(
  description: string,
  effects: readonly Effects[],
  isConstant: (name: string) => boolean,
): Reads | undefined {
  // CBMC spells out conversions.
  const subject = subjectOf(description)?.replace(
    /\((const |signed |unsigned |struct )*[\w ]+\**\)(?=[\w(*&])|"[^"]*"/g,
    '',
  );
  if (!subject || effects.some(({ isConditional }) => isConditional && !description.startsWith('assertion')))
    return undefined;
  const { accesses, calls } = allReads(effects);
  const names = new Set(
    subject.match(/(?<![\w.]|->)[A-Za-z_][\w$]*/g)?.map((name) => name.replace(/^return_value_|\$\d+$|.*\$\$/g, '')),
  );
  const members = new Set(subject.match(/(?<=\.|->)\w+/g));
  const named = accesses.filter(
    (one) =>
      one.names.every((name) => names.has(name) || isConstant(name)) &&
      one.members.every((member) => members.has(member)),
  );
  const made = calls.filter(({ callee }) => names.has(callee));
  const known = new Set([...named.flatMap((one) => one.names), ...made.map(({ callee }) => callee)]);
  const isPassed = (one: (typeof named)[number]): boolean =>
    made.some(({ args }) => args.some((arg) => arg.accesses.includes(one)));
  if (![...names].every((name) => known.has(name) || isConstant(name))) return undefined;
  const isIndexed = (text: string): boolean =>
    !text.includes('[') || tight(subject).includes(tight(text).replace(/\[.*/, '['));
  return { accesses: named.filter((one) => !isPassed(one) && isIndexed(one.text)), calls: made };
}

/** The parts of a condition that must all hold. */
export function conjunctsIn(text: string): string[] {
  let outer = text;
  for (let before = ''; before !== outer;)
    [before, outer] = [outer, outer.replace(/\([^()]*\)|\[[^[\]]*\]/g, (inner) => ' '.repeat(inner.length))];
  if (/\|\||\?|==>/.test(outer)) return [text];
  const cuts = [-2, ...[...outer.matchAll(/&&/g)].map(({ index }) => index)];
  return cuts.map((cut, index) => text.slice(cut + 2, cuts[index + 1]));
}
