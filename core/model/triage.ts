import { byUrgency, isFault, type Property } from './property';
import type { Outcome } from './run';

type Triaged = Pick<Outcome, 'properties' | 'causes'>;

export interface RootFailure {
  root: Property;
  follows: Property[];
}

/** Every failure of a run, once: each root, earliest first, with its symptoms. One that was not triaged is a root. */
export function rootFailures({ properties, causes = [] }: Triaged): RootFailure[] {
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

/** All properties in the order in which their traces are worth a look: roots, symptoms, and the rest. */
export function byInterest(outcome: Triaged): Property[] {
  const roots = rootFailures(outcome);
  const others = outcome.properties.filter((property) => !isFault(property)).sort(byUrgency);
  return [...roots.map(({ root }) => root), ...roots.flatMap(({ follows }) => follows), ...others];
}

/** The properties that can be debugged, the one to open by default first. */
export function withTraces({ properties = [], causes }: Partial<Triaged> = {}): Property[] {
  return properties.some(hasTrace) ? byInterest({ properties, causes }).filter(hasTrace) : [];
}

const hasTrace = (property: Property): boolean => property.hasTrace;
