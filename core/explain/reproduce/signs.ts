// How each of CBMC's failures shows in a native run.
import type { OwnCheck } from '../../model/native-test';
import type { Property } from '../../model/property';
import { functionName } from '../../program/names';

export type Failure = Pick<Property, 'id' | 'description'>;

export interface Sign {
  /** Whether the first line of a report is of such a failure. */
  isIn(heading: string): boolean;
  /** What has to be there to make that report. */
  check?: OwnCheck;
  sanitizer?: string;
  /** Whether the heading alone tells which property it is of. */
  isAnywhere?: boolean;
}

const outside =
  /out of bounds in an|index \S+ out of bounds|(buffer|container)-(over|under)flow|use-after-poison|unknown-crash|negative-size|SEGV|(null|invalid) pointer in an/;
const anyAccess = new RegExp(`${outside.source}|use-after|able \\(|in a havoc`);
const signed = 'signed-integer-overflow';

/** The first that fits a property's class and description holds. */
const signs: [RegExp, RegExp, Omit<Sign, 'isIn'>?][] = [
  [/^memory-leak/, /failure: memory leak/, { isAnywhere: true }],
  [/^division-by-zero (?!float)/, /division by zero/, { sanitizer: 'integer-divide-by-zero' }],
  [/^overflow arithmetic overflow on signed \+ /, /error: signed integer overflow: \S+ \+ /, { sanitizer: signed }],
  [
    /^overflow arithmetic overflow on signed - /,
    /error: signed integer overflow: \S+ (- |\+ -)/,
    { sanitizer: signed },
  ],
  [/^overflow arithmetic overflow on signed \* /, /error: signed integer overflow: \S+ \* /, { sanitizer: signed }],
  [/^overflow arithmetic overflow on signed unary/, /negation of/, { sanitizer: signed }],
  [/^overflow .*signed (division|mod)/, /division of \S+ by -1/, { sanitizer: signed }],
  [/^overflow arithmetic overflow on signed shl/, /left shift of|shift exponent/, { sanitizer: 'shift' }],
  [
    /^overflow arithmetic overflow on unsigned \+ /,
    /unsigned integer overflow: \S+ \+ /,
    { check: 'unsigned-overflow' },
  ],
  [/^overflow arithmetic overflow on unsigned - /, /unsigned integer overflow: \S+ - /, { check: 'unsigned-overflow' }],
  [
    /^overflow arithmetic overflow on unsigned \* /,
    /unsigned integer overflow: \S+ \* /,
    { check: 'unsigned-overflow' },
  ],
  [
    /^overflow arithmetic overflow on (un)?signed (to (un)?signed )?type conversion/,
    /failure: conversion changes/,
    { check: 'conversion' },
  ],
  [/^undefined-shift shift distance/, /shift exponent/, { sanitizer: 'shift-exponent' }],
  [/^undefined-shift shift operand/, /left shift of negative/, { sanitizer: 'shift' }],
  [/^pointer_arithmetic pointer relation/, /pointer relation: (?!different)/, { check: 'pointer-overflow' }],
  [/^pointer same object violation/, /pointer relation: different/, { check: 'pointer-overflow' }],
  [/^pointer_arithmetic [^:]*: pointer NULL/, /pointer arithmetic: null/, { check: 'pointer-overflow' }],
  [/^pointer_arithmetic [^:]*: (deallocated|dead)/, /pointer arithmetic: \w+-use-after/, { check: 'pointer-overflow' }],
  [/^pointer_arithmetic/, /pointer arithmetic: (out|null|invalid)/, { check: 'pointer-overflow' }],
  [/^pointer_primitives (deallocated|dead)/, /pointer primitive: \w+-use-after/, { check: 'primitives' }],
  [/^pointer_primitives/, /pointer primitive: (out|invalid)/, { check: 'primitives' }],
  [/^array_bounds/, outside, { check: 'access', sanitizer: 'bounds' }],
  [
    /^pointer_dereference [^:]*: pointer NULL/,
    /null pointer in an|SEGV on unknown address 0x0{8}/,
    { check: 'access' },
  ],
  [/^pointer_dereference [^:]*: deallocated/, /heap-use-after-free(?! *\))/, { check: 'access' }],
  [/^pointer_dereference [^:]*: dead object/, /stack-use-after/, { check: 'access' }],
  [/^pointer_dereference/, outside, { check: 'access' }],
  [/^precondition\S* str.*overlap/, /param-overlap/],
  [/^assertion assertion havoc_slice/, anyAccess],
  [/^loop_invariant_base|^\S+ Check (loop )?invariant before entry/, /invariant is false on entry/],
  [/^loop_invariant_step|^\S+ Check that loop invariant is preserved/, /invariant is false after/],
  [/^loop_decreases|^\S+ Check decreases clause/, /decreases clause does not fall/],
  [
    /^assigns Check that .* is (assignable|allowed by the assigns)/,
    /assigns clause does not allow/,
    { check: 'assigns' },
  ],
  [/^\S+ ptr NULL or writable up to size/, outside, { check: 'access' }],
];

const squeezed = (text: string): string => text.replace(/\s+/g, '');

export const classOf = ({ id }: Failure): string => id.split('.').at(-2) ?? '';

/**
 * Gives nothing for a check that a native run cannot make.
 * @param isSole whether its line has no other assertion. Without `assert.h`, CBMC words one in its own way.
 */
export function signOf(failure: Failure, isSole = false): Sign | undefined {
  const [kind, { id, description }] = [classOf(failure), failure];
  const [, pattern, needs] = signs.find(([own]) => own.test(`${kind} ${description}`)) ?? [];
  if (pattern) return { ...needs, isIn: (heading) => pattern.test(heading) };
  const [, clause, name, older] =
    /^Check (ensures|requires) clause(?: of contract .* for function (\S+)| of (\S+) in)?/.exec(description) ?? [];
  if (clause) {
    // The older way checks all clauses at once.
    const [number, owner] = [name ? id.split('.').at(-1) : undefined, name ?? older];
    const isIn = (heading: string): boolean => {
      const [, own, index, of] = /failure: (\w+) clause (\d+) of (\S+) is false/.exec(heading) ?? [];
      return own === clause && index === (number ?? index) && (!owner || of === functionName({ identifier: owner }));
    };
    return { isIn, isAnywhere: true };
  }
  if (!/^(assertion|(pre|post)condition(_instance)?)$/.test(kind)) return undefined;
  const isIn = (heading: string): boolean => {
    const [, verb, text = ''] = /failure: (assert|assertion|precondition) failed: (.*)/.exec(heading) ?? [];
    const said = squeezed(description.split('\n')[0] ?? '');
    if (verb === 'assert')
      return description.startsWith('assertion ') && (isSole || said === squeezed(`assertion ${text}`));
    return !!verb && [text || 'assertion', text.replace(/ \([\w -]+\)$/, '')].map(squeezed).includes(said);
  };
  return { isIn };
}
