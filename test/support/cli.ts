import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { root } from './files';

export function startCli(cwd, args, env = {}) {
  const child = spawn(process.execPath, [join(root, 'dist/cli.js'), ...args], { cwd, env: { ...process.env, ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  return { child, done: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const cli = (cwd, args, env) => startCli(cwd, args, env).done;

/** Runs a verb with `--json`. `run` is the first run, and `statuses` its properties by id. */
export async function cliJson(cwd, [verb, ...args], env) {
  const { code, stdout, stderr } = await cli(cwd, [verb, '--json', ...args], env);
  expect(stdout, stderr).not.toBe('');
  const report = JSON.parse(stdout);
  const run = report.runs?.[0];
  const statuses = Object.fromEntries(run?.properties.map(({ id, status }) => [id, status]) ?? []);
  return { code, ...report, run, statuses, warnings: run?.warnings.map(({ kind }) => kind) };
}

/** A proof that hands its formula to a solver which never answers, and which leaves its process id behind. */
export const endlessProof = (folder) => ({
  'solver.sh': `#!/bin/sh\necho $$ > '${folder}/solver.pid'\nexec tail -f /dev/null\n`,
  'endless.c': `// proofscope: --external-sat-solver ${folder}/solver.sh
void endless_harness(void) {
  unsigned a, b;
  __CPROVER_assert(a * b != 391, "product");
}
`,
});

/** The solver's process id, once it has started. */
export async function solverOf(folder) {
  const read = () => Number(readFileSync(join(folder, 'solver.pid'), 'utf8'));
  await expect.poll(read).toBeGreaterThan(0);
  return read();
}

export function isAlive(pid) {
  try {
    process.kill(pid, 0);
    // Where nothing collects orphans, an ended process stays listed as a zombie.
    return process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}
