import { UserError } from '../model/user-error';
import { CTrace } from './c/trace';
import { Execution } from '../trace/execution';
import type { Steps } from '../model/steps';
import type { Trace, TraceOptions } from '../trace/trace';

/** A counterexample in the terms of the language that its program was written in. */
export async function openTrace(steps: Steps, options: TraceOptions): Promise<Trace> {
  if (steps.length === 0) throw new UserError('The trace has no steps. Run the proof again with --trace.');
  if (steps.sites.some((site) => site.kind === 'call' && site.callee.identifier.startsWith('java::')))
    return (await import('./java/trace')).JavaTrace.open(steps, options);
  const isRust = steps.sites.some(({ location }) => location?.file.endsWith('.rs'));
  return (isRust ? (await import('./rust/trace')).RustTrace : CTrace).open(new Execution(steps), options);
}
