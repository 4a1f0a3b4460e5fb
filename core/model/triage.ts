import { byUrgency, isFault, type Property } from './property';
import type { Outcome } from './run';

export interface RootFailure {
  root: Property;
  follows: Property[];
}

/** Every failure of a run, once: each root, earliest first, with its symptoms. One that was not triaged is a root. */
export function rootFailures({ properties, causes = [] }: Pick<Outcome, 'properties' | 'causes'>): RootFailure[] {
  const left = new Map(properties.filter(isFault).map((property) => [property.id, property]));
  const take = (id: string): Property[] => {
    const property = left.get(id);
    left.delete(id);
    return property ? [property] : [];
  };
  const triaged = causes.flatMap(({ property, follows }) =>
    take(property).map((root) => ({ root, follows: follows.flatMap(take) })),
  );
  return [...triaged, ...[...left.values()].sort(byUrgency).map((root) => ({ root, follows: [] }))];
}
