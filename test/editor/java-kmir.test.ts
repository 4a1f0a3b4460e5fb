import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, writeFiles } from '../support/files';
import { source, standIn } from '../support/k-proof';
import { expectCalmScreen } from './calm';
import { useWorkbench } from './workbench';

const { editor, folder } = useWorkbench((folder) => {
  cpSync(join(root, 'examples/java'), folder, { recursive: true });
  standIn(writeFiles(folder, { 'pay.rs': source }), 'kmir');
  return { file: 'bank/Account.java' };
});

const variables = () => editor.rows('.debug-variables');

test('one click leads from a Java harness to its failure', async () => {
  await editor.clickLens('Debug proof', -1);
  await expect.poll(() => editor.stoppedAt()).toMatch(/^assert account.balance >= first;/);
  await expectCalmScreen(editor);
  await expect
    .poll(variables)
    .toContainEqual(expect.stringMatching(/account = Account \{balance = -\d+, recent = int\[3\]/));
  expect(await editor.rows('.debug-call-stack')).toContainEqual(
    expect.stringContaining('Account.depositHarness(int, int)'),
  );
});

test('any method can be verified', async () => {
  await editor.stopDebugging();
  await editor.goToLine(12);
  await editor.command('Proofscope: Verify This Method');
  await expect.poll(() => editor.rows()).toContainEqual(expect.stringMatching(/^Account.deposit \| \d+ failed/));
});

test('Prove with KMIR is offered only once there is one, and draws the graph of a failed proof', async () => {
  await editor.open('pay.rs');
  await editor.goToLine(8);
  await expect.poll(() => editor.palette()).toContain('New Proof for This Function');
  expect(await editor.palette()).not.toContain('Prove with KMIR');
  writeFiles(folder, { '.vscode/settings.json': JSON.stringify({ 'proofscope.kmirPath': join(folder, 'bin/kmir') }) });
  await expect.poll(() => editor.palette()).toContain('Prove with KMIR');
  await editor.command('Proofscope: Prove with KMIR');

  const texts = (selector) => editor.webview.locator(selector).allInnerTexts();
  await expect
    .poll(() => texts('.label.split'))
    .toEqual(['ARG_UINT1 > 9', 'ARG_UINT1 <= 9', 'ARG_UINT1 == 7', 'ARG_UINT1 != 7']);
  expect(await texts('.state.marked b')).toEqual(['1', '3', '4', '6']);
  await editor.webview.getByRole('button', { name: '<b>amount</b> != 7' }).click();
  await expect.poll(() => texts('.state.marked b')).toEqual(['1', '3', '5', '7']);
  await editor.page.locator('.statusbar', { hasText: 'Ln 13,' }).waitFor();
});

test('the debugger walks the path that is marked', async () => {
  await editor.webview.getByRole('button', { name: 'Debug this path' }).click();
  await expect.poll(() => editor.stoppedAt()).toMatch(/^assert!\(amount != 7\);/);
  await expect.poll(variables).toEqual(expect.arrayContaining(['  1 = ARG_UINT1 <= 9', '  2 = ARG_UINT1 == 7']));
  await editor.press('Step Back');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^if amount > 9/);
  expect(await editor.page.locator('.debug-toolbar').getByLabel('Show Trace').count()).toBe(0);
});
