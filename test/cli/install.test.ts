import { cpSync, existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { npm, run } from '../../scripts/tools/shell.mjs';
import { folderWith, root } from '../support/files';

/** Installs the package somewhere else, and has its command verify a proof there. */
function verdictAfterInstalling(source) {
  const cwd = folderWith({ 'package.json': '{}', 'a.c': 'void harness(int n) { __CPROVER_assert(n == n, "same"); }' });
  npm(['install', '--no-audit', '--no-fund', '--prefer-offline', source], { cwd });
  return JSON.parse(run(join(cwd, 'node_modules/.bin/proofscope'), ['run', '--json'], { cwd })).runs[0].verdict;
}

test('the CLI works when installed from `npm pack`', () => {
  const folder = folderWith();
  npm(['pack', '--pack-destination', folder]);
  expect(verdictAfterInstalling(join(folder, readdirSync(folder)[0]))).toBe('verified');
});

test('the CLI works when installed from a git URL', { timeout: 400_000 }, () => {
  // A repository of the files as they are now, committed or not.
  const cwd = folderWith();
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(root, name))))
    cpSync(join(root, file), join(cwd, file));
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'test'],
  ])
    run('git', args, { cwd });
  expect(verdictAfterInstalling(`git+${pathToFileURL(cwd)}`)).toBe('verified');
});

test('the packaged extension is under 5 MB', () => {
  expect(statSync(join(root, 'proofscope.vsix')).size).toBeLessThan(5e6);
});
