import { resolve } from 'node:path';
import type { Errand } from '../core/run/errands';
import { RunQueue } from '../core/run/queue';
import type { RunOptions } from '../core/verifiers/verifier';

export interface ToolFlags {
  cbmc?: string;
  kani?: string;
}

export function toolsFrom({ cbmc, kani }: ToolFlags): RunOptions['tools'] {
  // A verifier runs in its project's folder, where a relative path would mean something else.
  const anchored = (path: string | undefined): string | undefined =>
    path && /[\\/]/.test(path) ? resolve(path) : path;
  return { cbmc: anchored(cbmc), kani: anchored(kani) };
}

/** If the command is interrupted, the guard that outlives it ends the verifier. */
export function errandFor(flags: ToolFlags): Errand {
  return {
    queue: new RunQueue(),
    base: process.cwd(),
    options: { tools: toolsFrom(flags) },
    signal: new AbortController().signal,
  };
}
