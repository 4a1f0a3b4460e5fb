import { fromBytes } from '../../model/text';
import { attempt, Evaluator, type Store } from '../evaluator';
import type { Execution } from '../execution';
import type { Locals } from '../locals';
import type { Path } from '../path';
import type { Terms } from '../terms';
import { type Value, wholeOf } from '../values';
import type { Objects } from './objects';
import type { TargetClues } from './placer';

/** Settles what the target of a step leaves open, from the values before it and from its instruction. */
export function targetClues(
  execution: Execution,
  path: Path,
  { objects, locals, store, terms }: { objects: Objects; locals: Locals; store: Store; terms: () => Terms },
): TargetClues {
  const { steps } = execution;
  return {
    integer(expression, step) {
      const start = path.startOf(step);
      const lookUp = (name: string): Value | undefined => {
        const [own, frame] = [fromBytes(name).replaceAll('$$', '::'), execution.frameAt(step)];
        const variable = execution.variables.get(`symex_dynamic::${name}`) ?? execution.variables.get(own);
        const object =
          (!own.includes('::') && locals.named(own, frame, start)) || (variable && objects.of(variable, frame, start));
        return object && wholeOf(object);
      };
      const call = (callee: string, [pointer]: Value[]): Value | undefined => {
        if (
          callee !== '__CPROVER_POINTER_OFFSET' ||
          pointer?.kind !== 'pointer' ||
          pointer.object?.type.exact === false
        )
          return undefined;
        return { kind: 'integer', type: store.model.difference, value: pointer.offset / 8n };
      };
      const value = attempt(() => new Evaluator(store, step, { lookUp, call, isRecorded: true }).load(expression));
      return value?.kind === 'integer' ? value.value : undefined;
    },
    assigned(step) {
      const tick = path.tickOf(step);
      const target = path.isSure(step) ? path.instructionAt(tick).assignments[0]?.target : undefined;
      const variable = execution.variableAt(step);
      const isArgument = variable && step < execution.frameAt(step).body;
      const object =
        (isArgument || (variable?.storage === 'heap' && path.startOf(step) === variable.writes[0])) &&
        objects.of(variable, execution.frameAt(step), step + 1);
      const place = object ? wholeOf(object) : target && terms().evaluate(target, { tick, step: path.startOf(step) });
      return place?.kind === 'place' && place.object.variable === variable
        ? { ...place, bits: place.type.bits }
        : undefined;
    },
    repeats(step) {
      const start = path.startOf(step);
      const all = Array.from({ length: path.endOf(step) - start }, (_, index) => start + index);
      return all.filter((other) => steps.targetIds.at(other) === steps.targetIds.at(step));
    },
  };
}
