import type { Trace } from '../languages/inspector';
import { groupBy } from '../model/collections';
import { conjunctsOf, isQuantified } from '../program/terms';
import { changeIn } from '../trace/changes';
import { overlaps } from '../trace/givings';
import { wholeOf } from '../trace/values';
import type { Dependences } from './dependences';
import type { Input } from './input';
import { Needs } from './reads';

/** That a failure rests on a state which a loop's invariant allows, and which the loop may never reach. */
export interface Weakness {
  /** The inputs that make up the state, and those of them of which the invariant says nothing. */
  allowed: Input[];
  free: Input[];
}

/** Gives nothing if the state is the one that the round before has really left. */
export function weaknessIn(
  { wording, path, memory }: Pick<Trace, 'wording' | 'path' | 'memory'>,
  dependences: Dependences,
  relevant: readonly Input[],
): Weakness | undefined {
  const isNew = ({ chosen, first, last }: Input): boolean => {
    for (let step = first; chosen && step < path.endOf(last); step++) if (changeIn(memory, chosen, step)) return true;
    return false;
  };
  const byLoop = groupBy(
    relevant.filter((input) => input.kind === 'some round' && isNew(input)),
    ({ first }) => wording.havocAt?.(first)?.id,
  );
  const weaknesses = [...byLoop.values()].map((allowed) => {
    const tests = (wording.havocAt?.(allowed[0]?.first ?? 0)?.assumed() ?? []).flatMap((tick) =>
      [path.instructionAt(tick).condition ?? []]
        .flat()
        .flatMap(conjunctsOf)
        .map((term) => ({ term, tick })),
    );
    // A quantifier may speak of any part of an object.
    const named = tests.flatMap(({ term, tick }) =>
      dependences
        .of([term], tick, new Needs(true))
        .reads.map(({ place }) => (isQuantified(term) ? wholeOf(place.object) : place)),
    );
    const isFree = ({ chosen }: Input): boolean => !!chosen && !named.some((place) => overlaps(place, chosen));
    return { allowed, free: allowed.filter(isFree) };
  });
  return weaknesses.findLast(({ free }) => free.length > 0) ?? weaknesses.at(-1);
}
