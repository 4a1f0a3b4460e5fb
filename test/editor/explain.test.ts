import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { copyExamples, useWorkbench } from './workbench';

const { editor, folder } = useWorkbench((folder) => {
  copyExamples(folder);
  return { file: 'timers.c', settings: { 'proofscope.openTrace': true } };
});
const page = () => editor.webview;
const selected = () => page().locator('.step[aria-selected=true]').innerText();

test('with its setting, the trace opens beside the debugger', async () => {
  await editor.clickLens('Debug proof');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^\*list = due->next;/);
  await expect.poll(() => editor.cause.locator('.inputs').innerText()).toMatch(/now = \d+/);
  expect(await editor.cause.getByRole('tree').innerText()).toContain('free(due)');
  await expect.poll(selected).toContain('*list = due->next');
  expect((await editor.rows('.debug-variables')).slice(0, 2)).toEqual(['Inputs', 'Locals']);
});

test('a click in the trace moves the debugger, and a step moves the selection', async () => {
  await page().getByRole('treeitem', { name: 'struct timer *due' }).click();
  await expect.poll(() => editor.stoppedAt()).toMatch(/^struct timer \*due/);
  await editor.press('Next Relevant Step');
  await expect.poll(selected).toContain('free(due)');
  await page().getByLabel('Search the steps').fill('->deadline =');
  await expect
    .poll(() => page().locator('.step mark').allInnerTexts())
    .toContainEqual(expect.stringMatching(/deadline = 10$/));
  await page().getByLabel('Search the steps').fill('');
  await page().getByLabel('Step', { exact: true }).press('End');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^\*list = due->next;/);
});

test('the pointers are drawn, with the freed block marked', async () => {
  await page().getByLabel('View').selectOption('Pointers');
  await expect
    .poll(() => page().locator('.box.freed').allInnerTexts())
    .toEqual([expect.stringMatching(/^malloc@timers\.c:12\sfreed$/)]);
});

test('"Why This Value?" goes from a variable to the line that made it', async () => {
  await page().getByLabel('View').selectOption('Steps');
  await editor.chooseFromMenu(editor.row('now =', '.debug-variables'), 'Why This Value?');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^unsigned now = nondet_unsigned/);
});

test('a regression test is written, built and run', async () => {
  await editor.page.locator('.part.panel').getByRole('button', { name: 'Create Regression Test' }).click();
  await expect
    .poll(() => editor.page.locator('.quick-input-box input').inputValue())
    .toMatch(/expire_harness_regression\.c$/);
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await expect.poll(() => editor.notifications()).toContain('The failure reproduced at timers.c:26.');
  expect(existsSync(join(folder, 'expire_harness_regression.c'))).toBe(true);
});

test('the diagnostic has the sentence, and the page empties with the session', async () => {
  await editor.stopDebugging();
  await editor.command('Problems: Focus on Problems View');
  await expect.poll(() => editor.rows('.markers-panel')).toContainEqual(expect.stringMatching(/due->next.*freed/));
  await editor.page.locator('.tab', { hasText: 'Trace' }).click();
  await expect.poll(() => page().locator('.empty').innerText()).toContain('No counterexample is open');
});
