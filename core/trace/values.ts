import type { Frame } from '../model/calls';
import type { Expression } from '../model/expression';
import type { FloatType, IntegerType, PointerType, Type } from '../program/types';
import type { Variable } from './execution';

/** What an expression gives: a place in memory, which is yet to be read, or a scalar. */
export type Value = Place | Integer | Float | Pointer | FunctionPointer | Enumerator | InvalidPointer | Unknown;

export interface Place {
  kind: 'place';
  type: Type;
  object: MemoryObject;
  /** In bits. */
  offset: bigint;
}

export interface Integer {
  kind: 'integer';
  type: IntegerType;
  value: bigint;
}

export interface Float {
  kind: 'float';
  type: FloatType;
  value: number;
  /** The digits of a value that is too precise for `value`. */
  digits?: string;
}

export interface Pointer {
  kind: 'pointer';
  type: PointerType;
  /** Missing for null, and for an address that is just a number. */
  object?: MemoryObject;
  /** In bits. */
  offset: bigint;
}

export interface FunctionPointer {
  kind: 'function';
  type: Type;
  name: string;
}

/** A value of an enum that is known by name only, as its definition was not found. */
export interface Enumerator {
  kind: 'enumerator';
  type: Type;
  name: string;
}

/** A pointer that the verifier made up, to no object at all. */
export interface InvalidPointer {
  kind: 'invalid';
  type: Type;
}

export interface Unknown {
  kind: 'unknown';
  type?: Type;
  reason: string;
}

export const unknown = (reason: string, type?: Type): Unknown => ({ kind: 'unknown', reason, type });

export const partOf = (whole: Place, type: Type, offset: bigint): Place => ({
  ...whole,
  type,
  offset: whole.offset + offset,
});

/** A piece of storage: a global, one instance of a local, a heap block or a string literal. */
export interface MemoryObject {
  type: Type;
  variable?: Variable;
  /** The step that begins it; -1 for a static that no step writes. */
  born: number;
  /** The call that a local belongs to. */
  frame?: Frame;
  /** The thread that a thread-local belongs to. */
  thread?: number;
  literal?: Expression;
}

export const wholeOf = (object: MemoryObject): Place => ({ kind: 'place', type: object.type, object, offset: 0n });
