import { spawnSync } from 'node:child_process';
import { root } from './shell.mjs';

/**
 * Runs tests, and returns whether they passed.
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 */
export function vitest(args, env = {}) {
  const command = ['node_modules/vitest/vitest.mjs', 'run', ...args];
  return (
    spawnSync(process.execPath, command, { cwd: root, stdio: 'inherit', env: { ...process.env, ...env } }).status === 0
  );
}
