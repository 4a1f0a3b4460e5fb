import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ensureCodeServer } from './tools/code-server.mjs';
import { packageExtension, setUp } from './tools/set-up.mjs';
import { envWithTools, root, say } from './tools/shell.mjs';

if (!setUp().hasCbmc) process.exit(1);
ensureCodeServer();
packageExtension();
const { Editor } = await import('./tools/editor.mjs');
const { openWorkbench } = await import('./tools/workbench.mjs');

const scratch = mkdtempSync(join(tmpdir(), 'proofscope-'));
const folder = join(scratch, 'examples');
cpSync(join(root, 'examples'), folder, { recursive: true });

/**
 * @param {string} name
 * @param {string} theme
 * @param {string} file
 * @param {(editor: InstanceType<typeof Editor>) => Promise<unknown>} arrange
 */
async function take(name, theme, file, arrange) {
  if (process.argv.length > 2 && !process.argv.includes(name)) return;
  rmSync(join(folder, '.proofscope'), { recursive: true, force: true });
  const { page, close } = await openWorkbench({
    folder,
    file: join(folder, file),
    settings: { 'workbench.colorTheme': theme, 'proofscope.openTrace': name === 'debugger.png' },
  });
  try {
    const editor = new Editor(page);
    await editor.waitForLens('Run proof');
    const sidebar = await page.locator('.part.sidebar').boundingBox();
    await page.mouse.move((sidebar?.x ?? 0) + (sidebar?.width ?? 0), 400);
    await page.mouse.down();
    await page.mouse.move(460, 400);
    await page.mouse.up();
    await arrange(editor);
    await page.mouse.move(700, 52);
    await page.mouse.move(250, 780, { steps: 4 });
    await page.locator('.workbench-hover').waitFor({ state: 'hidden' });
    await page.locator('.statusbar .codicon-loading').waitFor({ state: 'hidden' });
    await page.screenshot({ path: join(root, 'docs/images', name) });
    say(`wrote docs/images/${name}`);
  } finally {
    await close();
  }
}

await take('debugger.png', 'Default Dark Modern', 'packet.c', async (editor) => {
  await editor.clickLens('Debug proof');
  await editor.row('out =', '.debug-variables').click();
  await editor.row('port =', '.debug-variables').waitFor();
  await editor.waitForLens('Failed: 1');
  await editor.webview.getByRole('treeitem').first().waitFor();
});

await take('rust.png', 'Default Light Modern', 'rust/orders.rs', async (editor) => {
  await editor.chooseFromMenu(editor.row('orders.result.txt.gz'), 'Open Results…');
  await editor.row('assertion failed').waitFor();
  await editor.goToLine(37);
  await editor.clickLens('Debug failure');
  await editor.showView('Run and Debug');
  await editor.row('order =', '.debug-variables').click();
  await editor.row('status =', '.debug-variables').waitFor();
});

await take('java.png', 'Default Dark Modern', 'java/bank/Account.java', async (editor) => {
  await editor.clickLens('Debug proof', -1);
  await editor.row('account =', '.debug-variables').click();
  await editor.row('recent =', '.debug-variables').waitFor();
});

// The pictures of the suite are of C alone.
for (const name of ['rust', 'java']) rmSync(join(folder, name), { recursive: true });
await take('proofs.png', 'Default Light Modern', 'search.c', async (editor) => {
  await editor.showView('Proofs');
  await editor.command('Proofscope: Run All Proofs');
  await editor.waitForLens('Verified');
  await editor.row(/expire_harness.*failed/).waitFor();
});

await take('heatmap.png', 'Default Dark Modern', 'search.c', async (editor) => {
  await editor.showView('Proofs');
  await editor.command('Proofscope: Run All Proofs with Coverage');
  await editor.webview.getByRole('row', { name: /expire_harness/ }).waitFor();
});

await take('properties.png', 'Default Light Modern', 'search.c', async (editor) => {
  await editor.showView('Proofs');
  await editor.command('Proofscope: Run All Proofs with Coverage');
  await editor.webview.getByRole('row', { name: /expire_harness/ }).waitFor();
  await editor.page.locator('.statusbar .codicon-loading').waitFor({ state: 'hidden' });
  await editor.command('View: Close Editor');
  await editor.row('ring_order_harness').hover();
  await editor.row('ring_order_harness').getByLabel('Show Property List').click();
  await editor.webview.getByLabel('Grouping').selectOption('By function');
});

await take('history.png', 'Default Dark Modern', 'search.c', async (editor) => {
  const run = () =>
    spawnSync(process.execPath, [join(root, 'dist/cli.js'), 'run'], { cwd: folder, env: envWithTools() });
  for (let round = 0; round < 4; round++) run();
  const file = join(folder, 'search.c');
  writeFileSync(file, readFileSync(file, 'utf8').replace('low + (high - low) / 2', '(low + high) / 2'));
  run();
  await editor.showView('Proofs');
  await editor.command('Proofscope: Show History and Regressions');
  await editor.webview.getByText('new failure').waitFor();
});
rmSync(scratch, { recursive: true });
