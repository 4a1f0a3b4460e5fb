import type { Expression } from '../../model/expression';
import type { DataModel } from '../../program/data-model';
import type { PointerType } from '../../program/types';
import { attempt, Evaluator, type Store } from '../evaluator';
import { type MemoryObject, type Pointer, type Value, wholeOf } from '../values';
import type { Pointers } from './memory';

export const withoutCasts = (expression: Expression): Expression =>
  expression.kind === 'cast' ? withoutCasts(expression.operand) : expression;

/** The symbol or literal that an address is counted from. */
export function rootOf(expression: Expression): Expression {
  if (expression.kind === 'cast' || expression.kind === 'unary') return rootOf(expression.operand);
  if (expression.kind === 'member' || expression.kind === 'index') return rootOf(expression.base);
  return expression.kind === 'binary' ? rootOf(expression.left) : expression;
}

/** The number that the solver gave an object, and the offset within it in bits. */
export function splitAddress(
  address: bigint,
  { offsetBits, pointerBits }: DataModel,
): { number: bigint; offset: bigint } {
  return {
    number: BigInt.asUintN(Number(pointerBits), address) >> offsetBits,
    offset: BigInt.asIntN(Number(offsetBits), address) * 8n,
  };
}

/** The pointer, if it is recorded as a number, as null or as invalid. */
export function unnamedTarget(
  pointers: Pick<Pointers, 'fromAddress'>,
  recorded: Expression,
  type: PointerType,
): Value | undefined {
  const bare = withoutCasts(recorded);
  if (bare.kind === 'integer') return pointers.fromAddress(bare.value, type);
  const root = rootOf(bare);
  if (root.kind !== 'name') return undefined;
  if (root.name === 'INVALID') return { kind: 'invalid', type };
  // An offset from null is in bytes, whatever the type says.
  const offset = bare.kind === 'binary' && bare.right.kind === 'integer' ? bare.right.value * 8n : 0n;
  return root.name === 'NULL' ? { kind: 'pointer', type, offset } : undefined;
}

/** The pointer that an address is, if the symbol in it stands for `object`. */
export function pointInto(
  store: Store,
  object: MemoryObject,
  recorded: Expression,
  type: PointerType,
  step: number,
): Pointer | undefined {
  const evaluator = new Evaluator(store, step, { lookUp: () => wholeOf(object), isRecorded: true });
  const value = attempt(() => loadAddress(evaluator, recorded));
  if (value?.kind !== 'pointer' || value.object !== object) return undefined;
  // A negative offset has wrapped around.
  const offset = BigInt.asIntN(Number(store.model.offsetBits) + 3, value.offset);
  // With no cast, CBMC vouches for the type, which is better than a name to look up.
  const declared = type.target();
  const target =
    rootIsCast(recorded) || object.literal || declared.name === 'void' || (declared.exact && object.type.exact)
      ? type.target
      : value.type.target;
  return { kind: 'pointer', type: { ...type, target }, object, offset: object.type.exact ? offset : value.offset };
}

/** Whether the address has another type than the part that it is counted from. */
const rootIsCast = (address: Expression): boolean =>
  address.kind === 'cast' || (address.kind === 'binary' && address.left.kind === 'cast');

/**
 * Evaluates an address of a trace, which is not always the C that it looks like. For one in the
 * middle of a part, CBMC names the part but adds the offset within the whole object: 13 bytes into
 * `s` is written `(char *)&s.third + 13`.
 */
function loadAddress(evaluator: Evaluator, recorded: Expression): Value | undefined {
  const sum = withoutCasts(recorded);
  const asWritten = (): Value => evaluator.load(sum);
  if (sum.kind !== 'binary' || sum.right.kind !== 'integer') return asWritten();
  const part = evaluator.load(withoutCasts(sum.left));
  if (part.kind !== 'pointer' || part.offset === 0n) return asWritten();

  const { bits, kind } = part.type.target();
  const offset = sum.right.value * (sum.left.kind === 'cast' ? 8n : bits);
  const isInsidePart = part.offset < offset && offset < part.offset + bits;
  if (sum.left.kind === 'cast' || sum.left.kind === 'unary' || sum.left.kind === 'binary') {
    if (!part.object?.type.exact) return undefined;
    return isInsidePart ? { ...part, offset } : asWritten();
  }
  // `(T *)(s.array + 1)` is both the second element and a place in a first one that is not aligned.
  return isInsidePart && recorded.kind === 'cast' && kind !== 'record' && kind !== 'array' ? undefined : asWritten();
}
