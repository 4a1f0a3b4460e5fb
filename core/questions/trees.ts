// CBMC's expressions, for the conditions that are put into a program.
import { partOf, textOf, type Tree, tree } from '../formats/goto/model';
import { bool, truth } from '../program/synthesis';

export const typeOf = (value: Tree): Tree => partOf(value, 'type');
export const widthOf = (type: Tree): bigint => BigInt(textOf(type, 'width') || 0);

export const integerType = (bits: bigint, signed = true): Tree =>
  tree(signed ? 'signedbv' : 'unsignedbv', [], { width: tree(String(bits)) });

export const constant = (value: bigint, type: Tree): Tree =>
  tree('constant', [], {
    type,
    value: tree(
      BigInt.asUintN(Number(widthOf(type)), value)
        .toString(16)
        .toUpperCase(),
    ),
  });

export const cast = (value: Tree, type: Tree): Tree => tree('typecast', [value], { type });
export const test = (operator: string, ...operands: Tree[]): Tree => tree(operator, operands, { type: bool });
export const not = (condition: Tree): Tree => test('not', condition);
export const all = (conditions: readonly Tree[]): Tree => test('and', truth(true), truth(true), ...conditions);
export const choose = (condition: Tree, then: Tree, otherwise: Tree): Tree =>
  tree('if', [condition, then, otherwise], { type: typeOf(then) });

/** It holds each value of each integer type, and its negative. */
export const wide = integerType(130n, true);

export const isAtMost = (value: Tree, bound: bigint): Tree => test('<=', cast(value, wide), constant(bound, wide));
export const isAtLeast = (value: Tree, bound: bigint): Tree => test('>=', cast(value, wide), constant(bound, wide));
export const isWithin = (value: Tree, bound: bigint): Tree => all([isAtMost(value, bound), isAtLeast(value, -bound)]);
