import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { pipeline } from 'node:stream/promises';
import { formatBytes } from '../model/units';
import { codeOf, messageOf, UserError } from '../model/user-error';
import type { Command, Exit, RunOptions, Tool } from '../verifiers/verifier';
import { launchOf } from './launcher';
import { watchMemory } from './memory';

export class MissingToolError extends UserError {
  constructor(
    readonly tool: Tool,
    program: string,
  ) {
    const where = !/[\\/]/.test(program) ? 'is not on PATH' : `cannot be started at ${program}`;
    super(`${tool.title} was not found: it ${where}. ${tool.installAdvice(process.platform)}`);
  }
}

export class MemoryLimitError extends UserError {
  constructor(tool: Tool, limit: number) {
    super(
      `${tool.title} was stopped at the memory limit of ${formatBytes(limit)}. Raise the limit, or lower the bounds.`,
    );
  }
}

const launcherTool: Tool = {
  name: '',
  title: 'The launcher',
  installAdvice: () => 'Install it, or correct the setting.',
};
const isWindows = process.platform === 'win32';
const stderrKept = 16 * 1024;
/** Longer delays overflow a timer and fire at once. */
export const longestDelay = 2 ** 31 - 1;

/** How long a launcher has to pass a stop on, before it is killed itself. */
const graceMs = 5000;

/** Runs a command without a shell. When `signal` aborts, the program and all that it started end. */
export async function execute(command: Command, options: RunOptions, signal: AbortSignal): Promise<Exit> {
  signal.throwIfAborted();
  const { program, args, isLaunched } = launchOf(command, options);
  // Its own process group lets an external solver be ended together with the verifier.
  const child = spawn(program, args, {
    cwd: command.cwd,
    env: command.env && { ...process.env, ...command.env },
    detached: !isWindows,
    windowsHide: true,
  });
  child.stdin.on('error', () => undefined);
  if (!isLaunched) child.stdin.end();
  const kill = (): void => killTree(child, 'SIGKILL');
  let grace: NodeJS.Timeout | undefined;
  const stop = (): void => {
    if (!isLaunched) return kill();
    child.stdin.end();
    killTree(child, 'SIGTERM');
    grace ??= setTimeout(kill, graceMs);
  };
  guardAgainstOrphans(child, true);
  if (command.inBackground) lowerPriority(child);
  signal.addEventListener('abort', stop);
  // On Windows, where there is no guard.
  if (isWindows) process.on('exit', kill);
  // A solver that outlives a crashed verifier would hold the pipes open.
  child.once('exit', kill);

  let stderr = '';
  let timedOutAfter: number | undefined;
  const expire = (): void => {
    timedOutAfter = command.timeout;
    stop();
  };
  const timer = command.timeout ? setTimeout(expire, Math.min(command.timeout * 1000, longestDelay)) : undefined;
  let peakMemory = 0;
  const { memoryLimit = 0 } = options;
  const unwatch = watchMemory(isLaunched ? undefined : child.pid, (bytes) => {
    peakMemory = Math.max(peakMemory, bytes);
    if (memoryLimit > 0 && peakMemory > memoryLimit) stop();
  });
  try {
    await once(child, 'spawn').catch((error: unknown) => {
      throw ['ENOENT', 'EACCES'].includes(codeOf(error) ?? '')
        ? new MissingToolError(isLaunched ? launcherTool : command.tool, program)
        : error;
    });
    child.stderr.on('data', (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-stderrKept)));
    const saved = command.output && pipeline(child.stdout, createWriteStream(command.output)).catch(cannotSave);
    child.stdout.on('data', command.onOutput ?? (() => undefined));
    if (command.onErrorOutput) child.stderr.on('data', command.onErrorOutput);
    await Promise.all([saved, once(child, 'close')]);
    signal.throwIfAborted();
    if (memoryLimit > 0 && peakMemory > memoryLimit) throw new MemoryLimitError(command.tool, memoryLimit);
    return { code: child.exitCode, signal: child.signalCode, stderr, timedOutAfter, peakMemory };
  } finally {
    for (const pending of [timer, grace]) clearTimeout(pending);
    unwatch();
    child.stdin.destroy();
    if (child.exitCode === null && child.signalCode === null) kill();
    guardAgainstOrphans(child, false);
    signal.removeEventListener('abort', stop);
    process.off('exit', kill);
  }
}

function cannotSave(error: unknown): never {
  throw new UserError(`The output cannot be saved (${messageOf(error)}). Free some disk space and run again.`);
}

function killTree({ pid, exitCode }: ChildProcess, how: NodeJS.Signals): void {
  if (pid === undefined) return;
  if (isWindows) {
    if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { windowsHide: true });
    return;
  }
  try {
    process.kill(-pid, how);
  } catch {
    // The group has already ended.
  }
}

const guarded = new Set<number>();
let guard: ChildProcess | undefined;

/** If this process is killed outright, the guard's input closes, and it ends the groups that it was last told of. */
function guardAgainstOrphans({ pid }: ChildProcess, isRunning: boolean): void {
  if (isWindows || pid === undefined) return;
  if (isRunning) guarded.add(-pid);
  else guarded.delete(-pid);
  if (!guard) {
    const script =
      'while read -r line; do groups=$line; done; [ -z "$groups" ] || { kill -s TERM -- $groups; sleep 1; kill -s KILL -- $groups; }';
    guard = spawn('/bin/sh', ['-c', script], { stdio: ['pipe', 'ignore', 'ignore'], detached: true });
    for (const emitter of [guard, guard.stdin]) emitter?.on('error', () => undefined);
    guard.unref();
  }
  guard.stdin?.write(`${[...guarded].join(' ')}\n`);
}

function lowerPriority({ pid }: ChildProcess): void {
  try {
    if (pid !== undefined) setPriority(pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has already ended, or its priority is lower still.
  }
}
