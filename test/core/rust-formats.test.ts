import { expect, test } from 'vitest';
import { formatFloat, quoted } from '../../core/languages/rust/debug-format';
import { floatOf } from '../../core/languages/rust/arithmetic';
import { positionIn } from '../../core/languages/rust/niches';
import { parseSignature, parseType, spell } from '../../core/languages/rust/type-syntax';
import { integerType } from '../../core/program/types';

// What is expected in the first three tests was printed by programs that rustc 1.95 compiled.

test('floats read as Rust prints them', () => {
  const texts = (type, values) => values.map((value) => formatFloat(floatOf(value, type))).join(' ');
  expect(texts('f64', [1e16, 1e15, 1e-4, 9e-5, 1.5e300, 123456.789])).toBe(
    '1e16 1000000000000000.0 0.0001 9e-5 1.5e300 123456.789',
  );
  expect(texts('f32', [0.1, 2 ** 24, 3.4028234663852886e38, 1e-4, 1e16])).toBe(
    '0.1 16777216.0 3.4028235e38 0.0001 1e16',
  );
});

test('text is escaped as Rust escapes it', () => {
  expect(quoted('a\'"\x7f\xa0\u0301é\0\u200b😀', '"')).toBe(String.raw`"a'\"\u{7f}\u{a0}\u{301}é\0\u{200b}😀"`);
  expect(["'", '"', '\ue000'].map((character) => quoted(character, "'"))).toEqual([
    String.raw`'\''`,
    `'"'`,
    String.raw`'\u{e000}'`,
  ]);
});

test.each([
  ['X of { X, Y(bool), Z, W }', 8n, 0n, 1n, 4, 2n, 0],
  ['W of { X, Y(bool), Z, W }', 8n, 0n, 1n, 4, 5n, 3],
  ['Q of { P, Q, R(char) }', 32n, 0n, 0x10ffffn, 2, 1114113n, 1],
  ['None around an enum of 1 to 3', 8n, 1n, 3n, 1, 0n, 0],
  ['the first of three around an enum of 1 to 3', 8n, 1n, 3n, 3, 4n, 0],
  ['a variant around an enum of 250 and 251', 8n, 250n, 251n, 1, 252n, 0],
  ['None of Option<Ordering>', 8n, 255n, 1n, 1, 2n, 0],
  ['R of { P, Q(String), R }', 64n, 0n, 2n ** 63n - 1n, 3, 2n ** 63n + 2n, 2],
  ['no variant, for a value past them all', 8n, 0n, 1n, 4, 6n, undefined],
])('a spare value stands for %s', (_, bits, start, end, count, value, position) => {
  expect(positionIn({ offset: 0n, layout: integerType('', bits, false), start, end }, count, value)).toBe(position);
});

test.each([
  ["&'a mut std::vec::Vec<(u8, [i32; 4])>", '&mut Vec<(u8, [i32; 4])>'],
  ['*const [Option<&str>]', '*const [Option<&str>]'],
  ['Box<dyn std::ops::Fn(u8) -> u8>', 'Box<dyn Fn(u8) -> u8>'],
  ['(u8,)', '(u8,)'],
  ['impl Iterator<Item = u8>', '_'],
])('the type %s is %s', (text, spelling) => {
  expect(spell(parseType(text))).toBe(spelling);
});

test.each([
  ['larger::<u8>', '- larger u8'],
  ['std::vec::Vec::<u16>::push', 'Vec<u16> push '],
  ['<Offset as Sensor>::read', 'Offset read '],
  ['std::iter::range::<impl std::iter::Iterator for std::ops::Range<usize>>::next', 'Range<usize> next '],
  [
    'std::option::Option::<usize>::map::<char, fn(usize) -> char {pick}>',
    'Option<usize> map char,fn(usize) -> char {pick}',
  ],
  ['Pair::<u8>::sum::{closure#0}', 'Pair<u8> sum '],
])('the function %s is %s', (name, parts) => {
  const { self, name: own, args } = parseSignature(name);
  expect(`${self ? spell(self) : '-'} ${own} ${args.map(spell)}`).toBe(parts);
});
