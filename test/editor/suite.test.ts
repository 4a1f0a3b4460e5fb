import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli';
import { root, writeFiles } from '../support/files';
import { storedFolders, suite } from '../support/suite';
import { useWorkbench } from './workbench';

const { editor, folder } = useWorkbench((folder) => {
  writeFiles(folder, { ...suite, 'stale.c': 'void stale_harness(void) { __CPROVER_assert(1, "it"); }\n' });
  spawnSync(process.execPath, [join(root, 'dist/cli.js'), 'run'], { cwd: folder });
  writeFiles(folder, { 'stale.c': 'void stale_harness(void) { __CPROVER_assert(0, "it"); }\n' });
  return { file: 'sum.c' };
});

const runCounts = () => ['limit', 'plain', 'sum'].map((name) => storedFolders(folder, name).length);
const rowOf = async (name) => (await editor.rows()).find((row) => row.startsWith(name));

test('results from before the window opened are shown, and debugged without a run', async () => {
  await editor.waitForLens('Failed');
  await editor.clickLens('Debug proof');
  await expect.poll(() => editor.rows('.debug-variables')).toContain('  total = 8');
  await editor.stopDebugging();
  expect(runCounts()).toEqual([1, 1, 1]);
});

test('a stored pass of a file that has changed since is outdated', async () => {
  await editor.showView('Proofs');
  await expect.poll(() => rowOf('stale_harness')).toMatch(/Outdated \(was verified\)/);
});

test('what the command line runs shows in the editor', async () => {
  await expect.poll(() => rowOf('plain_harness')).toMatch(/1 proved/);
  writeFiles(folder, { 'plain.c': suite['plain.c'].replace('n == n', 'n == 1') });
  // The editor's file watcher starts some time after the window does.
  await expect
    .poll(async () => (await cli(folder, ['run', 'plain.c']), rowOf('plain_harness')), { interval: 2000 })
    .toMatch(/^plain_harness \| 1 failed/);
});

test('only the failed proofs run again, and then only the outdated', async () => {
  const [, plain] = runCounts();
  await editor.command('Proofscope: Run Failed Proofs');
  await expect.poll(runCounts).toEqual([1, plain + 1, 2]);
  await editor.page.locator('.statusbar .codicon-loading').waitFor({ state: 'hidden' });
  writeFiles(folder, { 'limit.h': '#define LIMIT 30\n' });
  await expect.poll(() => rowOf('limit_harness')).toMatch(/Outdated/);
  await editor.command('Proofscope: Run Outdated Proofs');
  await expect.poll(() => rowOf('limit_harness')).toMatch(/1 failed/);
  expect(runCounts()).toEqual([2, plain + 1, 2]);
});

test('the history names the regression, and plots each run', async () => {
  await editor.command('Proofscope: Show History and Regressions');
  const row = editor.webview.getByRole('row', { name: /limit_harness/ });
  await expect.poll(() => row.innerText()).toMatch(/new failure verified → failed/);
  expect(await row.getByRole('img', { name: /verified, .*; .*failed, / }).count()).toBe(1);
});

test('a continuous run verifies on save what the save affects', async () => {
  const [limit, ...others] = runCounts();
  await editor.command('Test: Start Continuous Run');
  await editor.open('limit.h');
  await editor.page.keyboard.press('ControlOrMeta+A');
  await editor.page.keyboard.insertText('#define LIMIT 3');
  await editor.page.keyboard.press('ControlOrMeta+S');
  await editor.showView('Proofs');
  await expect.poll(() => rowOf('limit_harness')).toMatch(/^limit_harness \| 1 proved/);
  expect(runCounts()).toEqual([limit + 1, ...others]);
});
