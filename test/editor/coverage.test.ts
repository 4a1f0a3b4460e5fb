import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { useWorkbench } from './workbench';

const markup = '<img src=x onerror=alert(1)>';

const { editor, folder } = useWorkbench((folder) => {
  writeFiles(folder, {
    'count.c': `
      unsigned count(unsigned n) {
        unsigned rounds = 0;
        while (rounds < n)
          rounds++;
        if (n > 99)
          return 777;
        return rounds;
      }
      int spare(void) { return 1; }

      // proofscope: --unwind 2
      void count_harness(unsigned n) {
        __CPROVER_assume(n < 6);
        __CPROVER_assert(count(n) == n, "counts");
      }
      void markup_harness(int wanted) {
        __CPROVER_assert(count(0) != wanted, "${markup}");
      }`,
  });
  return { file: 'count.c' };
});

const page = () => editor.webview;
const rows = async () => (await page().getByRole('row').allInnerTexts()).map((row) => row.replace(/\s+/g, ' ').trim());
const hoverOver = (text) => expect.poll(() => editor.hoverOver(text), { interval: 1000 });

test('a bound that is too low offers a search, and what that finds can be kept', async () => {
  await editor.clickLens('Debug proof');
  await editor.page.locator('.exception-widget').waitFor();
  await editor.stopDebugging();
  await editor.command('View: Toggle Panel Visibility');
  await editor.clickLens('Inconclusive · Search for bounds');
  await editor.waitForLens('Verified');
  await editor.goToLine(12);
  await editor.offerFix('Write these bounds');
  await editor.page.keyboard.press('Enter');
  await editor.waitForLens('Outdated');
  await editor.clickLens('Debug proof');
  await editor.waitForLens('Verified: 2');
  expect(readFileSync(join(folder, 'count.c'), 'utf8').split('\n')[10]).toMatch(
    /^\/\/ proofscope: --unwind 2 --unwindset count\.0:\d+$/,
  );
});

test('coverage marks the lines, and a hover says which proofs reach one', async () => {
  await editor.clickLens('Actions…');
  await editor.row('Run with coverage', '.quick-input-list').click();
  await editor.waitForLens('6 of 8 lines reached');
  // From the top down, as a hover covers the lines above its own.
  await hoverOver('while').toContain('Reached by count_harness.');
  await hoverOver('777').toMatch(/No proof reaches this line. Debug to This Line/);
});

test('the heatmap merges the proofs, filters by one, and opens the first line that is missed', async () => {
  await editor.command('Proofscope: Run All Proofs with Coverage');
  await expect
    .poll(rows)
    .toEqual(expect.arrayContaining(['count.c 8 6 0 2 75', 'count_harness 75%', 'markup_harness 62%']));
  expect(await page().locator('details').first().innerText()).toMatch(
    /1 function that no proof reaches\s+count\.c\s+spare/,
  );
  const area = async (name) => {
    const { width, height } = await page().getByRole('button', { name }).boundingBox();
    return width * height;
  };
  expect((await area(/^count: /)) / (await area(/^spare: /))).toBeCloseTo(7, 0);
  await page().getByRole('button', { name: 'markup_harness' }).click();
  await expect.poll(() => page().getByRole('heading').innerText()).toBe('62% 5 of 8 lines reached (1 only partly)');
  await page()
    .getByRole('button', { name: /^count: 5 of 7/ })
    .press('Enter');
  await editor.page.locator('.statusbar-item', { hasText: 'Ln 4,' }).waitFor();
  await editor.command('View: Close All Editors');
});

test("the property list searches, groups and debugs, and a message's markup stays text", async () => {
  await editor.open('count.c');
  await editor.command('Proofscope: Show Property List');
  await expect.poll(rows).toHaveLength(3);
  expect((await rows())[0]).toMatch(
    new RegExp(`^failed .*${markup.replace(/[()]/g, '.')}.* markup_harness count.c:17 Debug$`),
  );
  expect(await page().locator('img').count()).toBe(0);
  await page().getByLabel('Grouping').selectOption('By class');
  await page().getByRole('button', { name: '2 proved' }).click();
  await page().getByRole('searchbox').fill('LOOP');
  const filtered = ['unwind 1 proved', 'proved unwinding assertion loop 0 unwind count_harness count.c:3'];
  await expect.poll(rows).toEqual(filtered);

  await editor.open('count.c');
  await hoverOver('onerror').toContain(markup);
  expect(await editor.page.locator('.monaco-hover img').count()).toBe(0);
  await editor.page.locator('.tab', { hasText: 'Properties' }).click();
  await expect.poll(rows).toEqual(filtered);

  await page().getByRole('searchbox').fill('nothing like it');
  await page().getByRole('button', { name: 'Clear the filters' }).click();
  await page().getByRole('treegrid').press('ArrowDown');
  await page().getByRole('treegrid').press('Shift+Enter');
  await expect.poll(() => editor.stoppedAt()).toMatch(/^__CPROVER_assert\(count\(0\)/);
  await editor.stopDebugging();
  await editor.command('View: Close All Editors');
});

test('after an edit the coverage is outdated, and its marks move with the text', async () => {
  await editor.open('count.c');
  await editor.goToLine(1);
  await editor.page.keyboard.press('Enter');
  await editor.waitForLens('Outdated');
  await hoverOver('while').toContain('Outdated: Reached by count_harness, markup_harness.');
  await hoverOver('777').toContain('Outdated: No proof reaches this line.');
});

test("the Test Explorer's profile feeds the editor's own coverage", async () => {
  await editor.showView('Testing');
  await editor.row('count.c').hover();
  await editor.row('count.c').locator('a[aria-label^="Run Test with Coverage"]').click();
  await expect.poll(() => editor.row(/count\.c.*%/).innerText()).toMatch(/70\.00%/);
});

test('a run that gives no coverage takes the old picture away', async () => {
  await editor.command('Proofscope: Show Coverage Heatmap');
  await page().getByRole('heading', { name: '75%' }).waitFor();
  writeFiles(folder, { 'proofscope.json': '{ "cbmc": { "args": ["--made-up"] } }' });
  await page().getByRole('button', { name: 'Run all with coverage' }).click();
  await expect
    .poll(() => page().getByRole('main').innerText())
    .toMatch(/markup_harness: CBMC rejected[^]*Run with coverage to see/);
  expect(await rows()).toEqual([]);
});
