import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, writeFiles } from '../support/files';
import { useWorkbench } from './workbench';

const sample = (name) => [name, readFileSync(join(root, 'test/fixtures/asking', name), 'utf8')];
const { editor } = useWorkbench((folder) => {
  writeFiles(folder, Object.fromEntries(['label.c', 'meter.c'].map(sample)));
  return { file: 'label.c' };
});
const inputs = async () => (await editor.cause.getByRole('group', { name: 'Inputs' }).innerText()).replace(/\s+/g, ' ');
const problems = async () => (await editor.rows('.markers-panel')).join('\n');
const lastNotice = async () => (await editor.notifications()).join('\n');

test('the debugger opens with the smallest counterexample, and with the first on request', async () => {
  await editor.clickLens('Debug proof');
  await expect.poll(inputs).toBe('room = 4 length = 4');
  await editor.command("Proofscope: Debug the Solver's First Counterexample");
  await expect.poll(inputs).toMatch(/^room = \d{3,} /);
  await editor.command('Proofscope: Look for a Smaller Counterexample');
  await expect.poll(inputs).toBe('room = 4 length = 4');
});

test('Set Value on an input solves again, and the condition is listed and can be written down or taken back', async () => {
  await editor.setInput('length', '9');
  await expect.poll(inputs).toBe('room = 9 (was 4) length = 9 (was 4)');
  await editor.goToLine(13);
  await editor.offerFix('Assume length == 9 in the source');
  await editor.page.keyboard.press('Escape');
  await editor.cause.getByRole('button', { name: 'Take back length == 9' }).click();
  await expect.poll(inputs).toBe('room = 4 (was 9) length = 4 (was 9)');
  await editor.stopDebugging();
});

test('Debug to This Line opens an execution of a proof that has never run', async () => {
  await editor.open('meter.c');
  await editor.goToLine(8);
  await editor.command('Proofscope: Debug to This Line');
  await expect.poll(() => editor.stoppedAt()).toBe('meter->peak = amount;');
  await editor.stopDebugging();
});

test('where there is none, the assumption that keeps it out is marked', async () => {
  await editor.goToLine(10);
  await editor.command('Proofscope: Debug to This Line');
  await expect.poll(lastNotice).toContain('What is assumed at meter.c:17 rules it out.');
  await editor.command('Problems: Focus on Problems View');
  await expect.poll(problems).toMatch(/This assumption keeps every execution from meter.c:10.*Ln 17,/);
});

test('an audit shows what a pass does not need and does not check, in the source and in the heatmap', async () => {
  await editor.act('Run with coverage', 14);
  await editor.waitForLens('Verified');
  await editor.act('Audit proof', 14);
  await expect.poll(problems).toMatch(/whatever this line writes.*Ln 8,[^]*passes without this assumption.*Ln 18,/);
  await editor.command('Proofscope: Show Coverage Heatmap');
  const checked = editor.webview.getByRole('region', { name: 'Checked' });
  await expect
    .poll(async () => (await checked.innerText()).replace(/\s+/g, ' '))
    .toContain('meter.c 1 of 2 Unchecked: line 8');
});
