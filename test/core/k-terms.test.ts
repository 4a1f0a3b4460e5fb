import { expect, test } from 'vitest';
import { infix, infixOfText } from '../../core/formats/k/infix';
import { apply, holds, variable } from '../support/k-proof';

const [a, b, c] = ['A', 'B', 'C'].map(variable);
const op = (name, left, right) => apply(`_${name}_`, left, right);
const not = (term) => apply('notBool_', term);

test.each([
  [holds(op('<Int', op('+Int', a, op('*Int', b, 2)), c)), 'A + B * 2 < C'],
  [op('*Int', op('+Int', a, b), c), '(A + B) * C'],
  [op('-Int', a, op('-Int', b, c)), 'A - (B - C)'],
  [op('==Int', op('&Int', op('+Int', a, b), 255), c), '((A + B) & 255) == C'],
  [not(op('==Int', a, '340282366920938463463374607431768211455')), 'A != 340282366920938463463374607431768211455'],
  [apply('#Equals', false, not(op('>=Int', apply('sizeList', a), 4))), 'len(A) >= 4'],
  [apply('#Not', holds(op('orBool', a, op('andBool', b, not(c))))), '!(A || B && !C)'],
  [op('andBool', op('orBool', a, b), op('==Bool', c, false)), '(A || B) && !C'],
  [op('==Bool', op('<Int', a, b), op('<Int', b, c)), '(A < B) == (B < C)'],
])('a term reads as in Rust: %#', (term, text) => {
  expect(infix(term)).toBe(text);
});

test('a term of any depth is cut short', () => {
  let deep = a;
  for (let depth = 0; depth < 100_000; depth++) deep = op('+Int', deep, 1);
  expect(infix(deep)).toMatch(/^… \+ /);
});

test.each([
  ['notBool 1 ==Int A:Int', '1 != A', false],
  ['notBool size ( A:List ) >=Int 4', 'len(A) < 4', false],
  ['notBool A:Bool', '!A', false],
  ['notBool notBool A:Int +Int 1 <Int 3 ==Bool false', 'A + 1 >= 3', false],
  ['A:Int +Int B:Int &Int 255 ==Int 0', 'A + B & 255 == 0', true],
  ['notBool A:Int <Int 1 andBool B:Bool', 'not A < 1 && B', true],
])('the text %s has no brackets, and says where that matters', (printed, text, isAmbiguous) => {
  expect(infixOfText(printed)).toEqual({ text, isAmbiguous });
});
