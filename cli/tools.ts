import { resolve } from 'node:path';
import { wordsOf } from '../core/formats/shell';
import { type ToolName, toolPaths } from '../core/model/tools';
import { UserError } from '../core/model/user-error';
import type { Errand } from '../core/run/errands';
import { RunQueue } from '../core/run/queue';
import type { RunOptions } from '../core/verifiers/verifier';

export interface ToolFlags extends Partial<Record<ToolName, string>> {
  launcher?: string;
}

export function meansFrom(flags: ToolFlags): Pick<RunOptions, 'tools' | 'launcher'> {
  const words = wordsOf(flags.launcher ?? '');
  if (!words)
    throw new UserError('The launcher must be one command, without pipes or redirections. Put more into a script.');
  // A verifier runs in its project's folder, where a relative path would mean something else.
  const anchored = (path: string | undefined): string | undefined =>
    path && /[\\/]/.test(path) ? resolve(path) : path;
  return {
    tools: toolPaths((name) => anchored(flags[name])),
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
