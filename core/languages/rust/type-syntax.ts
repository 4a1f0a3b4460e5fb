import type { TypeDefinition } from '../../source/rust/definitions';
import type { Unit } from './sources';

export interface Definition extends TypeDefinition {
  /** Missing for those of the standard library. */
  unit?: Unit;
}

/** A type as Rust has it. Any part may be unknown. */
export type RustType =
  | Named
  | { kind: 'pointer'; style: '&' | '&mut ' | '*const ' | '*mut '; target: RustType }
  | { kind: 'tuple'; items: RustType[] }
  | { kind: 'array'; element: RustType; length?: string }
  | { kind: 'slice'; element: RustType }
  | { kind: 'dyn' | 'function' | 'closure' | 'constant'; text: string }
  /** A number's type is settled by its layout, once `char` is ruled out. */
  | { kind: 'unknown'; isNumber?: boolean };

/** A primitive, a struct or an enum. */
export interface Named {
  kind: 'named';
  name: string;
  /** What is written before the name. */
  qualifier: string[];
  args: RustType[];
  definition?: Definition;
  /** Whether it is the language's or the standard library's. */
  isStandard?: boolean;
}

export const unknownType: RustType = { kind: 'unknown' };
export const standard = (name: string, ...args: RustType[]): Named => ({
  kind: 'named',
  name,
  qualifier: [],
  args,
  isStandard: true,
});
export const referenceTo = (target: RustType): RustType => ({ kind: 'pointer', style: '&', target });
export const standardName = (type: RustType): string => (type.kind === 'named' && type.isStandard ? type.name : '');
export const argumentOf = (type: RustType, index = 0): RustType =>
  (type.kind === 'named' && type.args[index]) || unknownType;

export function withoutPointers(type: RustType): RustType {
  return type.kind === 'pointer' ? withoutPointers(type.target) : type;
}

/** The pieces of a text between the separators that are in no brackets. */
function splitOutside(text: string, separator: string): string[] {
  const pieces: string[] = [];
  let [depth, start] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    const character = text.charAt(at);
    if ('<([{'.includes(character)) depth++;
    else if ('>)]}'.includes(character) && text[at - 1] !== '-') depth--;
    else if (depth === 0 && at >= start && text.startsWith(separator, at)) {
      pieces.push(text.slice(start, at));
      start = at + separator.length;
    }
  }
  return [...pieces, text.slice(start)].map((piece) => piece.trim());
}

/** The types between `<` and `>`, without lifetimes. */
function parseArguments(bracketed: string): RustType[] {
  return splitOutside(bracketed.slice(1, -1), ',')
    .filter((argument) => argument && !argument.startsWith("'"))
    .map(parseType);
}

const longestType = 4000;

