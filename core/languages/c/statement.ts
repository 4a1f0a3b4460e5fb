import { only } from '../../model/collections';
import type { Statement } from '../../source/outline';
import { Evaluator } from '../../trace/evaluator';
import type { Frame } from '../../trace/execution';
import type { CTrace } from './trace';
import { partOf, type Place, type Value } from '../../trace/values';
import { parametersOf, wholeOf } from '../../trace/memory/objects';

// Where a trace leaves something open, the statement that a step comes from is evaluated again.

interface Assigned {
  place: Place;
  values: string[];
}

/** What the assignments on a step's line write to, unless one of them cannot be evaluated. */
export function assignedPlaces(trace: CTrace, step: number): Assigned[] | undefined {
  const assignments = statementsAt(trace, step)?.flatMap((statement) => statement.assignments) ?? [];
  const variable = trace.execution.variableAt(step);
  const assigned: Assigned[] = [];
  for (const { target, values } of assignments) {
    // Another variable, which may not be declared yet.
    if (/^[\w$]+$/.test(target) && target !== variable?.baseName && !trace.sources.isCpp) continue;
    // In `*p++ = x`, CBMC moves the pointer before it stores.
    const place = evaluateAt(trace, step, target.replace(/^\*(\w+)\+\+$/, '*($1 - 1)'), 'evaluate');
    if (place?.kind !== 'place') return undefined;
    assigned.push({ place, values });
  }
  return assigned;
}

/** The values that the source says `step` may have put into a scalar `place`. */
export function valuesFromSource(trace: CTrace, step: number, place: Place): Value[] | undefined {
  const { execution, memory, objects } = trace;
  const frame = execution.frameAt(step);
  const { variable } = place.object;
  const read = (at: number, texts: string[], inside: bigint): Value[] | undefined => {
    const values = texts.map((text) => {
      const value = evaluateAt(trace, at, text, 'evaluate');
      const isCopied = value?.kind === 'place' && value.type.kind === 'record';
      return isCopied
        ? texts.length > 1
          ? undefined
          : memory.load(partOf(value, place.type, inside), at)
        : evaluateAt(trace, at, text, 'load');
    });
    return texts.length > 0 && values.every((value) => value !== undefined && value.kind !== 'unknown')
      ? values
      : undefined;
  };

  if (step < frame.body) return read(frame.start, argumentTexts(trace, frame, place), place.offset);
  if (variable === execution.resultOf(frame.callee)) {
    if (trace.language.isLibrary(frame.callee))
      return parametersOf(trace, frame)
        .slice(0, 1)
        .map((first) => memory.load(first, step));
    return read(step, statementsAt(trace, step)?.flatMap(({ returns }) => returns) ?? [], place.offset);
  }
  const assigned = assignedPlaces(trace, step);
  const covers = ({ place: target }: Assigned): boolean =>
    target.object === place.object && target.offset <= place.offset && place.offset < target.offset + target.type.bits;
  const covering = assigned?.filter(covers) ?? [];
  if (covering.length > 0) {
    const values = covering.map((target) => read(step, target.values, place.offset - target.place.offset));
    return values.includes(undefined) ? undefined : values.flatMap((some) => some ?? []);
  }
  // A write to one element repeats the others as they were.
  if (assigned?.some((target) => target.place.object === place.object)) return [memory.load(place, step)];
  const returned =
    step > 0 && trace.steps.site(step - 1).kind === 'return' && execution.resultOf(execution.frameAt(step - 1).callee);
  return returned
    ? [memory.load(partOf(wholeOf(objects.global(returned)), place.type, place.offset), step)]
    : undefined;
}

function argumentTexts(trace: CTrace, frame: Frame, parameter: Place): string[] {
  const calls = statementsAt(trace, frame.start)?.flatMap((statement) => statement.calls) ?? [];
  const parameters = parametersOf(trace, frame).filter(({ object }) => object.variable?.baseName !== 'this');
  const index = parameters.findIndex(({ object }) => object === parameter.object);
  const named = calls.filter(({ callee }) => callee === trace.language.functionName(frame.callee));
  // A call through a pointer has another name, but so has a macro, which may pass other arguments.
  const indirect = calls.filter(
    ({ callee }) => evaluateAt(trace, frame.start, callee, 'load')?.kind === 'function' && !trace.functionNamed(callee),
  );
  const texts = [...named, ...indirect].flatMap(({ args }) => args[index] ?? []);
  return parameter.type.kind === 'pointer' && parameter.type.reference ? texts.map((text) => `&(${text})`) : texts;
}

function statementsAt(trace: CTrace, step: number): Statement[] | undefined {
  return trace.sources.statementsAt(trace.steps.site(step).location);
}

function evaluateAt(trace: CTrace, step: number, text: string, how: 'evaluate' | 'load'): Value | undefined {
  const moment = trace.momentAt(step);
  const evaluator = new Evaluator(trace, step, {
    lookUp: (name) => trace.scopes.lookUp(name, moment),
    call: (name) => {
      // Of two calls of one function on a line, only the later's result is left.
      const calls = statementsAt(trace, step)?.flatMap((statement) =>
        statement.calls.filter(({ callee }) => callee === name),
      );
      const callee = only(calls ?? []) && trace.functionNamed(name);
      const result = callee && trace.execution.resultOf(callee);
      return result && wholeOf(trace.objects.global(result));
    },
  });
  return trace.attempt(() => evaluator[how](trace.parse(text, moment)));
}
