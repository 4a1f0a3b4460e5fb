import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { root, say, toolsFolder } from './shell.mjs';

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

/**
 * A workbench can lose a click or a key, and the tests of a file build on each other. So if only editor tests fail, their
 * files are run once more, whole.
 * @param {string[]} args
 */
export function vitestWithSecondWindow(args) {
  const report = join(toolsFolder, 'test-report.json');
  rmSync(report, { force: true });
  if (vitest([...args, '--reporter=default', '--reporter=json', `--outputFile.json=${report}`])) return true;
  if (!existsSync(report)) return false;
  /** @type {unknown} */
  const parsed = JSON.parse(readFileSync(report, 'utf8'));
  const { testResults } = /** @type {{ testResults: { name: string, status: string }[] }} */ (parsed);
  const failed = testResults.filter(({ status }) => status === 'failed').map(({ name }) => relative(root, name));
  if (failed.length === 0 || !failed.every((file) => /^test[\\/]editor[\\/]/.test(file))) return false;
  say(`FAILED ONCE, and run again in a new window: ${failed.join(', ')}`);
  return vitest(failed);
}
