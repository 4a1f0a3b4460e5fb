import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureCodeServer } from '../tools/code-server.mjs';
import { Editor } from '../tools/editor.mjs';
import { packageExtension } from '../tools/set-up.mjs';
import { root } from '../tools/shell.mjs';
import { openWorkbench } from '../tools/workbench.mjs';
import { median, report } from './measure.mjs';

/**
 * The time that VS Code itself gives under "Show Running Extensions". The Proofs view is opened once the
 * workbench has started: that start, or colouring a file, would have the browser take all processors.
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
      await editor.showView('Proofs');
      await editor.row('midpoint_harness').waitFor();
      // The list does not follow an activation that ends while it is open.
      await editor.command('View: Close Editor');
      await editor.command('Developer: Show Running Extensions');
      const text = await editor.row(/Proofscope.*\dms/, '.runtime-extensions-editor').innerText();
      times.push(Number(/(\d+)ms/.exec(text)?.[1]));
    } finally {
      await close();
    }
  }
  report('activation in the real workbench', median(times), 'ms', 100);
}
