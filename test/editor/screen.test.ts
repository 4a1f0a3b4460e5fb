import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { expectCalmScreen } from './calm';
import { useWorkbench } from './workbench';

// The sum overflows, and two assertions fail only because of that. The division is another bug.
const source = `int nondet_int(void);

int total(int price, int fee) {
  int sum = price;
  for (int i = 0; i < 3; i++)
    sum = sum + fee;
  return sum;
}

void order_harness(void) {
  int price = nondet_int(), fee = nondet_int();
  int colour = nondet_int();
  __CPROVER_assume(price > 0 && fee > 0 && fee < 9);
  int sum = total(price, fee);
  __CPROVER_assert(sum > 0, "positive");
  __CPROVER_assert(sum > price, "the sum is more than the price, as every fee is above zero");
  int parts = nondet_int();
  int share = 100 / parts;
}
`;

const { editor } = useWorkbench((folder) => {
  writeFiles(folder, { 'order.c': source });
  return { file: 'order.c' };
});
const entries = () => editor.cause.getByRole('treeitem');
const keys = async (...names) => {
  for (const name of names) await editor.page.keyboard.press(name);
};
const always = ['Check Set-up', 'Debug the Sample Counterexample', 'Find Harnesses Again', 'Get Started'];
const opening = ['Open Results Folder…', 'Open Results…', 'Show Log'];
const running = [
  'Debug to This Line',
  'Debug to This Line When…',
  'Debug Proof',
  'Run All Proofs',
  'Run All Proofs with Coverage',
  'Run Proof',
  'Run Proof with Coverage',
];
const listing = ['Show Actions of Proof…', 'Show History and Regressions', 'Show Goto Program', 'Show Loops'];
const atRest = [...always, ...opening, ...running, ...listing];
const inFunction = ['New Proof for This Function', 'Verify This Function'];
let sentence;

test('before any run, the palette has nothing about results or the debugger', async () => {
  await expect.poll(() => editor.lenses()).toEqual(['Debug proof']);
  await expect.poll(() => editor.palette()).toEqual([...atRest, 'Run Outdated Proofs'].sort());
});

test('one click opens the first root on a calm screen', async () => {
  await editor.clickLens('Debug proof');
  sentence = await expectCalmScreen(editor);
  expect(await editor.stoppedAt()).toMatch(/^sum = sum \+ fee;/);
  expect(await editor.page.locator('.tab').allInnerTexts()).toEqual([expect.stringContaining('order.c')]);
  expect(await editor.notifications()).toEqual([]);
  expect(await entries().last().getAttribute('title')).toContain('total.overflow.');
});

test('inputs that do not matter are a count, which opens', async () => {
  const inputs = editor.cause.getByRole('group', { name: 'Inputs' });
  expect(await inputs.innerText()).toMatch(/^price = \d+\s+fee = \d\s+1 that does not matter$/);
  await inputs.getByRole('button', { expanded: false }).click();
  await inputs.getByRole('button', { name: 'colour =' }).click();
  await expect.poll(() => editor.stoppedAt()).toMatch(/^int colour/);
});

test('away from the failure its entry has the sentence, and a click on it goes back', async () => {
  await expect.poll(() => entries().last().innerText()).toContain(sentence);
  await expect.poll(() => editor.page.locator('.exception-widget').count()).toBe(0);
  await entries().last().click();
  await expectCalmScreen(editor);
});

test('in the debugger, the palette has its commands too', async () => {
  const ofResults = ['Run Failed Proofs', 'Show Property List'];
  const stepping = ['Next Relevant Step', 'Previous Relevant Step', 'Step Back Into', 'Step Back Out'];
  const asking = [
    "Debug the Solver's First Counterexample",
    'Look for a Smaller Counterexample',
    'Create Regression Test…',
    'Show History of Value',
    'Why This Value?',
  ];
  const showing = ['Show Inputs and Cause', 'Show Trace', 'Toggle Highlighting of the Cause'];
  await expect
    .poll(() => editor.palette())
    .toEqual([...atRest, ...inFunction, ...ofResults, ...stepping, ...asking, ...showing].sort());
  await editor.stopDebugging();
});

test('the cause outlasts the debugger, and a click then goes to the line', async () => {
  await expect.poll(() => editor.cause.getByRole('treeitem', { selected: true }).count()).toBe(0);
  await editor.cause.getByRole('button', { name: 'price =' }).click();
  await expect.poll(() => editor.page.locator('.statusbar').innerText()).toContain('Ln 11,');
});

