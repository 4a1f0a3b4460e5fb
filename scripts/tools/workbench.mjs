import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { _electron, chromium } from 'playwright-core';
import { folderUrl, startCodeServer } from './code-server.mjs';
import { findBrowser } from './browser.mjs';
import { envWithTools, root, run } from './shell.mjs';

/**
 * @typedef {object} WorkbenchOptions
 * @property {string} folder a folder or a `.code-workspace` file
 * @property {string} [file] a file to open
 * @property {Record<string, unknown>} [settings]
 * @property {boolean} [trusted]
 * @typedef {{ page: import('playwright-core').Page, close: () => Promise<void> }} Workbench
 */

const viewport = { width: 1440, height: 900 };

const quietSettings = {
  'workbench.startupEditor': 'none',
  'workbench.colorTheme': 'Default Dark Modern',
  'workbench.tips.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off',
  'git.enabled': false,
  'merge-conflict.codeLens.enabled': false,
  'chat.commandCenter.enabled': false,
  'telemetry.telemetryLevel': 'off',
  'window.menuStyle': 'custom',
};

/**
 * Opens a real VS Code with a fresh profile and the packaged extension: the desktop application if
 * `PROOFSCOPE_DESKTOP` names one, and otherwise code-server in a browser.
 * @param {WorkbenchOptions} options
 * @returns {Promise<Workbench>}
 */
export async function openWorkbench(options) {
  const profile = mkdtempSync(join(tmpdir(), 'proofscope-profile-'));
  const settings = join(profile, 'data/User/settings.json');
  mkdirSync(dirname(settings), { recursive: true });
  writeFileSync(settings, JSON.stringify({ ...quietSettings, ...options.settings }));
  const flags = (options.trusted ?? true) ? ['--disable-workspace-trust'] : [];
  const desktop = process.env.PROOFSCOPE_DESKTOP;
  const { page, close } = await (desktop
    ? openDesktop(desktop, profile, flags, options)
    : openServed(profile, flags, options));
  page.setDefaultTimeout(60_000);
  await page.locator('.monaco-workbench .statusbar').waitFor();
  return {
    page,
    close: () => close().finally(() => rmSync(profile, { recursive: true, force: true, maxRetries: 10 })),
  };
}

const vsix = join(root, 'proofscope.vsix');

/**
 * @param {string} profile
 * @param {string[]} flags
 * @param {WorkbenchOptions} options
 * @returns {Promise<Workbench>}
 */
async function openServed(profile, flags, { folder, file }) {
  const { url, password, server } = await startCodeServer({ profile, vsix, flags });
  const exited = once(server, 'exit');
  const stopServer = () => server.kill();
  process.once('exit', stopServer);
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];
  const browser = await chromium.launch({ executablePath: findBrowser(), args });
  const page = await browser.newPage({ viewport });
  await page.route(
    (address) => address.hostname !== '127.0.0.1',
    (route) => route.abort(),
  );
  await page.request.post(`${url}/login`, { form: { password } });
  await page.goto(folderUrl(url, folder, file));
  const close = async () => {
    // A page that is only dropped leaves its extension host waiting for it to come back.
    await page.goto('about:blank').catch(() => undefined);
    await browser.close();
    stopServer();
    await exited;
  };
  return { page, close };
}

/**
 * @param {string} executablePath
 * @param {string} profile
 * @param {string[]} flags
 * @param {WorkbenchOptions} options
 * @returns {Promise<Workbench>}
 */
async function openDesktop(executablePath, profile, flags, { folder, file }) {
  const { resolveCliPathFromVSCodeExecutablePath } = await import('@vscode/test-electron');
  const dirs = [`--user-data-dir=${join(profile, 'data')}`, `--extensions-dir=${join(profile, 'extensions')}`];
  const cli = resolveCliPathFromVSCodeExecutablePath(executablePath);
  run(cli, [...dirs, '--install-extension', vsix], { shell: process.platform === 'win32' });
  const args = [
    ...dirs,
    ...flags,
    '--skip-welcome',
    '--skip-release-notes',
    '--disable-updates',
    folder,
    ...(file ? [file] : []),
  ];
  const app = await _electron.launch({
    executablePath,
    args,
    env: /** @type {Record<string, string>} */ (envWithTools()),
  });
  const page = await app.firstWindow();
  await page.setViewportSize(viewport);
  return { page, close: () => app.close() };
}
