import { groupBy } from './collections';
import { isBuiltIn, type Location } from './location';

export const propertyStatuses = ['failed', 'unknown', 'unreachable', 'uncovered', 'covered', 'proved'] as const;
export type PropertyStatus = (typeof propertyStatuses)[number];

/**
 * Who asked for a property: the user, the verifier's own checks of the language's rules, or the
 * check that a loop or recursion was unwound far enough.
 */
export const propertyKinds = ['assertion', 'check', 'unwinding'] as const;
export type PropertyKind = (typeof propertyKinds)[number];

export interface Property {
  id: string;
  description: string;
  kind: PropertyKind;
  status: PropertyStatus;
  hasTrace: boolean;
  location?: Location;
  /** Whether its location is in a library, and so no place to show the user. */
  inLibrary?: boolean;
  /** Whether it is a failure that the harness asks for, as `should_panic` does. */
  expected?: boolean;
  /** Where in the run's folder its trace is, if that was fetched by a run of its own. */
  trace?: { file: string; property: string; document?: number };
}

/** The place in the user's code, if it has one. */
export function placeOf({ location, inLibrary }: Property): Location | undefined {
  return location && !inLibrary && !isBuiltIn(location.file) ? location : undefined;
}

export const isFault = ({ status, expected }: Property): boolean => status === 'failed' && !expected;

/** Failures first, and among them the user's own assertions. */
export function byUrgency(a: Property, b: Property): number {
  return (
    propertyStatuses.indexOf(a.status) - propertyStatuses.indexOf(b.status) ||
    propertyKinds.indexOf(a.kind) - propertyKinds.indexOf(b.kind)
  );
}

/** The properties that can be debugged, the one to open by default first. */
export function withTraces(properties: readonly Property[]): Property[] {
  return properties.filter((property) => property.hasTrace).sort(byUrgency);
}

export function needsAttention({ status, expected, inLibrary }: Property): boolean {
  return status !== 'proved' && status !== 'covered' && !expected && (!inLibrary || status === 'failed');
}

/** Reads like `2 failed, 14 proved`. */
export function countStatuses(properties: readonly Property[]): string {
  return [
    ...groupBy(properties.toSorted(byUrgency), ({ status, expected }) => (expected ? 'failed as expected' : status)),
  ]
    .map(([status, alike]) => `${alike.length} ${status}`)
    .join(', ');
}