test('only the roots have lenses and problems, and the symptoms are under theirs', async () => {
  await editor.goToLine(9);
  await expect
    .poll(() => editor.lenses())
    .toEqual([
      expect.stringContaining(`Debug failure: ${sentence}`),
      'Failed: 2 causes · Debug proof',
      expect.stringMatching(/^Debug failure: .*parts/),
    ]);
  await editor.command('Problems: Focus on Problems View');
  await expect
    .poll(async () => (await editor.rows('.markers-panel')).slice(1))
    .toEqual([
      expect.stringMatching(/^ {2}\S.*total\.overflow.*Ln 6,/),
      expect.stringMatching(/^ {4}\S.*Ln 15,.*Follows from it: positive/),
      expect.stringMatching(/^ {4}\S.*Ln 16,.*Follows from it: the sum is more/),
      expect.stringMatching(/^ {2}\S.*division-by-zero.*Ln 18,/),
    ]);
  await editor.command('View: Toggle Panel Visibility');
});

test('the tree has the roots, a count of the checks, and labels that fit', async () => {
  await editor.showView('Proofs');
  const roots = ['order_harness | 2 failed', '  overflow | line 6 · +2', '  division by zero | line 18 · 100 / parts'];
  await expect.poll(() => editor.rows()).toEqual([...roots, expect.stringMatching(/^ {2}\d+ checks? proved$/)]);
  await editor.unfoldTo('positive');
  await expect
    .poll(async () => (await editor.rows()).slice(2, 4))
    .toEqual(['    positive | line 15', expect.stringMatching(/^ {4}assertion \| line 16 · the sum is more/)]);
  const cut = (labels) =>
    labels.filter(
      (label) =>
        label.getBoundingClientRect().right >
        label.closest('.monaco-icon-label-container').getBoundingClientRect().right + 1,
    );
  expect(await editor.page.locator('.sidebar .label-name').evaluateAll(cut)).toEqual([]);
  await editor.row('overflow').hover();
  await expect
    .poll(() => editor.page.locator('.workbench-hover').innerText())
    .toMatch(/total\.overflow\.\d, failed: arithmetic overflow/);
});

test('so has the property list', async () => {
  await editor.command('Proofscope: Show Property List');
  const rows = () =>
    editor.webview
      .getByRole('row')
      .evaluateAll((all) => all.map((row) => `${row.ariaLevel} ${row.innerText.replace(/\s+/g, ' ').trim()}`));
  await expect
    .poll(rows)
    .toEqual([
      expect.stringContaining(`1 failed ${sentence}`),
      expect.stringMatching(/^2 follows positive/),
      expect.stringMatching(/^2 follows the sum/),
      expect.stringMatching(/^1 failed .*parts/),
      expect.stringMatching(/^1 The verifier's own checks \d+ proved$/),
    ]);
  await editor.webview.getByRole('row').last().click();
  await expect.poll(rows).toContainEqual(expect.stringMatching(/^2 proved/));
  await editor.command('View: Close Editor');
});

test('and the Test Explorer, where a symptom can be debugged', async () => {
  await editor.showView('Testing');
  await editor.row('order.c').click({ modifiers: ['Alt'] });
  await expect
    .poll(async () => (await editor.rows()).slice(2))
    .toEqual([
      expect.stringMatching(/^ {4}overflow ?order\.c:6/),
      expect.stringMatching(/^ {6}positive ?follows · order\.c:15/),
      expect.stringMatching(/^ {6}assertion ?follows · order\.c:16/),
      expect.stringMatching(/^ {4}division by zero ?order\.c:18/),
    ]);
  await editor.row('positive').hover();
  await editor.row('positive').getByLabel('Debug Test').click();
  await expect.poll(() => editor.stoppedAt()).toMatch(/^__CPROVER_assert\(sum > 0/);
  await editor.stopDebugging();
});

test('all of it works with the keyboard alone', async () => {
  const type = async (text, first) => {
    await editor.page.keyboard.type(text);
    await editor.page.locator('.quick-input-list .monaco-list-row.focused', { hasText: first }).waitFor();
    await keys('Enter');
  };
  const hasFocus = () =>
    editor.cause.getByRole('tree').evaluate((tree) => document.hasFocus() && tree.matches(':focus'));
  await keys('ControlOrMeta+1', 'F1');
  await type('Proofscope: Show Actions', 'Show Actions of Proof');
  await type('', 'Debug proof');
  await expectCalmScreen(editor);

  await keys('F1');
  await type('Proofscope: Show Inputs', 'Show Inputs and Cause');
  await expect.poll(hasFocus).toBe(true);
  await keys('Home', 'ArrowRight');
  await expect.poll(() => entries().first().getAttribute('aria-expanded')).toBe('true');
  await keys('ArrowLeft', 'Enter');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^for \(int i/);
  await expect.poll(hasFocus).toBe(true);
  await keys('End', 'Enter');
  await expect.poll(() => editor.page.locator('.exception-widget:focus').innerText()).toContain(sentence);
  await keys('Shift+F5');
  await editor.page.locator('.debug-toolbar').waitFor({ state: 'hidden' });
});
