import type { Steps } from '../model/steps';
import { UserError } from '../model/user-error';
import { Mismatch } from '../trace/laying/walk';
import { openC } from './c/open';
import type { Trace, TraceOptions } from './inspector';

/**
 * A counterexample in the terms of the language that its program was written in. If it does not lie over the program
 * that is given, it is opened without, and `misfit` says why.
 */
export async function openTrace(steps: Steps, options: TraceOptions): Promise<{ trace: Trace; misfit?: string }> {
  if (steps.length === 0) throw new UserError('The trace has no steps. Run the proof again with --trace.');
  const open = await openerOf(steps);
  // A trace with threads has its calls out of order, and other formats than XML do not say which variable a step writes.
  const isWalkable =
    steps.hasIdentifiers &&
    !steps.omits.hiddenSteps &&
    !steps.omits.branches &&
    steps.sites.every(({ thread }) => thread === 0);
  try {
    return { trace: await open(steps, isWalkable ? options : { ...options, goto: undefined }) };
  } catch (error) {
    if (!(error instanceof Mismatch)) throw error;
    return { trace: await open(steps, { ...options, goto: undefined }), misfit: error.message };
  }
}

async function openerOf({ sites }: Steps): Promise<typeof openC> {
  if (sites.some((site) => site.kind === 'call' && site.callee.identifier.startsWith('java::')))
    return (await import('./java/open')).openJava;
  return sites.some(({ location }) => location?.file.endsWith('.rs')) ? (await import('./rust/open')).openRust : openC;
}
