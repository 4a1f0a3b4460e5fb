import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newFolder, root, writeFiles } from '../support/files';
import { kitProject, kitProof } from '../support/starter-kit';
import { expectCalmScreen } from './calm';
import { useWorkbench } from './workbench';

const twin = 'void twin(int n) {\n  __CPROVER_assert(n != 5, "five");\n}\n';

const { editor, folder } = useWorkbench((folder) => {
  kitProject(folder, {
    ...kitProof(
      'sliced',
      'void harness(int n) {\n  int aside = 42;\n  __CPROVER_assert(n != 3, "three");\n}\n',
      'CBMCFLAGS += --slice-formula',
    ),
    'plain/proof.c': '#include "limit.h"\nvoid limit_harness(void) { __CPROVER_assert(LIMIT == 2, "two"); }\n',
    'far/caller.c': '#include "share.h"\nvoid share_harness(int n) { share(n); }\n',
    'far/share.h': 'int share(int parts) {\n  return 100 / parts;\n}\n',
    'plain/one/limit.h': '#define LIMIT 1\n',
    'plain/two/limit.h': '#define LIMIT 2\n',
    'a/lib/twin.c': twin,
    'b/lib/twin.c': twin,
  });
  cpSync(join(root, 'test/fixtures/saved/litani/pass-and-fail.json.gz'), join(folder, 'run.json.gz'));
  const elsewhere = writeFiles(newFolder(), { 'lib/twin.c': twin });
  const { stdout } = spawnSync('cbmc', ['lib/twin.c', '--function', 'twin', '--trace', '--xml-ui'], { cwd: elsewhere });
  rmSync(elsewhere, { recursive: true });
  writeFiles(folder, { 'twin.xml': stdout });
  return { file: 'cbmc/proofs/sliced/sliced_harness.c', settings: { 'workbench.colorTheme': 'Default Light Modern' } };
});

test("a starter kit's sliced counterexample is replaced by a whole one", async () => {
  await editor.clickLens('Debug proof');
  await expect.poll(() => editor.rows('.debug-variables')).toContain('  aside = 42');
  await expectCalmScreen(editor);
  await editor.stopDebugging();
});

test('a launch configuration can ask for that at once', async () => {
  const configuration = {
    type: 'proofscope',
    request: 'launch',
    name: 'Whole',
    program: '${workspaceFolder}/cbmc/proofs/sliced/sliced_harness.c',
    property: 'harness.assertion.1',
    unsliced: true,
  };
  writeFiles(folder, { '.vscode/launch.json': JSON.stringify({ configurations: [configuration] }) });
  await editor.showView('Run and Debug');
  await editor.page.locator('.start-debug-action-item', { hasText: 'Whole' }).waitFor();
  await editor.command('Debug: Start Debugging');
  await editor.page.locator('.debug-toolbar').waitFor();
  await expect.poll(() => editor.rows('.debug-variables')).toContain('  aside = 42');
  await editor.stopDebugging();
});

test('a failure in a file that is not open has its sentence too', async () => {
  await editor.open('far/caller.c');
  await editor.clickLens('Debug proof');
  await expectCalmScreen(editor);
  expect(await editor.stoppedAt()).toMatch(/^return 100 \/ parts;/);
  await editor.stopDebugging();
});

test('an ambiguous header is asked about once, and the answer saved', async () => {
  await editor.open('plain/proof.c');
  await editor.clickLens('Debug proof');
  await editor.row('plain/two/limit.h', '.quick-input-list').click();
  await editor.waitForLens('Verified');
  expect(JSON.parse(readFileSync(join(folder, 'proofscope.json'), 'utf8')).cbmc.choices).toEqual({
    'limit.h': 'plain/two/limit.h',
  });
});

test("Litani's record opens from the explorer, with its jobs", async () => {
  await editor.showView('Explorer');
  await editor.command('Collapse Folders in Explorer');
  await editor.chooseFromMenu(editor.row('run.json.gz'), 'Open Results…');
  await expect
    .poll(() => editor.rows())
    .toContainEqual(expect.stringMatching(/^ring_push \| 1 failed · from run\.json\.gz/));
  await editor.clickUntil(() => editor.row('Jobs').click(), editor.row(/building proof binary.*passed · 0\.\d s/));
});

test('where two sources fit a recorded path, the user is asked', async () => {
  await editor.showView('Explorer');
  await editor.chooseFromMenu(editor.row('twin.xml'), 'Open Results…');
  await editor.row('b/lib/twin.c', '.quick-input-list').click();
  await editor.debugRow('five');
  await expect.poll(() => editor.rows('.debug-variables')).toContain('  n = 5');
  expect(await editor.page.locator('.breadcrumbs-control').first().innerText()).toMatch(/^b\s+lib\s+twin\.c/);
  await editor.stopDebugging();
});

test('a new proof is a folder of the kit, which runs', async () => {
  await editor.page.keyboard.press('ControlOrMeta+P');
  await editor.page.locator('.quick-input-box input').fill(join(folder, 'src/ring.c:5'));
  await editor.row('ring.c', '.quick-input-list').click();
  await editor.page.locator('.tab.active', { hasText: 'ring.c' }).waitFor();
  await editor.command('Proofscope: New Proof for This Function');
  await editor.page.locator('.tab.active', { hasText: 'ring_is_valid_harness.c' }).waitFor();
  await editor.clickLens('Debug proof');
  await expect.poll(() => editor.lenses()).toEqual([expect.stringMatching(/^Verified: .*\d+ proved/)]);
});
