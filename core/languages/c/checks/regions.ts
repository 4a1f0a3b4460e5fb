// What is wrong with a pointer, by the trace. CBMC has six checks for that, and a wild pointer can fail any of them.
import type { Frame } from '../../../model/calls';
import { placeName } from '../../../model/location';
import { functionName, isLibrary } from '../../../program/names';
import type { Term } from '../../../program/program';
import { operandsOf, unconverted } from '../../../program/terms';
import { notInitialised } from '../../../trace/memory/writes';
import type { When } from '../../../trace/terms';
import { type MemoryObject, type Pointer, type Value, wholeOf } from '../../../trace/values';
import { asProse, code, counted, type Fact, prose, say, type Words } from '../../diagnosis';
import { objectName, operandFacts, variableName } from './operands';
import { originOf } from './origins';
import { locationOf, type Scene } from './scene';

export interface Fault {
  brief: string;
  /** What follows a verb such as `reads`. */
  where: string;
  facts: Fact[];
}

/** A pointer as the user's code has it. */
export interface Handle {
  name: string;
  term: Term;
  value: Value;
  when: When;
  home?: Frame;
}

export function handleOf(scene: Scene, given: Term, when: When, home?: Frame): Handle {
  const term = unconverted(given);
  const [name, own] = [scene.quote(term, when, home), scene.terms.load(term, when)];
  return { name, term, when, home, value: own.kind === 'integer' ? scene.terms.load(given, when) : own };
}

/** In bytes. */
export const sizeOf = ({ type }: MemoryObject): bigint | undefined =>
  type.exact && (type.kind !== 'array' || type.length !== undefined) ? type.bits / 8n : undefined;

/** Why a pointer leads to no living object, if it does not. */
export function lossOf(scene: Scene, handle: Handle): Fault | undefined {
  const { value, when } = handle;
  const name = code(handle.name);
  if (isUnset(scene, handle)) return wild({ ...prose(say`${name} was never given a value`), name: handle.name });
  if (value.kind === 'pointer' && !value.object && value.offset === 0n) return nullFault(scene, handle);
  if (value.kind === 'invalid' || (value.kind === 'pointer' && !value.object))
    return wild(prose(say`${name} points to no object`));
  if (value.kind !== 'pointer' || !value.object) return undefined;
  const release = scene.heap.releaseOf(value.object, when.step);
  if (release) return freed([prose(say`${name} was freed ${siteOf(scene, release)}`)]);
  const stop = { ...scene.timeline.failure, ...when };
  if (scene.memory.faultOf(wholeOf(value.object), when.step, stop) !== 'dangling') return undefined;
  const { frame } = value.object;
  const end =
    frame && frame.end < when.step
      ? say`ended when ${code(functionName(frame.callee))} returned`
      : say`is out of scope`;
  return dead([prose(say`${name} points to ${objectName(scene, value.object)}, which ${end}`)]);
}

const wild = (...facts: Fact[]): Fault => ({ brief: 'invalid pointer', where: 'through an invalid pointer', facts });
const freed = (facts: Fact[]): Fault => ({ brief: 'use after free', where: 'freed memory', facts });
const dead = (facts: Fact[]): Fault => ({ brief: 'dangling pointer', where: 'a variable that is gone', facts });
const nowhere = (facts: Fact[]): Fault => ({ brief: 'null pointer', where: 'through a null pointer', facts });

/** What CBMC's message says, for where the trace does not have the pointer. */
export function faultByMessage(message: string): Fault {
  if (message.includes('pointer NULL')) return nowhere([]);
  if (message.includes('deallocated')) return freed([]);
  if (message.includes('dead object')) return dead([]);
  if (/pointer invalid|integer address/.test(message)) return wild();
  if (message.includes('lower bound')) return { brief: 'out of bounds', where: 'before the start', facts: [] };
  if (message.includes('upper bound')) return { brief: 'out of bounds', where: 'past the end', facts: [] };
  return { brief: 'out of bounds', where: 'outside any valid object', facts: [] };
}

function isUnset(scene: Scene, { term, when, value }: Handle): boolean {
  if (value.kind === 'function' || (value.kind === 'pointer' && value.object)) return false;
  if (value.kind === 'unknown' && value.reason === notInitialised) return true;
  const origin = originOf(scene, term, when);
  const tick = origin?.when.tick ?? -1;
  return (
    !scene.path.isSliced && tick >= 0 && scene.path.instructionAt(tick).kind === 'declare' && origin?.way.length === 1
  );
}

