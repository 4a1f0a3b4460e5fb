import { isAggregate, subobjectsAt } from '../../program/types';
import { changeIn } from '../changes';
import { type Givings, overlaps } from '../givings';
import type { Memory } from '../memory/memory';
import type { Path } from '../path';
import type { Terms } from '../terms';
import { partOf, type Place, wholeOf } from '../values';
import type { Witness } from './walk';

/** Answers the walk from the values that the trace has given so far. */
export function witnessOf(path: Path, terms: Terms, givings: Givings, memory: Memory, hasEchoes: boolean): Witness {
  return {
    holds(tick) {
      const { condition } = path.instructionAt(tick);
      return condition && terms.holds(condition, { tick, step: path.stepAt(tick) });
    },
    belongs(step, first) {
      const target = path.instructionAt(path.tickOf(first)).assignments[0]?.target;
      const [own, written] = [target && terms.evaluate(target, givings.whenRead(first)), givings.placeOf(step)];
      if (own?.kind !== 'place') return !written || !changeIn(memory, written, step);
      const repeated = repeatedWith(own);
      // Padding is no place.
      if (!written) return isAggregate(own.type) || !!repeated;
      const earlier = Array.from({ length: step - first }, (_, index) => givings.placeOf(first + index) ?? []).flat();
      if (!hasEchoes)
        return (
          isAggregate(own.type) &&
          overlaps(own, written) &&
          !earlier.some(({ offset, type }) => offset === written.offset && type === written.type)
        );
      const isNew = !earlier.some((place) => overlaps(place, written));
      if (overlaps(own, written) && isNew) return true;
      const mayRepeat =
        own.object === written.object
          ? (isAggregate(own.type) && overlaps(own, written)) || (!!repeated && overlaps(repeated, written))
          : isAggregate(written.object.type);
      return mayRepeat && !changeIn(memory, written, step);
    },
  };
}

/** The outermost array or union that a place is in. */
function repeatedWith({ object, offset }: Place): Place | undefined {
  const parts = [...subobjectsAt(object.type, offset)];
  const around = parts.find(({ type }) => type.kind === 'array' || (type.kind === 'record' && type.union));
  return around && partOf(wholeOf(object), around.type, around.offset);
}
