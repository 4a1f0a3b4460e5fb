import type { Steps } from '../../model/steps';
import type { Trace, TraceOptions } from '../inspector';

export function openJava(steps: Steps, options: TraceOptions): Promise<Trace> {
  throw new Error(`${steps.length} ${options.showInternals}`);
}
