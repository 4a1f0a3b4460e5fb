import type { Execution } from '../execution';

export const slicedAway = 'it may have been written in a step that was sliced away';

/** CBMC's output does not say that it was sliced, but its own globals then lose their initialisation. */
export function looksSliced({ variables, frames }: Execution): boolean {
  const isInitialised = (name: string): boolean => variables.has(`__CPROVER_${name}`);
  const hasInitialiser = frames.some(({ callee }) => callee.identifier === '__CPROVER_initialize');
  return hasInitialiser && !['rounding_mode', 'dead_object', 'deallocated', 'memory_leak'].every(isInitialised);
}
