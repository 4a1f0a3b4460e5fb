import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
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
    settings: { 'workbench.colorTheme': theme },
  });
  try {
    const editor = new Editor(page);
    await editor.page.locator('.editor-instance .view-line').first().waitFor();
    await editor.page.locator('.activitybar a[aria-label^="Testing"]').waitFor();
    await arrange(editor);
    await page.mouse.move(700, 52);
    await page.mouse.move(200, 780, { steps: 4 });
    await page.locator('.workbench-hover').waitFor({ state: 'hidden' });
    await page.locator('.statusbar .codicon-loading').waitFor({ state: 'hidden' });
    await page.screenshot({ path: join(root, 'docs/images', name) });
    say(`wrote docs/images/${name}`);
  } finally {
    await close();
  }
}

/** @param {InstanceType<typeof Editor>} editor */
async function stoppedAtFailure(editor) {
  await editor.page.locator('.exception-widget').waitFor();
  await editor.cause.getByRole('treeitem', { selected: true }).waitFor();
}

await take('debugger.png', 'Default Dark Modern', 'packet.c', async (editor) => {
  await editor.clickLens('Debug proof');
  await stoppedAtFailure(editor);
  await editor.row('out =', '.debug-variables').click();
  await editor.row('port =', '.debug-variables').waitFor();
  await editor.waitForLens('Failed');
});

await take('trace.png', 'Default Light Modern', 'timers.c', async (editor) => {
  await editor.clickLens('Debug proof');
  await stoppedAtFailure(editor);
  await editor.command('View: Toggle Panel Visibility');
  await editor.press('Show Trace');
  await editor.webview.getByRole('treeitem', { selected: true }).waitFor();
});

await take('rust.png', 'Default Light Modern', 'rust/orders.rs', async (editor) => {
  await editor.chooseFromMenu(editor.row('orders.result.txt.gz'), 'Open Results…');
  await editor.row('!late').waitFor();
  await editor.goToLine(37);
  await editor.clickLens('Debug failure');
  await stoppedAtFailure(editor);
  await editor.row('order =', '.debug-variables').click();
  await editor.row('status =', '.debug-variables').waitFor();
});

await take('java.png', 'Default Dark Modern', 'java/bank/Account.java', async (editor) => {
  await editor.clickLens('Debug proof', -1);
  await stoppedAtFailure(editor);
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
  await editor.waitForLens('overflows int');
  await editor.row('overflow').locator('.monaco-tl-twistie').click();
  await editor.row('low <= middle').waitFor();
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
  await editor.command('Proofscope: Show Property List');
  await editor.webview.getByRole('row', { name: /^follows/ }).waitFor();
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

for (const name of readdirSync(folder)) rmSync(join(folder, name), { recursive: true });
cpSync(join(root, 'test/fixtures/asking'), folder, { recursive: true });
await take('smallest.png', 'Default Dark Modern', 'label.c', async (editor) => {
  await editor.clickLens('Debug proof');
  await stoppedAtFailure(editor);
});

await take('what-if.png', 'Default Light Modern', 'label.c', async (editor) => {
  await editor.clickLens('Debug proof');
  await stoppedAtFailure(editor);
  await editor.setInput('length', '9');
  await editor.cause.getByText('(was 4)').first().waitFor();
  await stoppedAtFailure(editor);
});

await take('reach.png', 'Default Dark Modern', 'meter.c', async (editor) => {
  await editor.goToLine(10);
  await editor.command('Proofscope: Debug to This Line');
  await editor.page.getByText('rules it out').first().waitFor();
  await editor.command('Problems: Focus on Problems View');
  await editor.row('This assumption', '.markers-panel').waitFor();
});

await take('audit.png', 'Default Light Modern', 'meter.c', async (editor) => {
  await editor.goToLine(15);
  await editor.command('Proofscope: Run Proof with Coverage');
  await editor.waitForLens('Verified');
  await editor.command('Proofscope: Audit Proof');
  await editor.row('whatever this line', '.markers-panel').waitFor();
  await editor.command('Notifications: Clear All Notifications');
  await editor.command('View: Split Editor Right');
  await editor.command('Proofscope: Show Coverage Heatmap');
  await editor.webview.getByRole('region', { name: 'Checked' }).waitFor();
});
rmSync(scratch, { recursive: true });
