import type { Steps } from '../../model/steps';
import type { Trace, TraceOptions } from '../inspector';

export function openRust(steps: Steps, options: TraceOptions): Promise<Trace> {
  throw new Error(`${steps.length} ${options.showInternals}`);
}
