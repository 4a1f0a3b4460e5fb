import type { Goal } from '../../../formats/cbmc-output';
import type { Location, RecordedLocation } from '../../../model/location';

/** A goal has a C++ function's scope and signature, and a result only its name. */
const plainName = (location: Location | undefined): string | undefined =>
  location?.function?.replace(/\(.*/, '').split('::').at(-1);

function inOrder<T extends { id: string }>(items: readonly T[]): T[] {
  const numberOf = ({ id }: T): number => Number(/\d+$/.exec(id)?.[0]);
  return items.toSorted((a, b) => numberOf(a) - numberOf(b));
}

/** How far the harness gets, by the blocks of `--cover location`. */
export function progressOf(harness: string, blocks: readonly Goal[]): { ends: boolean; last?: RecordedLocation } {
  const own = inOrder(blocks.filter(({ location }) => plainName(location) === harness))
    .map((block) => {
      const lines = block.lines.filter(({ file }) => file === block.location?.file);
      return { ...block, last: lines.at(-1) ?? block.location };
    })
    .sort((a, b) => (a.last?.line ?? 0) - (b.last?.line ?? 0));
  return { ends: own.at(-1)?.satisfied ?? false, last: own.findLast(({ satisfied }) => satisfied)?.last };
}