function nullFault(scene: Scene, { name, term, when }: Handle): Fault {
  const origin = originOf(scene, term, when);
  let frame = origin && scene.execution.frameAt(origin.step);
  while (frame?.parent && isLibrary(frame.parent.callee) && frame.parent.parent) frame = frame.parent;
  const location = frame && /^(m|c|re)alloc$/.test(frame.callee.identifier) && locationOf(scene, frame.start);
  const why = frame && location ? say`, as ${frame.callee.identifier} failed at ${code(placeName(location))}` : [];
  return nowhere(name === 'NULL' ? [] : [{ ...prose(say`${code(name)} is NULL${why}`), name, value: 'NULL' }]);
}

/** Reads like `in discard at letter.c:9`. */
export function siteOf(scene: Scene, call: Frame): Words {
  const { line, frame } = scene.timeline.callOf(call) ?? {};
  if (!line || !frame) return ['earlier'];
  const place = code(placeName({ file: line.file.path, line: line.number }));
  return frame === scene.timeline.failure.frame
    ? say`at ${place}`
    : say`in ${code(functionName(frame.callee))} at ${place}`;
}

/** Reads like `text has 3 bytes`, or `rest has 1 of 8 bytes left`. */
export function roomOf(scene: Scene, name: string, { object, offset }: Pointer, stride = 1n): Fact[] {
  const [size, at] = [object && sizeOf(object), offset / 8n];
  if (!object || size === undefined) return [];
  const [unit, each] = stride > 1n && size % stride === 0n && at % stride === 0n ? ['element', stride] : ['byte', 1n];
  const whole = counted(size / each, unit);
  if (at === 0n) return [prose(say`${code(name.replace(/^&/, ''))} has ${whole}`)];
  if (at > 0n && at < size) return [prose(say`${code(name)} has ${(size - at) / each} of ${whole} left`)];
  const owner = variableName(object) ? objectName(scene, object) : ['a block'];
  return [prose(say`${code(name)} is at offset ${at / each} of ${owner}, which has ${whole}`)];
}

/** Why some bytes from a pointer on are not all within its object, if they are not. */
export function excessOf({ object, offset }: Pointer, bytes: bigint): string | undefined {
  const [size, at] = [object && sizeOf(object), offset / 8n];
  if (size === undefined) return undefined;
  if (at < 0n) return `${counted(-at, 'byte')} before the start`;
  return at + bytes > size ? `${counted(at + bytes - size, 'byte')} past the end` : undefined;
}

/** Why the bytes from a pointer on may not be touched, if they may not. */
export function regionFault(scene: Scene, handle: Handle, bytes: bigint | undefined): Fault | undefined {
  const { value, term, when, home } = handle;
  const base = baseOf(scene, term, when);
  const start = base ? handleOf(scene, base, when, home) : handle;
  const loss = lossOf(scene, start);
  if (loss || value.kind !== 'pointer') return loss;
  const where = excessOf(value, bytes ?? 0n);
  const offsets = base ? operandFacts(scene, offsetsIn(scene, term, base, when), when, home) : [];
  const room = start.value.kind === 'pointer' ? roomOf(scene, start.name, start.value) : [];
  return where ? { brief: 'out of bounds', where, facts: [...offsets.map(asProse), ...room] } : undefined;
}

/** What a sum adds to its pointer. */
export function offsetsIn(scene: Scene, sum: Term, base: Term, when: When): Term[] {
  if (sum === base) return [];
  const isPointer = (term: Term): boolean => scene.terms.evaluate(term, when).type?.kind !== 'integer';
  return operandsOf(sum).flatMap((part) =>
    isPointer(part) || sum.kind === 'unary' ? offsetsIn(scene, unconverted(part), base, when) : [part],
  );
}

/** The pointer that a sum starts from. */
export function baseOf(scene: Scene, term: Term, when: When): Term | undefined {
  if (term.kind === 'unary' && term.operator === '&') {
    const place = unconverted(term.operand);
    const inner = place.kind === 'unary' && place.operator === '*' ? unconverted(place.operand) : undefined;
    return inner && (baseOf(scene, inner, when) ?? inner);
  }
  if (term.kind !== 'binary' || !'+-'.includes(term.operator)) return undefined;
  const left = unconverted(scene.terms.load(term.left, when).kind === 'integer' ? term.right : term.left);
  return baseOf(scene, left, when) ?? left;
}
