import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureCodeServer } from '../tools/code-server.mjs';
import { Editor } from '../tools/editor.mjs';
import { packageExtension } from '../tools/set-up.mjs';
import { root } from '../tools/shell.mjs';
import { openWorkbench } from '../tools/workbench.mjs';
import { median, report } from './measure.mjs';

/**
 * The time that VS Code itself gives under "Show Running Extensions". The C file is opened once the
 * workbench has started, which otherwise takes all processors.
 * @param {string} folder
 */
export async function activation(folder) {
  copyFileSync(join(root, 'examples/search.c'), join(folder, 'search.c'));
  ensureCodeServer();
  packageExtension();
  const times = [];
  for (let round = 0; round < 3; round++) {
    const { page, close } = await openWorkbench({ folder });
    try {
      const editor = new Editor(page);
      await editor.command('Developer: Show Running Extensions');
      await editor.row('Activation', '.runtime-extensions-editor').waitFor();
      await editor.row('search.c').click();
      await editor.lens('Run proof').first().waitFor();
      await editor.command('Developer: Show Running Extensions');
      const text = await editor.row('Proofscope', '.runtime-extensions-editor').innerText();
      times.push(Number(/(\d+)ms/.exec(text)?.[1]));
    } finally {
      await close();
    }
  }
  report('activation in the real workbench', median(times), 'ms', 100);
}
