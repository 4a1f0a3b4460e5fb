import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { endlessProof, isAlive, solverOf } from '../support/cli';
import { writeFiles } from '../support/files';
import { useWorkbench } from './workbench';

const awkward = 'déjà $(vu) ${too}';

const window = useWorkbench((folder) => {
  writeFiles(folder, {
    'all.code-workspace': JSON.stringify({ folders: [{ path: 'slow' }, { path: awkward }, { path: 'toolless' }] }),
    [`${awkward}/odd.c`]:
      'void harness(int n) {\n  __CPROVER_assert(n, "$(bug) <img src=x onerror=alert(1)> ${env:HOME}");\n}\n',
    [`${awkward}/broken.c`]: 'void broken_harness(void) {\n  int x = missing;\n}\n',
    'toolless/.vscode/settings.json': '{ "proofscope.cbmcPath": "/no/such/cbmc" }',
    'toolless/lonely.c': 'void harness(void) {}\n',
  });
  writeFiles(join(folder, 'slow'), endlessProof(join(folder, 'slow')));
  return { open: 'all.code-workspace', file: 'slow/endless.c' };
});
const { editor, folder } = window;

async function startEndless() {
  rmSync(join(folder, 'slow/solver.pid'), { force: true });
  await editor.open('endless.c');
  await editor.clickLens('Debug proof');
  return solverOf(join(folder, 'slow'));
}

test('finds the harnesses of every folder, and one that is added', async () => {
  await editor.showView('Proofs');
  await expect.poll(() => editor.rows()).toHaveLength(4);
  // The editor starts to watch a folder some time after it opens, and does not say when.
  let added = 0;
  const addOne = () => {
    writeFiles(folder, { [`slow/new${++added}/late.c`]: 'void late_harness(void) {}' });
    return editor.rows();
  };
  await expect.poll(addOne, { interval: 3000 }).toContainEqual(expect.stringMatching(/^late_harness/));
});

test('a run shows its phase and time, and Stop ends its solver', async () => {
  const solver = await startEndless();
  await expect.poll(() => editor.lenses()).toEqual([expect.stringMatching(/^Solving… [1-9]\d* s · Stop$/)]);
  await expect.poll(() => editor.page.locator('.statusbar').innerText()).toMatch(/endless_harness: Solving/);
  await editor.clickLens('Stop');
  await expect.poll(() => editor.lenses()).toEqual(['Stopped · Debug proof']);
  await expect.poll(() => isAlive(solver)).toBe(false);
});

test('a compile error is on its line', async () => {
  await editor.open('broken.c');
  await editor.clickLens('Debug proof');
  await expect.poll(() => editor.lenses()).toEqual(['Error · Debug proof']);
  await editor.command('Problems: Focus on Problems View');
  await expect
    .poll(() => editor.rows('.markers-panel'))
    .toContainEqual(expect.stringMatching(/failed to find symbol 'missing'.*Ln 2/));
});

test('odd paths work, and odd text stays text', async () => {
  await editor.open('odd.c');
  await editor.clickLens('Debug proof');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^__CPROVER_assert\(n,/);
  const odd = '$(bug) <img src=x onerror=alert(1)> ${env:HOME}';
  await expect.poll(() => editor.cause.getByRole('tree').innerText()).toContain('$(bug) <img');
  expect(await editor.cause.locator('img').count()).toBe(0);
  await editor.stopDebugging();
  await expect.poll(() => editor.lenses()).toContainEqual(expect.stringContaining(odd));
  expect(await editor.page.locator('img[src=x]').count()).toBe(0);
  await editor.command('Notifications: Clear All Notifications');
});

test('a missing CBMC gets the install command and a way to its setting', async () => {
  await editor.open('lonely.c');
  await editor.clickLens('Debug proof');
  await expect
    .poll(() => editor.notifications())
    .toEqual([expect.stringMatching(/CBMC was not found.*\/no\/such\/cbmc.*install/)]);
  await editor.page.getByRole('button', { name: 'Set Path' }).click();
  await expect.poll(() => editor.page.locator('.settings-editor').innerText()).toContain('The CBMC to run');
});

test('closing the editor ends the solver', async () => {
  const solver = await startEndless();
  await window.close();
  await expect.poll(() => isAlive(solver)).toBe(false);
});