/** Reads a type as a source or the compiler writes it. Its names are yet to be resolved. */
export function parseType(written: string): RustType {
  const text = written
    .replace(/\/\/.*|\/\*[^]*?\*\//g, '')
    .replace(/\s+/g, ' ')
    .trim();
  if (text.length > longestType) return unknownType;
  const [prefix, raw, mutable] = /^\*(const|mut) |^& ?(?:'\w+ )?(mut )?/.exec(text) ?? [];
  if (prefix) {
    const style = raw ? (raw === 'mut' ? '*mut ' : '*const ') : mutable ? '&mut ' : '&';
    return { kind: 'pointer', style, target: parseType(text.slice(prefix.length)) };
  }
  if (text.startsWith('(')) {
    const items = splitOutside(text.slice(1, -1), ',');
    return items.length === 1 && items[0]
      ? parseType(items[0])
      : { kind: 'tuple', items: items.filter(Boolean).map(parseType) };
  }
  if (text.startsWith('[')) {
    const [element = '', length] = splitOutside(text.slice(1, -1), ';');
    return length
      ? { kind: 'array', element: parseType(element), length }
      : { kind: 'slice', element: parseType(element) };
  }
  if (text.startsWith('{closure@'))
    return { kind: 'closure', text: `{closure@${/[^@/\\]+:\d+(?=:\d+: )/.exec(text)?.[0]}}` };
  if (text.startsWith('dyn ')) return { kind: 'dyn', text: text.replace(/\b(\w+::)+/g, '') };
  if (/^(for ?<.*?> )?(unsafe )?(extern ("\w+" )?)?fn ?\(/.test(text)) return { kind: 'function', text };
  if (/^(-?\d+|true|false)$/.test(text)) return { kind: 'constant', text };
  const [, path, args] =
    /^(?:::)?((?:[\p{L}\p{N}_#]+::)*[\p{L}_!][\p{L}\p{N}_#]*)(?: ?(?:::)?(<.*>))?$/u.exec(text) ?? [];
  const qualifier = path?.split('::') ?? [];
  const name = qualifier.pop()?.replace(/^r#/, '');
  return name && name !== '_'
    ? { kind: 'named', name, qualifier, args: args ? parseArguments(args) : [] }
    : unknownType;
}

export function spell(type: RustType): string {
  switch (type.kind) {
    case 'named':
      return type.args.length > 0 ? `${type.name}<${type.args.map(spell).join(', ')}>` : type.name;
    case 'pointer':
      return type.style + spell(type.target);
    case 'tuple':
      return `(${type.items.map(spell).join(', ')}${type.items.length === 1 ? ',' : ''})`;
    case 'array':
      return `[${spell(type.element)}; ${type.length ?? '_'}]`;
    case 'slice':
      return `[${spell(type.element)}]`;
    case 'unknown':
      return '_';
    default:
      return type.text;
  }
}

/** The types directly within a type. */
export function partsOf(type: RustType): RustType[] {
  if (type.kind === 'named') return type.args;
  if (type.kind === 'pointer') return [type.target];
  return type.kind === 'tuple' ? type.items : 'element' in type ? [type.element] : [];
}

export function mapParts(type: RustType, change: (part: RustType, index: number) => RustType): RustType {
  if (type.kind === 'named') return { ...type, args: type.args.map(change) };
  if (type.kind === 'pointer') return { ...type, target: change(type.target, 0) };
  if (type.kind === 'tuple') return { ...type, items: type.items.map(change) };
  return 'element' in type ? { ...type, element: change(type.element, 0) } : type;
}

export const isComplete = (type: RustType): boolean => type.kind !== 'unknown' && partsOf(type).every(isComplete);

const haveSameHead = (a: RustType, b: RustType): boolean =>
  a.kind === b.kind &&
  (a.kind !== 'named' || (b.kind === 'named' && a.name === b.name && a.definition === b.definition));

export function isSame(a: RustType, b: RustType): boolean {
  const [own, other] = [partsOf(a), partsOf(b)];
  if (!haveSameHead(a, b) || own.length !== other.length) return false;
  return own.length > 0
    ? own.every((part, index) => isSame(part, other[index] ?? unknownType)) && spell(a) === spell(b)
    : spell(a) === spell(b);
}

/** Fills what is unknown in the first from the second, where they agree. */
export function merge(first: RustType, second: RustType | undefined): RustType {
  if (first.kind === 'unknown') return second && (second.kind !== 'unknown' || second.isNumber) ? second : first;
  if (!second || !haveSameHead(first, second)) return first;
  const fuller = first.kind === 'named' && first.args.length === 0 ? second : first;
  return mapParts(fuller, (part, index) => merge(part, partsOf(second)[index]));
}

/** The name of a function that a trace calls, taken apart. */
export interface Signature {
  /** The type that it is a method of. */
  self?: RustType;
  name: string;
  args: RustType[];
  isClosure: boolean;
}

/** Reads `larger::<u8>`, `Pair::<u8>::sum`, `<Offset as Sensor>::read` or `core::num::<impl u8>::pow`. */
export function parseSignature(displayName: string): Signature {
  const all = splitOutside(displayName, '::');
  const segments = all.filter((segment) => !segment.startsWith('{'));
  const args = segments.length > 1 && segments.at(-1)?.startsWith('<') ? parseArguments(segments.pop() ?? '') : [];
  const name = segments.pop() ?? '';
  const owner = segments.at(-1) ?? '';
  const inside = owner.slice(1, -1);
  let self: string | undefined;
  if (owner.startsWith('<impl ')) self = splitOutside(inside.slice('impl '.length), ' for ').at(-1);
  else if (owner.startsWith('<') && segments.length === 1) self = splitOutside(inside, ' as ')[0];
  else if (/^\p{Lu}/u.test(segments.at(owner.startsWith('<') ? -2 : -1) ?? '')) self = segments.join('::');
  return { self: self ? parseType(self) : undefined, name, args, isClosure: !!all.at(-1)?.startsWith('{') };
}
