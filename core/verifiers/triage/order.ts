import { getOrCreate } from '../../model/collections';
import type { Property } from '../../model/property';

export interface Positions {
  /** The name of its function. */
  harness?: string;
  /** Where a failure comes in the program, with each call spelled out. */
  positionOf?: (failure: Property) => number | undefined;
}

/** A tool's own checks, a bound that is too low and a missing body are faults of the proof, and not of the program. */
export const isReal = ({ id, bookkeeping, kind }: Property): boolean =>
  !bookkeeping && kind !== 'unwinding' && !id.includes('.no-body.');

/**
 * Earliest first, and the program's faults before those of the proof. Where neither the
 * program nor a path tells what is earlier, the code under proof comes before the harness.
 */
export function inOrder(
  groups: readonly Property[][],
  { harness = '', positionOf }: Positions,
  earlier: ReadonlyMap<string, readonly string[]> = new Map(),
): Property[][] {
  const tierOf = ([first]: Property[]): number => (first?.bookkeeping ? 2 : Number(!!first && !isReal(first)));
  const functions = new Map<string, number>();
  const keyOf = (group: Property[]): number[] => {
    const { function: name = '', line = 0 } = group[0]?.location ?? {};
    return [
      tierOf(group),
      Math.min(...group.map((one) => positionOf?.(one) ?? Number.MAX_SAFE_INTEGER)),
      Number(!!name && `::${name}`.endsWith(`::${harness}`)),
      getOrCreate(functions, name, () => functions.size),
      line,
    ];
  };
  const sorted = groups
    .map((group) => ({ group, key: keyOf(group) }))
    .sort((a, b) => a.key.map((part, index) => part - (b.key[index] ?? 0)).find(Boolean) ?? 0)
    .map(({ group }) => group);

  const groupOf = new Map(groups.flatMap((group) => group.map(({ id }) => [id, group] as const)));
  const [placed, seen] = [[] as Property[][], new Set<Property[]>()];
  const place = (group: Property[]): void => {
    if (seen.has(group)) return;
    seen.add(group);
    for (const other of group.flatMap(({ id }) => earlier.get(id) ?? []).map((id) => groupOf.get(id)))
      if (other && tierOf(other) <= tierOf(group)) place(other);
    placed.push(group);
  };
  sorted.forEach(place);
  return placed;
}
