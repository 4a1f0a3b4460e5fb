import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli';
import { root, writeFiles } from '../support/files';
import { expectCalmScreen } from './calm';
import { useWorkbench } from './workbench';

const { folder, editor } = useWorkbench((folder) => {
  cpSync(join(root, 'examples/contracts'), folder, {
    recursive: true,
    filter: (path) => !path.includes('.proofscope'),
  });
  writeFiles(folder, { 'proofscope.json': '{\n  // Kept.\n  "cbmc": { "callees": "contracts" }\n}\n' });
  return { file: 'tank.c' };
});

test('a contract is verified with no harness, and says what it assumes', async () => {
  await editor.clickLens('Debug contract', 1);
  await editor.clickLens(/Verified.*Unproved: count_full/);
  await editor.row('Show in the Proofs view', '.quick-input-list').click();
  await expect.poll(() => editor.rows()).toContain('  Assumes count_full | unproved');
});

test('a proof of the assumed contract takes the mark away', async () => {
  await editor.clickLens('Debug contract');
  await expect
    .poll(async () => (await editor.lenses()).slice(0, 2))
    .toEqual(Array(2).fill(expect.stringMatching(/^Verified: [^·]*· Actions…$/)));
});

test('a false ensures opens at its clause', async () => {
  await editor.clickLens('Debug contract');
  expect(await expectCalmScreen(editor)).toContain('*level <= CAPACITY');
  expect(await editor.stoppedAt()).toContain('__CPROVER_ensures(*level >=');
});

test('it is listed by its title, with no bookkeeping', async () => {
  await editor.stopDebugging();
  await editor.showView('Proofs');
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^ +ensures of pour \| line/));
  expect((await editor.rows()).join('\n')).not.toMatch(/__CPROVER_contracts|top-level|recursive call|_wrappe|Library/);
});

test('an action changes the choice of callees, and keeps comments', async () => {
  await editor.act("Run the callees' bodies", 25);
  await editor.waitForLens('Verified, 1 warning');
  await editor.command('Proofscope: Show Actions of Proof');
  await editor.row("Assume the callees' contracts", '.quick-input-list').waitFor();
  await editor.page.keyboard.press('Escape');
  expect(readFileSync(join(folder, 'proofscope.json'), 'utf8')).toMatch(/\/\/ Kept\.[^]*"callees": "bodies"/);
});

test('a contract that the command line has verified shows too', async () => {
  writeFiles(folder, { 'one.c': 'int one(void) __CPROVER_ensures(__CPROVER_return_value == 1) { return 1; }\n' });
  await cli(folder, ['run', 'one.c', '--harness', 'one']);
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^one \| 1 proved/));
});
