import type { Goal } from '../../formats/cbmc-output';
import { groupBy } from '../../model/collections';
import type { Location, RecordedLocation } from '../../model/location';
import type { Property } from '../../model/property';
import type { SourceLocator } from '../../source/locator';

/** A goal has a C++ function's scope and signature, and a result only its name. */
const plainName = (location: Location | undefined): string | undefined =>
  location?.function?.replace(/\(.*/, '').split('::').at(-1);

/** Whether each property is reached, as far as the goals of `--cover assertion` tell. */
export async function reachedProperties(
  properties: readonly Property[],
  goals: readonly Goal[],
  locator: SourceLocator,
): Promise<Map<Property, boolean>> {
  // Goals have ids of their own, so they are matched by place, text and order.
  const keyOf = ({ location, description }: { location?: Location; description: string }): string =>
    JSON.stringify([location?.file, location?.line, plainName(location), description]);
  const located = await Promise.all(
    goals.map(async (goal) => ({ ...goal, location: await locator.localise(goal.location) })),
  );
  const goalsByKey = groupBy(located, keyOf);
  const reached = new Map<Property, boolean>();
  for (const [key, alike] of groupBy(properties, keyOf)) {
    const own = inOrder(goalsByKey.get(key) ?? []);
    inOrder(alike).forEach((property, index) => {
      const candidates = own.length === alike.length ? own.slice(index, index + 1) : own;
      if (candidates.length > 0)
        reached.set(
          property,
          candidates.some(({ satisfied }) => satisfied),
        );
    });
  }
  return reached;
}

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
