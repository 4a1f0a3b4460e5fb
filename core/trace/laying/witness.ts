import { subobjectsAt } from '../../program/types';
import { changeIn } from '../changes';
import { type Givings, overlaps } from '../givings';
import type { Memory } from '../memory/memory';
import type { Path } from '../path';
import type { Terms } from '../terms';
import { partOf, wholeOf } from '../values';
import type { Witness } from './walk';

/** Answers the walk from the values that the trace has given so far. */
export function witnessOf(path: Path, terms: Terms, givings: Givings, memory: Memory): Witness {
  return {
    holds(tick) {
      const { condition } = path.instructionAt(tick);
      return condition && terms.holds(condition, { tick, step: path.stepAt(tick) });
    },
    belongs(step, first) {
      const target = path.instructionAt(path.tickOf(first)).assignments[0]?.target;
      const [own, written] = [target && terms.evaluate(target, givings.whenRead(first)), givings.placeOf(step)];
      // Padding is no place.
      if (!written) return true;
      if (own?.kind !== 'place') return !changeIn(memory, written, step);
      const isRepeated = (): boolean => {
        for (let at = first; at < step; at++) {
          const earlier = givings.placeOf(at);
          if (earlier?.offset === written.offset && earlier.type === written.type) return true;
        }
        return false;
      };
      const isInside = overlaps(own, written) && written.type.bits < own.type.bits;
      if (isInside && !isRepeated() && own.type.kind !== 'array') return true;
      if (
        isInside &&
        givings.placeOf(first)?.offset === written.offset &&
        step === first + 1 &&
        own.type.kind !== 'array'
      )
        return true;
      const around = [...subobjectsAt(own.object.type, own.offset)].find(
        ({ type }) => type.kind === 'array' || (type.kind === 'record' && type.union),
      );
      const mayRepeat =
        isInside || (around && overlaps(partOf(wholeOf(own.object), around.type, around.offset), written));
      return !!mayRepeat && !changeIn(memory, written, step);
    },
  };
}
