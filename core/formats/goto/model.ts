import type { RecordedLocation } from '../../model/location';
import { fromBytes } from '../../model/text';

// A goto program as CBMC stores it. Texts have a character per byte.

/** CBMC's one data structure, for types, expressions, statements and locations. Equal trees may be one object. */
export interface Tree {
  readonly id: string;
  readonly operands: readonly Tree[];
  readonly named: ReadonlyMap<string, Tree>;
}

export const tree = (id: string, operands: Tree[] = [], named: Record<string, Tree> = {}): Tree => ({
  id,
  operands,
  named: new Map(Object.entries(named)),
});

/** What stands where there is nothing. */
export const nil = tree('nil');

export const partOf = (whole: Tree, name: string): Tree => whole.named.get(name) ?? nil;
export const textOf = (whole: Tree, name: string): string => whole.named.get(name)?.id ?? '';
export const isSet = (whole: Tree, name: string): boolean => textOf(whole, name) === '1';

/** A location with more parts. Those that are empty are left out. */
export function withTexts(location: Tree, texts: Record<string, string | undefined>): Tree {
  const given = Object.entries(texts).flatMap(([name, one]) => (one ? [[name, tree(one)] as const] : []));
  return given.length > 0 ? { id: '', operands: [], named: new Map([...location.named, ...given]) } : location;
}

export function locationIn(location: Tree): RecordedLocation | undefined {
  const text = (name: string): string | undefined => fromBytes(textOf(location, name)) || undefined;
  const [file, line] = [text('file'), Number(text('line'))];
  if (!file || !Number.isSafeInteger(line) || line < 1) return undefined;
  const column = Number(text('column')) || undefined;
  return { file, line, column, function: text('function'), directory: text('working_directory') };
}

/** By their bits in a symbol's flags. */
export const symbolFlags = {
  volatile: 1 << 0,
  extern: 1 << 1,
  fileLocal: 1 << 2,
  threadLocal: 1 << 3,
  staticLifetime: 1 << 4,
  lvalue: 1 << 5,
  auxiliary: 1 << 7,
  parameter: 1 << 8,
  stateVar: 1 << 9,
  output: 1 << 10,
  input: 1 << 11,
  exported: 1 << 12,
  macro: 1 << 13,
  property: 1 << 14,
  type: 1 << 15,
  weak: 1 << 16,
} as const;

export interface GotoSymbol {
  name: string;
  /** The translation unit that it comes from. */
  module: string;
  baseName: string;
  /** Its language: `C`, `cpp`, `java`. */
  mode: string;
  prettyName: string;
  type: Tree;
  value: Tree;
  location: Tree;
  flags: number;
}

/** By their numbers in a binary. */
export const instructionKinds = [
  'none',
  'goto',
  'assume',
  'assert',
  'other',
  'skip',
  'start thread',
  'end thread',
  'location',
  'end function',
  'atomic begin',
  'atomic end',
  'set return value',
  'assign',
  'declare',
  'dead',
  'call',
  'throw',
  'catch',
  'incomplete goto',
] as const;

export interface GotoInstruction {
  kind: (typeof instructionKinds)[number];
  code: Tree;
  location: Tree;
  condition: Tree;
  /** The instructions of the same function that it may jump to. */
  targets: GotoInstruction[];
  labels: string[];
}

export interface GotoModel {
  /** That of the format, if it is not the newest. */
  version?: number;
  symbols: Map<string, GotoSymbol>;
  /** Those that have a body. */
  functions: Map<string, GotoInstruction[]>;
}
