import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createWriteStream } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { pipeline } from 'node:stream/promises';
import { codeOf, messageOf, UserError } from '../model/user-error';
import type { Command, Exit, RunOptions, Tool } from '../verifiers/verifier';

export class MissingToolError extends UserError {
  constructor(
    readonly tool: Tool,
    program: string,
  ) {
    const where = !/[\\/]/.test(program) ? 'is not on PATH' : `cannot be started at ${program}`;
    super(`${tool.title} was not found: it ${where}. ${tool.installAdvice(process.platform)}`);
  }
}

const isWindows = process.platform === 'win32';
const stderrKept = 16 * 1024;
/** Longer delays overflow a timer and fire at once. */
export const longestDelay = 2 ** 31 - 1;

export function programFor({ tool }: Command, { tools }: RunOptions): string {
  const given = tools?.[tool.name] || undefined;
  return tool.program?.(given) ?? given ?? tool.name;
}

/** Runs a program without a shell. When `signal` aborts, the program and all that it started end. */
export async function execute(program: string, command: Command, signal: AbortSignal): Promise<Exit> {
  signal.throwIfAborted();
  // Its own process group lets an external solver be ended together with the verifier.
  const child = spawn(program, command.args, {
    cwd: command.cwd,
    env: command.env && { ...process.env, ...command.env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: !isWindows,
    windowsHide: true,
  });
  const stop = (): void => killTree(child);
  guardAgainstOrphans(child, true);
  if (command.inBackground) lowerPriority(child);
  signal.addEventListener('abort', stop);
  // On Windows, where there is no guard.
  if (isWindows) process.on('exit', stop);
  // A solver that outlives a crashed verifier would hold the pipes open.
  child.once('exit', stop);

  let stderr = '';
  let timedOutAfter: number | undefined;
  const expire = (): void => {
    timedOutAfter = command.timeout;
    stop();
  };
  const timer = command.timeout ? setTimeout(expire, Math.min(command.timeout * 1000, longestDelay)) : undefined;
  try {
    await once(child, 'spawn').catch((error: unknown) => {
      throw ['ENOENT', 'EACCES'].includes(codeOf(error) ?? '') ? new MissingToolError(command.tool, program) : error;
    });
    child.stderr.on('data', (chunk: Buffer) => (stderr = (stderr + chunk.toString()).slice(-stderrKept)));
    const saved = command.output && pipeline(child.stdout, createWriteStream(command.output)).catch(cannotSave);
    child.stdout.on('data', command.onOutput ?? (() => undefined));
    if (command.onErrorOutput) child.stderr.on('data', command.onErrorOutput);
    await Promise.all([saved, once(child, 'close')]);
    signal.throwIfAborted();
    return { code: child.exitCode, signal: child.signalCode, stderr, timedOutAfter };
  } finally {
    clearTimeout(timer);
    if (child.exitCode === null && child.signalCode === null) stop();
    guardAgainstOrphans(child, false);
    signal.removeEventListener('abort', stop);
    process.off('exit', stop);
  }
}

function cannotSave(error: unknown): never {
  throw new UserError(`The output cannot be saved (${messageOf(error)}). Free some disk space and run again.`);
}

function killTree({ pid, exitCode }: ChildProcess): void {
  if (pid === undefined) return;
  if (isWindows) {
    if (exitCode === null) spawnSync('taskkill', ['/pid', String(pid), '/T', '/F'], { windowsHide: true });
    return;
  }
  try {
    process.kill(-pid, 'SIGKILL');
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
    const script = 'while read -r line; do groups=$line; done; [ -z "$groups" ] || kill -s KILL -- $groups';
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

/** The command as it would be typed into this platform's shell. */
export function commandLine(program: string, args: readonly string[]): string {
  const quote = (word: string): string => {
    if (/^[\p{L}\p{N}_@%+=:,./-]+$/u.test(word)) return word;
    return isWindows ? `"${word.replaceAll('"', '\\"')}"` : `'${word.replaceAll("'", `'\\''`)}'`;
  };
  return [program, ...args].map(quote).join(' ');
}
