import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureCodeServer } from '../tools/code-server.mjs';
import { Editor } from '../tools/editor.mjs';
import { packageExtension } from '../tools/set-up.mjs';
import { openWorkbench } from '../tools/workbench.mjs';
import { median, report } from './measure.mjs';

/**
 * The property list of the real workbench, on CBMC's results for 50,000 assertions.
 * @param {string} folder
 */
export async function properties(folder) {
  const parts = Array.from({ length: 500 }, (_, part) => `part${part}`);
  const body = '__CPROVER_assert(1, "holds");\n'.repeat(100);
  const calls = parts.map((name) => `${name}();`).join('\n');
  writeFileSync(
    join(folder, 'many.c'),
    `${parts.map((name) => `void ${name}(void) {\n${body}}\n`).join('')}void main(void) {\n${calls}\n}\n`,
  );
  writeFileSync(
    join(folder, 'many.xml'),
    spawnSync('cbmc', ['many.c', '--xml-ui'], { cwd: folder, maxBuffer: 2 ** 28 }).stdout,
  );
  ensureCodeServer();
  packageExtension();
  const { page, close } = await openWorkbench({ folder });
  try {
    const editor = new Editor(page);
    await editor.chooseFromMenu(editor.row('many.xml'), 'Open Results…');
    await editor.row('from many.xml').waitFor();
    await editor.command('Proofscope: Show Property List');
    await editor.webview.getByText('50,000 properties').waitFor();
    const { filters, frames } = await measureIn(editor.webview.getByRole('main'));
    report('filtering 50,000 properties, from the key to the frame', median(filters), 'ms', 100);
    report('a frame while scrolling them', median(frames), 'ms', 20);
  } finally {
    await close();
  }
}

/** @param {import('playwright-core').Locator} page */
const measureIn = (page) =>
  page.evaluate(async (main) => {
    const view = main.ownerDocument.defaultView;
    const timed = async (/** @type {() => unknown} */ act) => {
      const start = performance.now();
      act();
      await new Promise((resolve) => view.requestAnimationFrame(() => view.setTimeout(resolve)));
      return performance.now() - start;
    };
    const input = main.querySelector('input');
    const filters = [];
    for (const text of ['p', 'part', 'part1', 'part12', 'part1', 'assertion many', 'part4 7', 'a', ''])
      filters.push(await timed(() => Object.assign(input, { value: text }).dispatchEvent(new Event('input'))));
    const frames = [];
    for (let frame = 0; frame < 120; frame++)
      frames.push(await timed(() => main.querySelector('.grid')?.scrollBy(0, 200)));
    return { filters, frames };
  });
