// The inputs of a counterexample, as questions need them.
import { isDeepStrictEqual } from 'node:util';
import type { Explainer } from '../explain/explainer';
import type { Input } from '../explain/input';
import type { GotoModel } from '../formats/goto/model';
import { parseExpression } from '../formats/notation/expressions';
import type { Trace } from '../languages/inspector';
import type { Run } from '../model/run';
import { isAggregate } from '../program/types';
import { partHit } from '../trace/changes';
import { attempt } from '../trace/evaluator';
import { keptIn } from '../verifiers/kept';
import { Captures } from './captures';
import type { NamedInput } from './conditions';
import type { Shrinkable } from './shrink';
import type { Subject } from './subject';

type Inputs = Pick<Explainer, 'inputs' | 'isRelevant' | 'nameOf' | 'slice'>;

/** A session may outlast the stored copy of an answer. */
const programs = new WeakMap<Trace, GotoModel>();

const [mostShrunk, small] = [32, 8n];
const sizeName = /size|len|cap|count|alloc|cursor|ind(ex)?|idx|offset|mark|num|max|start|end|\b[ijkn]$/i;

/**
 * Those that matter come first, as a name may be that of several.
 * @param run the one that the trace is of
 */
export async function namedInputs(subject: Subject, run: Run, trace: Trace, explainer: Inputs): Promise<NamedInput[]> {
  const traced =
    programs.get(trace) ??
    (run.results === subject.run.results ? subject.model : await keptIn(run.results ?? '').program?.());
  if (!traced) return [];
  programs.set(trace, traced);
  const captures = new Captures(trace, traced, subject.model, subject.compiler);
  return explainer.inputs
    .toSorted((a, b) => Number(explainer.isRelevant(b)) - Number(explainer.isRelevant(a)))
    .map((input) => ({ name: explainer.nameOf(input), capture: () => captures.of(input) }));
}

interface Integer {
  input: Input;
  /** From the input to the number: `.size`, `[2]` or nothing. */
  path: string;
  magnitude: bigint;
  isByte: boolean;
}

export const isLarge = ({ magnitude, isByte }: Integer): boolean => magnitude > small && !isByte;

/** The integers among the inputs that matter. A zero is one too, or it would grow as the others shrink. */
export function numbersIn(trace: Trace, explainer: Inputs): Integer[] {
  return explainer.slice.inputs
    .filter((input) => explainer.isRelevant(input))
    .flatMap((input) => {
      const { value, step } = input;
      if (value.kind !== 'place') return [];
      const parts =
        isAggregate(value.type) && value.type === value.object.type
          ? (explainer.slice.partsRead.get(input) ?? []).map((part) => partHit(part, ''))
          : [{ name: '', place: value }];
      return [...new Map(parts.map(({ name, place }) => [name, place]))].flatMap(([path, place]) => {
        const own = trace.terms.read(place, step);
        const isNumber = own.kind === 'integer' && own.type.style !== 'bool' && !own.type.enumerators;
        return isNumber
          ? { input, path, magnitude: own.value < 0n ? -own.value : own.value, isByte: own.type.bits <= 8n }
          : [];
      });
    });
}

export function shrinkablesOf(
  subject: Subject,
  trace: Trace,
  explainer: Inputs,
  numbers: readonly Integer[],
): Shrinkable[] {
  const captures = new Captures(trace, subject.model, subject.model, subject.compiler);
  const found: Shrinkable[] = [];
  for (const { input, path, magnitude, isByte } of numbers
    .toSorted((a, b) => (a.magnitude > b.magnitude ? -1 : 1))
    .slice(0, mostShrunk)) {
    const whole = captures.of(input);
    const value =
      whole &&
      attempt(() =>
        subject.compiler.value(
          parseExpression(`it${path}`, () => false),
          (one) => (one.kind === 'name' ? whole.value : undefined),
        ),
      );
    const isKnown = ({ capture }: Shrinkable): boolean =>
      capture.point.instruction === whole?.point.instruction && isDeepStrictEqual(capture.value, value);
    // The greatest of a place comes first, and stands for all that is chosen there.
    if (whole && value && !found.some(isKnown))
      found.push({
        capture: { ...whole, value },
        magnitude,
        isSize: !isByte && sizeName.test(path || explainer.nameOf(input).replace(/.*(\.|->)/, '')),
      });
  }
  return found;
}
