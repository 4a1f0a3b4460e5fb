import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recordResults } from '../support/cbmc';
import { writeFiles } from '../support/files';
import { useWorkbench } from './workbench';

const { editor, folder } = useWorkbench((folder) => {
  writeFiles(folder, {
    'a.c': 'void harness(int n) {\n  int twice = n + n;\n  __CPROVER_assert(twice != 42, "not the answer");\n}\n',
  });
  recordResults(folder, ['a.c', '--function', 'harness', '--no-standard-checks']);
  return { file: 'a.c', trusted: false };
});

test('nothing runs', async () => {
  await editor.clickLens('Debug proof');
  await expect
    .poll(() => editor.notifications())
    .toEqual([expect.stringContaining('Proofs do not run in Restricted Mode')]);
  expect((await editor.palette()).filter((title) => /^(Run|Verify|Debug Proof)/.test(title))).toEqual([]);
  expect(existsSync(join(folder, '.proofscope'))).toBe(false);
});

test('saved results still open, with the counterexample as text', async () => {
  await editor.showView('Explorer');
  await editor.chooseFromMenu(editor.row('results.xml'), 'Open Results…');
  await expect.poll(() => editor.rows()).toContain('harness | 1 failed · from results.xml');
  // The view is still being revealed, and the editor can drop a click on a row that it is replacing.
  const textAfterClick = () =>
    editor
      .row('not the answer')
      .click()
      .then(() => editor.text());
  await expect.poll(textAfterClick, { interval: 2000 }).toMatch(/Counterexample to harness\.assertion\.1.*twice = 42/);
});
