import { type Fact, textOf, type Words } from '../languages/diagnosis';

/** All that could be said of a failure. Each list has what tells most first. */
export interface Draft {
  claims: Words[];
  facts: Fact[];
  /** The values that explain the facts. */
  sources: Fact[];
  hints: string[];
}

export const longestSentence = 159;
const longestName = 28;
const [mostFacts, mostSources] = [5, 4];

/** What is given up, in this order: how many facts stay, and how long a piece of code may be. */
const retreats: [facts: number, width: number][] = [
  [mostFacts, Infinity],
  [4, Infinity],
  [3, Infinity],
  [3, 80],
  [3, 64],
  [3, 50],
  [2, Infinity],
  [2, 80],
  [2, 64],
  [2, 50],
  [2, 36],
  [2, 24],
  [1, 50],
  [1, 24],
  [0, 50],
  [0, 12],
];

/** One sentence that fits a line. A number is there whole or not at all. */
export function fitted({ claims, facts, sources, hints }: Draft): string {
  const fits = (text: string): boolean => text.length <= longestSentence;
  const distinct = unique(facts);
  const tries = retreats.flatMap(([count, width]) =>
    claims.map((claim) => {
      const kept = distinct.slice(0, count);
      return {
        text: spelled(claim, width) + (kept.length > 0 ? `: ${joined(kept, width)}` : ''),
        hasFacts: kept.length > 0,
      };
    }),
  );
  const { text, hasFacts } = tries.find((one) => fits(one.text)) ?? {
    text: elided(textOf(claims[0] ?? []), longestSentence),
    hasFacts: false,
  };
  const hint = hints.map((one) => `; ${one}`).find((one) => fits(text + one)) ?? '';
  const added: Fact[] = [];
  const whole = (more: Fact[]): string =>
    text + (more.length > 0 ? `${hasFacts ? '; from' : ', with'} ${joined(more, Infinity)}` : '') + hint;
  for (const source of unique(sources))
    if (added.length < mostSources && fits(whole([...added, source]))) added.push(source);
  return whole(added);
}

const unique = (facts: Fact[]): Fact[] => [...new Map(facts.map((fact) => [textOf(fact.words), fact])).values()];

function joined(facts: Fact[], width: number): string {
  const texts = facts.map(({ words }) => spelled(words, width));
  const hasAnd = facts.length > 1 && facts.at(-1)?.isProse;
  return texts.map((text, index) => (hasAnd && index === texts.length - 1 ? `and ${text}` : text)).join(', ');
}

const spelled = (words: Words, width: number): string =>
  words.map((part) => (typeof part === 'string' ? part : elided(part.code.replace(/\s+/g, ' '), width))).join('');

/** Leaves out the middle, where the way to a member or the inner arguments are. It cuts between words if it can. */
export function elided(text: string, width: number): string {
  if (text.length <= width) return text;
  // A member says more than the way to it.
  const nearer = text.replace(/(?<![\w.>…])[a-z_]\w{3,}(?=->|\.[a-z_])/i, '…');
  if (nearer !== text) return elided(nearer, width);
  const half = Math.max(4, Math.floor(width / 4) - 1);
  const short = text.replace(/(?<![\w.])[a-z_]\w*|(?<=\.)[a-z_]\w*/gi, (name) =>
    name.length > Math.max(longestName, 2 * half + 1) ? `${name.slice(0, half)}…${name.slice(-half)}` : name,
  );
  if (short.length <= width) return short;
  const pieces = short.match(/\d[\w.]*|[\p{L}\w]+|->|[^]/gu) ?? [];
  let [head, tail] = ['', ''];
  for (let isStuck = 0; isStuck < 2 && pieces.length > 0;) {
    const atHead = isStuck ? head.length > tail.length : head.length <= tail.length;
    const piece = (atHead ? pieces[0] : pieces.at(-1)) ?? '';
    if (head.length + tail.length + piece.length >= width) isStuck++;
    else if (atHead) head += pieces.shift();
    else tail = pieces.pop() + tail;
  }
  return `${head}…${tail}`;
}
