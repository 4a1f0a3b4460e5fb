import { array, object, text } from '../json/fields';
import { argsOf, labelOf, type Term, tokenOf } from './terms';

// K's terms in the notation of Rust. Their integers are mathematical ones, which do not wrap.

/** By K's name: the sign, and how tightly it binds. */
const operators = new Map<string, readonly [sign: string, level: number]>([
  ['impliesBool', ['⇒', 1]],
  ...['orBool', 'orElseBool'].map((name) => [name, ['||', 2]] as const),
  ...['andBool', 'andThenBool'].map((name) => [name, ['&&', 3]] as const),
  ...['Int', 'Bool', 'K'].map((sort) => [`==${sort}`, ['==', 4]] as const),
  ...['=/=Int', '=/=Bool', '=/=K', 'xorBool'].map((name) => [name, ['!=', 4]] as const),
  ...['<', '<=', '>', '>='].map((sign) => [`${sign}Int`, [sign, 4]] as const),
  ...['|', '&', '<<', '>>'].map((sign) => [`${sign}Int`, [sign, 5]] as const),
  ['xorInt', ['^', 5]],
  ...['+', '-'].map((sign) => [`${sign}Int`, [sign, 6]] as const),
  ...['*', '/', '%'].map((sign) => [`${sign}Int`, [sign, 7]] as const),
  ['modInt', ['mod', 7]],
  ['divInt', ['div', 7]],
  ['^Int', ['**', 8]],
]);
const connectives: Record<string, string> = { '#And': 'andBool', '#Or': 'orBool', '#Implies': 'impliesBool' };
const opposites: Record<string, string> = { '==': '!=', '!=': '==', '<': '>=', '>=': '<', '>': '<=', '<=': '>' };
const [comparing, bitwise, tightest] = [4, 5, 9];
const deepest = 60;

interface Printed {
  text: string;
  level: number;
}

const atom = (own: string): Printed => ({ text: own, level: tightest });
const inBrackets = (part: Printed, needsThem: boolean): string => (needsThem ? `(${part.text})` : part.text);

/** @param longest about how many characters to give before the rest is left out */
export function infix(term: Term, longest = 2000): string {
  let left = longest;
  const print = (own: Term, depth: number, isNegated = false): Printed => {
    const [label, args] = [labelOf(own), argsOf(own)];
    const [first = {}, second = {}] = args;
    if (depth > deepest || left < 0) return atom('…');
    if (label === 'notBool_' || label === '#Not') return print(first, depth + 1, !isNegated);
    const name = label === '#Equals' ? '==K' : (connectives[label] ?? /^_(.+)_$/.exec(label)?.[1]);
    const [sign, level = 0] = (args.length === 2 && operators.get(name ?? '')) || [];
    const truth = sign === '==' ? args.findIndex((arg) => /^(true|false)$/.test(tokenOf(arg) ?? '')) : -1;
    if (truth >= 0) return print(args[1 - truth] ?? {}, depth + 1, isNegated !== (tokenOf(args[truth]) === 'false'));
    if (isNegated && !(sign && opposites[sign])) {
      const inner = print(own, depth + 1);
      return atom(`!${inBrackets(inner, inner.level < tightest)}`);
    }
    if (!sign) {
      const parts = (): string[] => args.map((arg) => print(arg, depth + 1).text);
      const plain = plainly(own, label, parts);
      left -= label.length + (args.length === 0 ? plain.length : 0);
      return atom(plain);
    }
    const [a, b] = [print(first, depth + 1), print(second, depth + 1)];
    // Few know how the bitwise operators bind, so they always get brackets.
    const isLoose = ({ level: inner }: Printed): boolean =>
      inner < level || (inner < tightest && (inner === bitwise || level === bitwise));
    const leftOnly = a.level === level && [1, comparing, 8].includes(level);
    const shown = isNegated ? opposites[sign] : sign;
    return {
      text: `${inBrackets(a, isLoose(a) || leftOnly)} ${shown} ${inBrackets(b, isLoose(b) || b.level === level)}`,
      level,
    };
  };
  return print(term, 0).text;
}

function plainly(term: Term, label: string, parts: () => string[]): string {
  if (term.node === 'KToken') return text(term.token);
  if (term.node === 'KVariable') return text(term.name);
  if (term.node === 'KSequence') return parts().join(' ~> ') || '.K';
  if (label === '#Top' || label === '#Bottom') return String(label === '#Top');
  const name = { sizeList: 'len', '#Ceil': 'defined', '~Int_': 'not_bits' }[label] ?? label;
  return array(object(term).args).length > 0 ? `${name}(${parts().join(', ')})` : name;
}

/**
 * The same for a constraint in the text of `show`. That has no brackets, so where they are needed
 * to tell what is meant, only the operators are put into Rust's notation.
 */
export function infixOfText(printed: string): { text: string; isAmbiguous: boolean } {
  const bare = printed
    .replace(/(?<=\w):[A-Z]\w*/g, '')
    .replace(/\bsize \(/g, 'len (')
    .trim();
  // However they group, these negate the one comparison between them.
  const [, before = '', core = '', after = ''] = /^((?:notBool )*)(.*?)((?: ==Bool false)*)$/s.exec(bare) ?? [];
  const levels = core.split(/\s+/).flatMap((word) => operators.get(word)?.[1] ?? []);
  const comparisons = levels.filter((level) => level === comparing).length;
  const isSole = !/\bnotBool|Bool\b|==K|=\/=K/.test(core) && comparisons <= 1;
  const flips = isSole && (before.split(' ').length + after.split(' ==').length) % 2 === 1;
  const spelled = (isSole ? core : bare).split(/\s+/).map((word) => {
    const [sign] = operators.get(word) ?? [word === 'notBool' ? 'not' : word];
    return (flips && operators.has(word) && opposites[sign]) || sign;
  });
  const isAmbiguous =
    levels.length - Math.min(1, comparisons) + Number(!isSole && bare.includes('notBool')) > Number(isSole);
  const own = spelled
    .join(' ')
    .replace(/ \( /g, '(')
    .replace(/ ([),])/g, '$1');
  return { text: flips && comparisons === 0 ? `!${own}` : own, isAmbiguous };
}
