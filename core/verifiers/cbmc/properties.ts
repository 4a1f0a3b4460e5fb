import type { CbmcResult, ListedProperty } from '../../formats/cbmc-output';
import { isBuiltIn } from '../../model/location';
import type { Property, PropertyKind, PropertyStatus } from '../../model/property';
import type { SourceLocator } from '../../source/locator';
import { withContractsTold } from './bookkeeping';

const statuses = new Map<string, PropertyStatus>([
  ['SUCCESS', 'proved'],
  ['FAILURE', 'failed'],
]);

/** Results carry a description only when they fail; `listed` has the others, unwinding assertions aside. */
export async function toProperties(
  results: readonly CbmcResult[],
  listed: readonly ListedProperty[],
  locator: SourceLocator,
): Promise<Property[]> {
  const descriptions = new Map(listed.map(({ id, description }) => [id, description]));
  const properties = await Promise.all(
    results.map(async ({ id, status, description, location, trace }) => ({
      id,
      description: description ?? descriptions.get(id) ?? describeById(id),
      kind: location && isBuiltIn(location.file) && kindOf(id) === 'assertion' ? 'check' : kindOf(id),
      status: statuses.get(status) ?? 'unknown',
      hasTrace: status === 'FAILURE' && trace !== undefined,
      location: await locator.localise(location),
    })),
  );
  return withContractsTold(properties);
}

export function kindOf(id: string): PropertyKind {
  if (/\.unwind\.\d+$|\.recursion(\.\d+)?$/.test(id)) return 'unwinding';
  return /\.(assertion|postcondition|precondition|loop_invariant\w*)\.\d+$/.test(id) ? 'assertion' : 'check';
}

/** The function that a `no-body` property is about. */
export function missingBody(id: string): string | undefined {
  return /\.no-body\.(.+)$/.exec(id)?.[1];
}

function describeById(id: string): string {
  const callee = missingBody(id);
  if (callee) return `no body for callee ${callee}`;
  if (kindOf(id) === 'unwinding') {
    const loop = /\.unwind\.(\d+)$/.exec(id)?.[1];
    return loop ? `unwinding assertion loop ${loop}` : 'recursion unwinding assertion';
  }
  const propertyClass = /\.([^.]+)\.\d+$/.exec(id)?.[1]?.replace(/[_-]/g, ' ') ?? 'assertion';
  return kindOf(id) === 'assertion' || propertyClass === 'assertion' ? propertyClass : `${propertyClass} check`;
}
