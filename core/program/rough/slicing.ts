import { initialiser } from '../../model/calls';
import type { Steps } from '../../model/steps';

/** CBMC's output does not say that it was sliced, but its own globals then lose their initialisation. */
export function looksSliced({ sites }: Steps): boolean {
  const written = new Set(sites.map((site) => site.kind === 'assignment' && site.identifier));
  const hasInitialiser = sites.some((site) => site.kind === 'call' && site.callee.identifier === initialiser);
  return (
    hasInitialiser &&
    !['rounding_mode', 'dead_object', 'deallocated', 'memory_leak'].every((name) => written.has(`__CPROVER_${name}`))
  );
}
