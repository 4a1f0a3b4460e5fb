import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { useWorkbench } from './workbench';

const source = `int sum(int n) {
  int total = 0;
  for (int i = 0; i < n; i++) total += i;
  return total;
}

// proofscope: --unwnid 5
void sum_harness(void) {
  int n;
  __CPROVER_assume(n = 3);
  __CPROVER_assert(sum(n) == 3, "the sum is right");
}
`;

const { editor } = useWorkbench((folder) => {
  writeFiles(folder, { 'sum.c': source });
  return { file: 'sum.c', settings: { 'workbench.colorTheme': 'Default Light Modern' } };
});

test('a primitive is explained where it stands', async () => {
  await editor.waitForLens('Debug proof');
  await expect.poll(() => editor.hoverOver('__CPROVER_assert')).toMatch(/__CPROVER_assert\(.+\) \w+/);
});

test('slips are marked, and a quick fix mends one', async () => {
  await editor.command('View: Focus Problems');
  await expect
    .poll(() => editor.rows('.markers-panel'))
    .toEqual([
      expect.any(String),
      expect.stringContaining('Did you mean --unwind?'),
      expect.stringContaining('Write =='),
    ]);
  await editor.row('Did you mean', '.markers-panel').dblclick();
  await editor.page.locator('.statusbar', { hasText: 'Ln 7,' }).waitFor();
  await editor.offerFix('Change to --unwind');
  await editor.page.keyboard.press('Enter');
  await expect.poll(() => editor.text()).toContain('--unwind 5');
});

test('the loops of a harness are listed, with links to them', async () => {
  await editor.goToLine(9);
  await editor.command('Proofscope: Show Loops');
  const listing = '.editor-group-container:has(.tab:has-text("loops.cbmc"))';
  await expect.poll(() => editor.text(listing)).toMatch(/Loop sum.0: bound 5 file sum.c line 3/);
  await editor.page
    .locator(`${listing} .detected-link`)
    .first()
    .click({ modifiers: ['ControlOrMeta'] });
  await editor.page.locator('.statusbar', { hasText: 'Ln 3,' }).waitFor();
});

test('the goto program of a harness is shown', async () => {
  await editor.goToLine(9);
  await editor.command('Proofscope: Show Goto Program');
  await expect.poll(() => editor.text()).toMatch(/DECL sum\w*::/);
});

test('the check of the set-up tells what is there, and how to get the rest', async () => {
  await editor.command('View: Close All Editors');
  await editor.command('Proofscope: Check Set-up');
  const rows = () => editor.page.locator('.quick-input-list .monaco-list-row').allInnerTexts();
  await expect.poll(rows).toContainEqual(expect.stringMatching(/CBMC\s*\d+\.\d+/));
  await editor.page.locator('.quick-input-box input').fill('KMIR');
  await expect.poll(rows).toContainEqual(expect.stringMatching(/KMIR\s*not found[^]*Install/));
});

test('the walkthrough starts with the sample', async () => {
  await editor.page.keyboard.press('Escape');
  await editor.command('Proofscope: Get Started');
  await editor.page.getByText('This one is recorded').waitFor();
  const picture = editor.page.getByAltText('The debugger, stopped at a buffer overflow');
  await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
});

test('the sample opens in the debugger', async () => {
  await editor.page.getByRole('button', { name: 'Debug the Sample' }).click();
  await expect.poll(() => editor.rows('.debug-variables')).toContainEqual(expect.stringContaining('out ='));
  await expect.poll(() => editor.stoppedAt()).toContain('out->');
});
