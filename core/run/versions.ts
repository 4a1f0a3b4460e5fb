import type { RunOptions, Tool } from '../verifiers/verifier';
import { programFor } from './launcher';
import { execute } from './process';

/** Long enough for a suite, and short enough for an upgrade to be noticed. */
const keptForMs = 60_000;
const known = new Map<string, { since: number; version: Promise<string | undefined> }>();

/** The first line of what a tool says to `--version`, if it can be asked. */
export function versionOf(tool: Tool, options: RunOptions, cwd: string): Promise<string | undefined> {
  const key = JSON.stringify([programFor({ tool }, options), options.launcher]);
  const kept = known.get(key);
  if (kept && Date.now() - kept.since < keptForMs) return kept.version;
  let said = '';
  const command = {
    tool,
    args: ['--version'],
    cwd,
    timeout: 60,
    onOutput: (chunk: Buffer) => void (said += chunk.toString()),
  };
  const version = execute(
    command,
    { tools: options.tools, launcher: options.launcher },
    new AbortController().signal,
  ).then(
    ({ code }) => (code === 0 ? said.trim().split('\n')[0]?.trim() : undefined),
    () => void known.delete(key),
  );
  known.set(key, { since: Date.now(), version });
  return version;
}
