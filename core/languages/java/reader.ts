import { countBelow } from '../../model/collections';
import { parseMethod } from '../../model/java-names';
import { type Access, type Call, type Effects, joined, type Reads } from '../../source/effects';
import { constructorName } from '../../source/java/effects';
import type { JavaStatement } from '../../source/java/statements';
import type { Statement } from '../../source/outline';
import type { Frame } from '../../trace/execution';
import { allReads } from '../../program/rough/checks';
import type { Needs } from '../../explain/flow';
import { pointeesOf } from '../../trace/memory/pointees';
import type { Line } from '../../program/lines';
import { wholeOf } from '../../trace/memory/objects';
import type { Stop } from '../../trace/timeline';
import type { Place, Value } from '../../trace/values';
import type { JavaTrace } from './trace';

/** A step within a visit, at which something is read. */
export interface Reading {
  visit: Stop;
  step: number;
  needs: Needs;
}

export const isJava = (statement: Statement): statement is JavaStatement => 'effects' in statement;
export const effectsOn = (line: Line): Effects[] => line.statements?.filter(isJava).map(({ effects }) => effects) ?? [];
export const callsOn = (line: Line): Call[] => effectsOn(line).flatMap(({ calls }) => calls);
export const methodName = ({ callee }: Frame): string => parseMethod(callee.identifier)?.name ?? '';

/** All that a line reads, with the receivers and arguments of its calls. */
export const everythingOn = (line: Line): Reads =>
  joined(allReads(effectsOn(line)), ...callsOn(line).flatMap(({ through }) => through ?? []));

/** Resolves what the source reads against the state at a step. */
export class Reader {
  constructor(private readonly trace: JavaTrace) {}

  /** @param isDeep whether all that the values lead to is read as well */
  add({ accesses, calls }: Reads, reading: Reading, isDeep = false): void {
    const { visit, step } = reading;
    // A call or another assignment of the line may have changed a value since it was read.
    const mayHaveChanged = effectsOn(visit.line).flatMap((one) => [...one.calls, ...one.assignments]).length > 1;
    for (const at of mayHaveChanged && visit.step < step ? [visit.step, step] : [step])
      for (const access of accesses) if (!access.isAddress) this.#addAccess(access, { ...reading, step: at }, isDeep);
    for (const call of calls) this.#addResult(call, reading, isDeep || accesses.some(({ isUnstable }) => isUnstable));
  }

  addArguments({ args, through }: Call, reading: Reading): void {
    this.add(joined(...args, ...(through ? [through] : [])), reading, true);
  }

  valueOf({ text, isUnstable }: Pick<Access, 'text' | 'isUnstable'>, visit: Stop, step: number): Value | undefined {
    const { trace } = this;
    return isUnstable ? undefined : trace.attempt(() => trace.evaluate(text, trace.visits.momentIn(visit, step)));
  }

  /** The calls that a call of the source has made by a step. One of a lambda or a method reference has another name. */
  framesOf(call: Call, { visit, step }: Omit<Reading, 'needs'>): Frame[] {
    const { visits } = this.trace;
    const made = visits.callsIn(visit.frame, visit.step, Math.max(step + 1, visits.endOf(visit)));
    const named = made.filter((frame) => methodName(frame) === call.callee);
    const names = ['<clinit>', ...callsOn(visit.line).map(({ callee }) => callee)];
    const unnamed = call.callee === constructorName ? [] : made.filter((frame) => !names.includes(methodName(frame)));
    return (named.length > 0 ? named : unnamed).filter(({ start }) => start <= step);
  }

  /** The step that gives a call's result. */
  resultOf(frame: Frame): { place: Place; step: number } | undefined {
    const { execution, objects } = this.trace;
    const variable = execution.resultOf(frame.callee);
    const step = variable?.writes[countBelow(variable.writes, frame.end) - 1];
    if (!variable || step === undefined || execution.frameAt(step) !== frame) return undefined;
    return { place: wholeOf(objects.global(variable)), step };
  }

  /** An array's length is decided where it is made. */
  addLength(array: Value | undefined, { step, needs }: Reading): void {
    const object = array && this.trace.references.objectOf(array, step);
    if (object?.type.kind === 'array') needs.steps.push(object.born);
  }

  #addAccess(access: Access, reading: Reading, isDeep: boolean): void {
    const { scopes, objects, visits } = this.trace;
    const { visit, step, needs } = reading;
    const value = this.valueOf(access, visit, step);
    if (value?.kind === 'place') {
      needs.reads.push({ place: value, step, text: access.text, members: access.members });
      if (isDeep) this.#addPointees(value, reading);
    } else if (value?.kind === 'integer' && access.members[0] === 'length') {
      this.addLength(this.valueOf({ text: access.text.replace(/\.\s*length$/, '') }, visit, step), reading);
    } else if (!value) {
      // It may be a static field that is inherited or imported.
      const statics = scopes.statics.filter(({ baseName }) => [...access.names, ...access.members].includes(baseName));
      const named = access.names.map((name) => scopes.lookUp(name, visits.momentIn(visit, step)));
      for (const place of [...named, ...statics.map((variable) => wholeOf(objects.global(variable)))]) {
        if (place?.kind !== 'place') continue;
        needs.reads.push({ place, step });
        this.#addPointees(place, reading);
      }
    }
  }

  #addPointees(place: Place, { step, needs }: Reading): void {
    for (const object of pointeesOf(this.trace, place, step)) needs.reads.push({ place: wholeOf(object), step });
  }

  #addResult(call: Call, reading: Reading, isDeep: boolean): void {
    const frames = this.framesOf(call, reading);
    for (const result of frames.flatMap((frame) => this.resultOf(frame) ?? [])) {
      reading.needs.steps.push(result.step);
      if (isDeep) this.#addPointees(result.place, { ...reading, step: result.step + 1 });
    }
    if (call.through) this.add(call.through, reading);
    // What is passed to a constructor reaches whoever reads the new object's fields.
    if (frames.length === 0 || (isDeep && call.callee === constructorName)) this.addArguments(call, reading);
  }
}
