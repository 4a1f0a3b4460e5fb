import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll } from 'vitest';
import { Editor } from '../../scripts/tools/editor.mjs';
import { toolsFolder } from '../../scripts/tools/shell.mjs';
import { openWorkbench } from '../../scripts/tools/workbench.mjs';
import { newFolder, root } from '../support/files';

/**
 * One window for the tests of a file, which follow one user through it in order.
 * @param prepare fills the folder, and returns the workbench's options with paths relative to it
 */
export function useWorkbench(prepare) {
  const folder = newFolder();
  const editor = new Editor(undefined);
  const window = { folder, editor, close: async () => undefined };
  beforeAll(async () => {
    const { open = '', file, ...options } = prepare(folder);
    const { page, close } = await openWorkbench({
      folder: join(folder, open),
      file: file && join(folder, file),
      ...options,
    });
    let closing;
    window.close = () => (closing ??= close());
    editor.page = page;
  });
  afterEach(async ({ task }) => {
    const hasFailed = task.result?.state === 'fail';
    if (editor.page.isClosed() || (!hasFailed && !process.env.PROOFSCOPE_SCREENSHOTS)) return;
    const shown = '.monaco-dialog-box, .notification-list-item, .codelens-decoration, .sidebar .monaco-list-row';
    if (hasFailed) console.log('On the screen:', await editor.page.locator(shown).allInnerTexts());
    const path = join(toolsFolder, hasFailed ? 'failures' : 'screenshots', `${task.name.replace(/\W+/g, '-')}.png`);
    await editor.page.screenshot({ path });
  });
  afterAll(async () => {
    await window.close();
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  });
  return window;
}

export function copyExamples(folder) {
  cpSync(join(root, 'examples'), folder, { recursive: true, filter: (path) => !path.includes('.proofscope') });
}
