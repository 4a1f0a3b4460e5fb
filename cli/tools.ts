import { resolve } from 'node:path';
import { wordsOf } from '../core/formats/shell';
import { UserError } from '../core/model/user-error';
import type { Errand } from '../core/run/errands';
import { RunQueue } from '../core/run/queue';
import type { RunOptions } from '../core/verifiers/verifier';

export interface ToolFlags {
  cbmc?: string;
  kani?: string;
  launcher?: string;
}

export function meansFrom({ cbmc, kani, launcher = '' }: ToolFlags): Pick<RunOptions, 'tools' | 'launcher'> {
  const words = wordsOf(launcher);
  if (!words)
    throw new UserError('The launcher must be one command, without pipes or redirections. Put more into a script.');
  // A verifier runs in its project's folder, where a relative path would mean something else.
  const anchored = (path: string | undefined): string | undefined =>
    path && /[\\/]/.test(path) ? resolve(path) : path;
  return {
    tools: { cbmc: anchored(cbmc), kani: anchored(kani) },
    launcher: words.map((word, index) => (index === 0 && anchored(word)) || word),
  };
}

/** If the command is interrupted, the guard that outlives it ends the verifier. */
export function errandFor(flags: ToolFlags): Errand {
  return {
    queue: new RunQueue(),
    base: process.cwd(),
    options: meansFrom(flags),
    signal: new AbortController().signal,
  };
}
