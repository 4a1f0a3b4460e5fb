import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { expectCalmScreen } from './calm';
import { copyExamples, useWorkbench } from './workbench';

const { editor, folder } = useWorkbench((folder) => {
  copyExamples(folder);
  return { file: 'search.c' };
});

const variables = () => editor.rows('.debug-variables');

test('each harness has its lens, and the view lists those of the whole folder', async () => {
  await expect.poll(() => editor.lenses()).toEqual(['Debug proof', 'Debug proof']);
  await editor.showView('Proofs');
  await expect
    .poll(() => editor.rows())
    .toEqual([
      'Account.depositHarness',
      'Account.withdrawHarness',
      'parse_options_harness',
      'ring_order_harness',
      'harness',
      'midpoint_harness',
      'safe_midpoint_harness',
      'expire_harness',
    ]);
});

test('one click leads from a harness to its failure, with the stack and variables', async () => {
  await editor.clickLens('Debug proof');
  await expectCalmScreen(editor);
  expect(await editor.stoppedAt()).toMatch(/^int sum = low \+ high; .*low = \d+, high = \d+/);
  await expect.poll(variables).toContainEqual(expect.stringMatching(/^ {2}low = \d+$/));
  expect(await editor.rows('.debug-call-stack')).toEqual([
    expect.stringMatching(/^midpoint search\.c 7/),
    expect.stringMatching(/^midpoint_harness search\.c/),
  ]);
});

test('the toolbar steps in both directions', async () => {
  await editor.stopDebugging();
  await editor.showView('Proofs');
  await editor.unfoldTo('low <= middle');
  await editor.debugRow('low <= middle');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^assert\(low <= middle/);
  for (const [button, line] of [
    ['Step Back Into', /^}/],
    ['Step Back', /^return sum \/ 2;/],
    ['Step Back Out', /^int middle = midpoint/],
    ['Step Into', /^int sum = low \+ high;/],
    ['Reverse', /^int low = nondet_int/],
    ['Continue', /^assert/],
  ]) {
    await editor.press(button);
    await expect.poll(() => editor.stoppedAt(), { message: button }).toMatch(line);
  }
  await editor.stopDebugging();
});

test('the verdicts are in the lenses, the tree, the problems and the log', async () => {
  await editor.command('View: Toggle Panel Visibility');
  await editor.clickLens('Debug proof', -1);
  await expect
    .poll(() => editor.lenses())
    .toEqual([
      expect.stringMatching(/^Debug failure: .*low \+ high/),
      'Failed · Debug proof',
      'Verified: 3 proved · Actions…',
    ]);
  expect(await editor.notifications()).toEqual([]);
  await editor.showView('Proofs');
  await expect
    .poll(async () => (await editor.rows()).slice(0, 2))
    .toEqual(['midpoint_harness | 1 failed', '  overflow | line 7 · +1']);
  await editor.command('Problems: Focus on Problems View');
  await expect
    .poll(async () => (await editor.rows('.markers-panel')).slice(1))
    .toEqual([
      expect.stringMatching(/low \+ high.*midpoint\.overflow\.1.*Ln 7, Col 3/),
      expect.stringMatching(/Ln 19.*assertion low/),
    ]);
  await editor.command('Proofscope: Show Log');
  await expect.poll(() => editor.text('.output-view')).toContain('cbmc search.c --function safe_midpoint_harness');
  await editor.command('View: Toggle Panel Visibility');
});

test('the filter hides what is verified', async () => {
  const showsVerified = async () => (await editor.rows()).some((row) => row.startsWith('safe_midpoint_harness'));
  expect(await showsVerified()).toBe(true);
  await editor.command('Proofscope: Show Only What Needs Attention');
  await expect.poll(showsVerified).toBe(false);
  await editor.command('Proofscope: Show All Proofs');
  await expect.poll(showsVerified).toBe(true);
});

test.each([
  ['tree', () => editor.row('overflow').click()],
  ['lens', () => editor.clickLens('Debug failure')],
  [
    'quick fix',
    async () => {
      await editor.goToLine(7);
      await editor.offerFix('Debug failure: overflow');
      await editor.page.keyboard.press('Enter');
    },
  ],
])('a failed property opens from its %s', async (_, click) => {
  await click();
  await expect.poll(() => editor.stoppedAt()).toMatch(/^int sum = low \+ high;/);
  await expect.poll(() => editor.rows('.debug-call-stack')).toHaveLength(2);
  await editor.stopDebugging();
});

test('an edit outdates the verdicts until it is undone, and a run saves it', async () => {
  const verdicts = async () =>
    (await editor.lenses()).filter((lens) => !lens.startsWith('Debug failure')).map((lens) => lens.split(' · ')[0]);
  await editor.command('View: Toggle Panel Visibility');
  await editor.goToLine(12);
  await editor.page.keyboard.type('high--;');
  await expect.poll(verdicts).toEqual(['Outdated (was failed)', 'Outdated (was verified)']);
  await editor.command('File: Revert File');
  await expect.poll(verdicts).toEqual(['Failed', 'Verified: 3 proved']);
  await editor.goToLine(12);
  await editor.page.keyboard.type('low = -1;');
  await expect.poll(verdicts).toContain('Outdated (was verified)');
  await editor.act('Run proof', 22);
  await expect.poll(verdicts).toEqual(['Outdated (was failed)', expect.stringMatching(/^Failed/)]);
});

test('any function can be verified', async () => {
  await editor.goToLine(8);
  await editor.command('Proofscope: Verify This Function');
  await expect.poll(() => editor.rows()).toContain('midpoint | 1 failed');
});

test('the Test Explorer runs and debugs', async () => {
  await editor.showView('Testing');
  const press = async (label) => {
    await editor.row('ring_proofs.c').hover();
    await editor.row('ring_proofs.c').locator(`a[aria-label^="${label}"]:not([aria-label*="Coverage"])`).click();
  };
  await press('Run Test');
  await expect.poll(() => editor.row('ring_proofs.c').getAttribute('aria-label')).toContain('(Failed)');
  await editor.clickUntil(() => press('Debug Test'), editor.page.locator('.debug-toolbar'));
  await expect.poll(() => editor.stoppedAt()).toMatch(/^assert\(oldest == 10\);/);
  await editor.stopDebugging();
});

test('a change to a header on disk outdates the verdict', async () => {
  await expect.poll(() => editor.lenses()).toContainEqual(expect.stringMatching(/^Failed/));
  writeFiles(folder, { 'ring/include/ring.h': '#error gone' });
  await expect.poll(() => editor.lenses()).toEqual([expect.stringMatching(/^Outdated/)]);
});

test('a launch configuration verifies and stops where it says', async () => {
  const configuration = {
    type: 'proofscope',
    request: 'launch',
    name: 'Timers',
    program: '${workspaceFolder}/timers.c',
    stopAt: 'entry',
  };
  writeFiles(folder, { '.vscode/launch.json': JSON.stringify({ configurations: [configuration] }) });
  await editor.showView('Run and Debug');
  await editor.page.locator('.start-debug-action-item', { hasText: 'Timers' }).waitFor();
  await editor.command('Debug: Start Debugging');
  await expect.poll(() => editor.stoppedAt()).toBe('struct timer *timers = NULL;');
});
