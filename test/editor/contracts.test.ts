import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli';
import { root, writeFiles } from '../support/files';
import { useWorkbench } from './workbench';

const { folder, editor } = useWorkbench((folder) => {
  cpSync(join(root, 'examples/contracts'), folder, {
    recursive: true,
    filter: (path) => !path.includes('.proofscope'),
  });
  writeFiles(folder, { 'proofscope.json': '{\n  // Kept.\n  "cbmc": { "callees": "contracts" }\n}\n' });
  return { file: 'tank.c', settings: { 'editor.fontSize': 11, 'editor.lineHeight': 14 } };
});

test('a contract is verified with no harness, and says what it assumes', async () => {
  await editor.clickLens('Verify contract', 1);
  await editor.waitForLens(/Verified.*Callees: contracts.*Unproved: count_full/);
  await editor.clickLens('Unproved');
  await expect.poll(() => editor.rows()).toContain('  Assumes count_full | unproved');
});

test('a proof of the assumed contract takes the mark away', async () => {
  await editor.clickLens('Coverage', 0);
  await expect.poll(async () => (await editor.lenses())[0]).toMatch(/^Verified.*lines reached$/);
  await expect.poll(async () => (await editor.lenses())[1]).toMatch(/^Verified.*Callees: contracts$/);
});

test('a false ensures is listed by its title, with no bookkeeping', async () => {
  await editor.clickLens('Verify contract', 2);
  await editor.waitForLens('Debug failure: ensures of pour');
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^ +ensures of pour \| line/));
  expect((await editor.rows()).join('\n')).not.toMatch(/__CPROVER_contracts|top-level|recursive call|_wrappe|Library/);
});

test('Debug stops at the clause', async () => {
  await editor.clickLens('Debug contract', 2);
  await expect.poll(() => editor.stoppedAt()).toContain('__CPROVER_ensures(*level >=');
  await editor.page.locator('.exception-widget', { hasText: 'ensures(*level <= CAPACITY) is false' }).waitFor();
});

test('a click changes the choice of callees, and keeps comments', async () => {
  await editor.stopDebugging();
  await editor.showView('Proofs');
  await editor.clickLens('Callees: contracts');
  await editor.waitForLens('Callees: bodies');
  expect(readFileSync(join(folder, 'proofscope.json'), 'utf8')).toMatch(/\/\/ Kept\.[^]*"callees": "bodies"/);
});

test('a contract that the command line has verified shows too', async () => {
  writeFiles(folder, { 'one.c': 'int one(void) __CPROVER_ensures(__CPROVER_return_value == 1) { return 1; }\n' });
  await cli(folder, ['run', 'one.c', '--harness', 'one']);
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^one \| 1 proved/));
});
