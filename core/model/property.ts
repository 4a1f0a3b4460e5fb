import type { Location } from './location';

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
}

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

export function needsAttention({ status }: Property): boolean {
  return status !== 'proved' && status !== 'covered';
}

/** Reads like `2 failed, 14 proved`. */
export function countStatuses(properties: readonly Property[]): string {
  return propertyStatuses
    .map((status) => ({ status, count: properties.filter((property) => property.status === status).length }))
    .filter(({ count }) => count > 0)
    .map(({ status, count }) => `${count} ${status}`)
    .join(', ');
}
