import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { layOut } from '../support/kani';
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
const shot = (n) => editor.page.screenshot({ path: `/tmp/k-${n}.png` });

const variables = () => editor.rows('.debug-variables');
const problems = async () => {
  await editor.command('Problems: Focus on Problems View');
  return editor.rows('.markers-panel');
};

test('one click leads from a harness to its failure, with values as Rust prints them', async () => {
  await editor.goToLine(108);
  await editor.waitForLens('Run proof');
  await editor.command('Proofscope: Debug Proof');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^Shape::Rect \{ width, height \} => width \* height,/);
  await editor.row('check_enum', '.debug-call-stack').click();
  await expect
    .poll(variables)
    .toEqual(expect.arrayContaining(['  light = Amber', '  nothing = Empty', '  circle = Circle(4)']));
  await shot('debug');
  await editor.stopDebugging();
});

test("a failure in the standard library is on the user's line, and the library's checks are folded", async () => {
  await editor.goToLine(140);
  await editor.clickLens('Run proof', -1);
  await editor.waitForLens('Debug failure');
  await editor.showView('Proofs');
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^ +Libraries \| \d+ proved/));
  await expect.poll(problems).toContainEqual(expect.stringMatching(/unwrap_failed.*Ln 146/));
  await shot('tree');
});

test('a compile error is a problem on its line', async () => {
  await editor.open('broken.rs');
  await editor.clickLens('Run proof');
  await expect.poll(problems).toContainEqual(expect.stringMatching(/mismatched types.*Ln 4, Col 23/));
  await shot('compile');
  await editor.command('View: Toggle Panel Visibility');
  await editor.command('Notifications: Clear All Notifications');
});

test('concrete playback shows its test, and inserts it when asked', async () => {
  const source = () => readFileSync(join(folder, 'playback/project/playback.rs'), 'utf8');
  const before = source();
  await editor.open('playback.rs');
  await editor.clickLens('Run proof');
  await editor.waitForLens('Debug failure');
  await editor.row('everything_fits').hover();
  await editor.row('everything_fits').getByLabel('Concrete Playback').click();
  await editor.page.locator('.tab.active', { hasText: 'playback of playback.rs' }).waitFor();
  await expect.poll(() => editor.text()).toContain('fn kani_concrete_playback_everything_fits');
  await editor.page.getByRole('button', { name: 'Insert into playback.rs' }).waitFor();
  await shot('playback');
  expect(await editor.page.locator('.tab.dirty').count()).toBe(0);
  await editor.page.getByRole('button', { name: 'Insert into playback.rs' }).click();
  await editor.page.locator('.tab.dirty').waitFor();
  await editor.command('File: Save');
  await expect.poll(source).toMatch(/rotated\)\);\n\}\n\n\/\/\/ Test generated[^]*\n\}\n\n#\[kani::proof\]\nfn small_fits/);
  expect(source().replace(/\/\/\/ Test generated[^]*?\n\}\n\n/g, '')).toBe(before);
  await editor.command('View: Close All Editors');
});

test('harnesses that macros make get their lenses on request', async () => {
  await editor.open('geo-core/src/lib.rs');
  await editor.command('Proofscope: Find Harnesses Made by Macros');
  await editor.clickLens('Run widen_u16');
  await editor.waitForLens('Debug failure: assertion failed: (value as i64) < 1000');
  await expect
    .poll(() => editor.notifications())
    .toEqual([expect.stringMatching(/^Macros make 2 harnesses here\. Could not expand the macros of data\.rs/)]);
  await shot('macros');
});

test('the recorded example opens without Kani', async () => {
  await editor.showView('Explorer');
  await editor.command('Collapse Folders in Explorer');
  await editor.open('orders.rs');
  await editor.row('orders.result.txt.gz').click({ button: 'right' });
  await editor.chooseFromMenu('Open Results…');
  await editor.clickLens('Debug failure');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^assert!\(!late/);
  await expect.poll(variables).toContain('  order = Order { count: 4, status: Paid(400), note: Some(7) }');
  await shot('example');
});
