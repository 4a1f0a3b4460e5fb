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
  /** What the views call it, where the verifier's description is hard to read. */
  title?: string;
  /** Whether it is about a tool's own instrumentation, or is a dead copy of another. It is listed only if it fails. */
  bookkeeping?: boolean;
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

export const labelOf = ({ title, description }: Property): string => title ?? description;

/** An id without the name that a function gets under contract. Whatever takes an id takes this too. */
export const shownId = (id: string): string =>
  id.replace(/_wrapped_for_contract_checking|^__CPROVER_contracts_original_/, '');

/** Those that the views list and count. */
export const listedOf = (properties: readonly Property[]): Property[] =>
  properties.filter((property) => !property.bookkeeping || isFault(property));

/** A write out of bounds breaks an assigns clause too, but it is the bounds that tell why. */
const isOfClause = ({ status, kind, title }: Property): boolean => status === 'failed' && kind === 'check' && !!title;

/** Failures first, and among them the user's own assertions. */
export function byUrgency(a: Property, b: Property): number {
  return (
    propertyStatuses.indexOf(a.status) - propertyStatuses.indexOf(b.status) ||
    Number(!!a.bookkeeping) - Number(!!b.bookkeeping) ||
    propertyKinds.indexOf(a.kind) - propertyKinds.indexOf(b.kind) ||
    Number(isOfClause(a)) - Number(isOfClause(b))
  );
}

export function needsAttention({ status, expected, inLibrary, bookkeeping }: Property): boolean {
  return (
    status !== 'proved' && status !== 'covered' && !expected && (!(inLibrary || bookkeeping) || status === 'failed')
  );
}

/** Reads like `2 failed, 14 proved`. */
export function countStatuses(properties: readonly Property[]): string {
  return [
    ...groupBy(listedOf(properties).sort(byUrgency), ({ status, expected }) =>
      expected ? 'failed as expected' : status,
    ),
  ]
    .map(([status, alike]) => `${alike.length} ${status}`)
    .join(', ');
}
