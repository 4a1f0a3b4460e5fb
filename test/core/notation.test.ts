import fc from 'fast-check';
import { expect, test } from 'vitest';
import { floatFromBits, formatFloat } from '../../core/trace/floats';
import { parseExpression } from '../../core/formats/notation/expressions';
import { parseRecorded } from '../../core/formats/notation/recorded';
import { ExpressionError } from '../../core/model/expression';
import { parseRecordedType } from '../../core/formats/notation/type-names';
import { floatType } from '../../core/program/types';

const tokens = [
  ...'(){}[],.=*&+-<>?:!~\'"\\/ 019xu',
  '->',
  'x!0@1',
  'sizeof',
  'sizeof(',
  'struct ',
  'int',
  'const ',
  '/*',
  '*/',
  '/*enum*/',
  '0x',
  '1e',
  'L',
  'byte_extract_little_endian(',
  '__CPROVER_bitvector[',
];
const anyText = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.array(fc.constantFrom(...tokens), { maxLength: 30 }).map((parts) => parts.join('')),
);
const floods = tokens.flatMap((token) => [token.repeat(20_000), `a${`${token}a`.repeat(20_000)}`]);

test('the parser of expressions throws only its own error', () => {
  const parses = (text) => {
    try {
      expect(parseExpression(text, (name) => name === 'x').kind).toBeDefined();
    } catch (error) {
      expect(error).toBeInstanceOf(ExpressionError);
    }
  };
  fc.assert(fc.property(anyText, parses), { numRuns: 20_000 });
  floods.forEach(parses);
});

test('the parsers of recorded values and types never throw', () => {
  const parses = (text) => void expect(parseRecorded(text).kind && parseRecordedType(text).kind).toBeDefined();
  fc.assert(fc.property(anyText, parses), { numRuns: 20_000 });
  floods.forEach(parses);
});

test.each([
  ['sizeof(struct p) + 4ul /*12ul*/ ', { kind: 'integer', value: 12n }],
  ['(signed int)(sizeof(char [8l]) * 2ul) /*16*/ ', { operand: { value: 16n } }],
  ['{ [sizeof(short) /*2ul*/ ]=7 }', { items: new Map([[2n, expect.objectContaining({ value: 7n })]]) }],
  [
    `{ '}', (char)(irep("(\\"bv\\")"))p[0l + 7l, 0l], -1 }`,
    { items: [{ value: 125n }, { kind: 'unreadable' }, { value: -1n }] },
  ],
  ['"\\x1" "a"', { units: [1, 97, 0] }],
])('reads %s', (text, expected) => {
  expect(parseRecorded(text)).toMatchObject(expected);
});

test('floats print as text that reads back as the same bits', () => {
  const view = new DataView(new ArrayBuffer(8));
  fc.assert(
    fc.property(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.float({ noNaN: true, noDefaultInfinity: true }),
      (double, float) => {
        view.setFloat64(0, double);
        expect(Number(formatFloat(floatFromBits(view.getBigUint64(0), floatType('double', 64n))))).toBe(double);
        view.setFloat32(0, float);
        expect(
          Math.fround(Number(formatFloat(floatFromBits(BigInt(view.getUint32(0)), floatType('float', 32n))))),
        ).toBe(float);
      },
    ),
    { numRuns: 5000 },
  );
});
