import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { requireSystemProgram } from './debian.mjs';
import { envWithTools, npm, once, run, say, toolsFolder } from './shell.mjs';

/** This release holds the workbench of VS Code 1.100, the oldest that the extension supports. */
const version = '4.100.3';
const folder = join(toolsFolder, 'code-server');
const home = join(folder, 'node_modules/code-server');
const entry = join(home, 'out/node/entry.js');

export function ensureCodeServer() {
  if (!once(join(folder, '.installed'), `${version} ${process.versions.modules}`, install)) {
    say(`using code-server ${version} in .tools`);
  }
}

// Its own install scripts download binaries, so their work is done here from source.
function install() {
  say(`installing code-server ${version} into .tools (about two minutes)`);
  const ripgrep = requireSystemProgram(['rg'], 'ripgrep');
  requireSystemProgram(['g++', 'c++'], 'build-essential');
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  const add = ['install', '--omit=dev', '--ignore-scripts', '--no-audit', '--no-fund'];
  const vscode = join(home, 'lib/vscode');
  npm([...add, `code-server@${version}`], { cwd: folder });
  for (const cwd of [vscode, join(vscode, 'extensions')]) npm(add, { cwd });
  symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
  mkdirSync(join(vscode, 'node_modules/@vscode/ripgrep/bin'), { recursive: true });
  symlinkSync(ripgrep, join(vscode, 'node_modules/@vscode/ripgrep/bin/rg'));

  const prefix = dirname(dirname(process.execPath));
  const headers = existsSync(join(prefix, 'include/node/node.h')) ? { npm_config_nodedir: prefix } : {};
  const env = { ...process.env, ...headers, JOBS: 'max' };
  const argon2 = [home, folder].map((base) => join(base, 'node_modules/argon2')).find(existsSync);
  const natives = ['@vscode/spdlog', 'native-watchdog', 'node-pty'].map((name) => join(vscode, 'node_modules', name));
  npm(['run', 'install', '--', '--build-from-source'], { cwd: argon2, env });
  for (const cwd of natives) npm(['exec', '--call', 'node-gyp rebuild'], { cwd, env });
}

/**
 * Starts the editor on loopback behind a new password, with `vsix` installed.
 * @param {{ profile: string, vsix: string, env?: NodeJS.ProcessEnv, flags?: string[] }} options
 * @returns {Promise<{ url: string, password: string, server: import('node:child_process').ChildProcess }>}
 */
export function startCodeServer({ profile, vsix, env = envWithTools(), flags = [] }) {
  const password = randomBytes(12).toString('hex');
  // With VSCODE_CLI the editor keeps this PATH, and does not ask a login shell for another.
  const options = { env: { ...env, VSCODE_CLI: '1', PASSWORD: password, EXTENSIONS_GALLERY: '{}' } };
  const common = [
    entry,
    `--config=${join(profile, 'config.yaml')}`,
    `--user-data-dir=${join(profile, 'data')}`,
    `--extensions-dir=${join(profile, 'extensions')}`,
  ];
  rmSync(join(profile, 'extensions'), { recursive: true, force: true });
  run(process.execPath, [...common, '--install-extension', vsix], options);
  const serve = ['--bind-addr=127.0.0.1:0', '--auth=password', '--disable-telemetry', '--disable-update-check'];
  const server = spawn(process.execPath, [...common, ...serve, '--disable-proxy', ...flags], options);
  return new Promise((resolve, reject) => {
    let log = '';
    /** @param {Buffer} chunk */
    const read = (chunk) => {
      log = (log + chunk.toString()).slice(-8000);
      const url = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1];
      if (url) resolve({ url, password, server });
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.on('exit', () => reject(new Error(`code-server stopped:\n${log}`)));
  });
}

/**
 * The address at which the editor shows a folder or a `.code-workspace`.
 * @param {string} url
 * @param {string} folder
 * @param {string} [file] a file to open in it
 * @param {string[][]} [payload] further arguments for the workbench
 */
export function folderUrl(url, folder, file, payload = []) {
  const all = [...(file ? [['openFile', remoteUri(url, file)]] : []), ...payload];
  const query = new URLSearchParams({ [folder.endsWith('.code-workspace') ? 'workspace' : 'folder']: folder });
  if (all.length > 0) query.set('payload', JSON.stringify(all));
  return `${url}/?${query.toString().replaceAll('+', '%20')}`;
}

/**
 * @param {string} url
 * @param {string} path
 */
function remoteUri(url, path) {
  return `vscode-remote://${new URL(url).host}${encodeURI(path)}`;
}
