import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { layOut } from '../support/kani';
import { expectCalmScreen } from './calm';
import { copyExamples, useWorkbench } from './workbench';

const roots = ['data', 'playback', 'errors', 'workspace'];

const { editor, folder } = useWorkbench((folder) => {
  for (const name of roots) {
    const { project, kani } = layOut(name, join(folder, name));
    writeFiles(project, { '.vscode/settings.json': JSON.stringify({ 'proofscope.kaniPath': kani }) });
  }
  copyExamples(join(folder, 'examples'));
  const folders = [...roots.map((name) => ({ name, path: `${name}/project` })), { path: 'examples/rust' }];
  writeFiles(folder, { 'all.code-workspace': JSON.stringify({ folders }) });
  return { open: 'all.code-workspace', file: 'data/project/data.rs' };
});

const variables = () => editor.rows('.debug-variables');
const problems = async () => {
  await editor.command('Problems: Focus on Problems View');
  return editor.rows('.markers-panel');
};

test('one click leads from a harness to its failure, with values as Rust prints them', async () => {
  // The file takes the focus as it opens, which closes a quick pick.
  await expect.poll(() => editor.text()).toContain('struct Point');
  await editor.page.locator('.editor-instance .view-lines').click();
  await editor.goToLine(108);
  await editor.waitForLens('Debug proof');
  await editor.command('Proofscope: Debug Proof');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^Shape::Rect \{ width, height \} => width \* height,/);
  await expectCalmScreen(editor);
  await editor.row('check_enum', '.debug-call-stack').click();
  await expect
    .poll(variables)
    .toEqual(expect.arrayContaining(['  light = Amber', '  nothing = Empty', '  circle = Circle(4)']));
  await editor.stopDebugging();
});

test("a failure in the standard library is on the user's line, and the library's checks are folded", async () => {
  await editor.goToLine(140);
  await editor.command('Proofscope: Run Proof');
  await expect.poll(problems).toContainEqual(expect.stringMatching(/unwrap.*Ln 146/));
  await editor.showView('Proofs');
  await expect
    .poll(async () => (await editor.rows()).filter((row) => row.includes('checks proved')))
    .toEqual(['  39 checks proved', '  29 checks proved']);
});

test('a compile error is a problem on its line', async () => {
  await editor.open('broken.rs');
  await editor.clickLens('Debug proof');
  await expect.poll(problems).toContainEqual(expect.stringMatching(/mismatched types.*Ln 4,/));
  await editor.command('View: Toggle Panel Visibility');
  await editor.command('Notifications: Clear All Notifications');
});

test('concrete playback shows its test, and inserts it when asked', async () => {
  const source = () => readFileSync(join(folder, 'playback/project/playback.rs'), 'utf8');
  const before = source();
  await editor.open('playback.rs');
  await editor.act('Run proof', 12);
  await editor.waitForLens('Debug failure');
  await editor.goToLine(12);
  await editor.offerFix('Concrete playback of everything_fits');
  await editor.page.keyboard.press('ArrowDown');
  await editor.page.keyboard.press('Enter');
  await editor.page.locator('.tab.active', { hasText: 'playback of playback.rs' }).waitFor();
  await expect.poll(() => editor.text()).toContain('fn kani_concrete_playback_everything_fits');
  await editor.page.getByRole('button', { name: 'Insert into playback.rs' }).waitFor();
  expect(await editor.page.locator('.tab.dirty').count()).toBe(0);
  await editor.page.getByRole('button', { name: 'Insert into playback.rs' }).click();
  await editor.page.locator('.tab.dirty').waitFor();
  await editor.command('File: Save');
  await expect
    .poll(source)
    .toMatch(/rotated\)\);\n\}\n\n\/\/\/ Test generated[^]*\n\}\n\n#\[kani::proof\]\nfn small_fits/);
  expect(source().replace(/\/\/\/ Test generated[^]*?\n\}\n\n/g, '')).toBe(before);
  await editor.command('View: Close All Editors');
});

test('harnesses that macros make get their lenses on request', async () => {
  await editor.open('geo-core/src/lib.rs');
  await editor.command('Proofscope: Find Harnesses Made by Macros');
  await editor.clickLens('Debug widen_u16');
  await editor.page.locator('.exception-widget', { hasText: '(value as i64) < 1000' }).waitFor();
  await editor.stopDebugging();
  await expect
    .poll(() => editor.notifications())
    .toEqual([expect.stringMatching(/^Macros make 2 harnesses here\. Could not expand the macros of data\.rs/)]);
});

test('the recorded example opens without Kani', async () => {
  await editor.showView('Explorer');
  await editor.open('orders.rs');
  await editor.goToLine(37);
  await editor.chooseFromMenu(editor.row('orders.result.txt.gz'), 'Open Results…');
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^ {2}\S.*!late/));
  await editor.clickLens('Debug failure');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^assert!\(!late/);
  await expect.poll(variables).toContain('  order = Order { count: 4, status: Paid(400), note: Some(7) }');
});
