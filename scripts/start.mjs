import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ensureCodeServer, folderUrl, startCodeServer } from './tools/code-server.mjs';
import { packageExtension, setUp } from './tools/set-up.mjs';
import { envWithTools, findProgram, messageOf, root, say, toolsFolder } from './tools/shell.mjs';

const examples = join(root, 'examples');
const example = join(examples, 'packet.c');

setUp();
const code = findProgram('code');
if (code) {
  say('opening examples in VS Code');
  const args = ['--new-window', `--extensionDevelopmentPath=${root.replace(/[\\/]$/, '')}`, examples, example];
  // On Windows `code` is a batch file, which only a shell can start.
  const shell = process.platform === 'win32';
  const quote = (/** @type {string} */ word) => (shell ? `"${word}"` : word);
  process.exitCode =
    spawnSync(quote(code), args.map(quote), { env: envWithTools(), stdio: 'inherit', shell }).status ?? 1;
} else {
  say('`code` is not on PATH, so the editor will be served to your browser');
  try {
    ensureCodeServer();
  } catch (error) {
    say(`could not get code-server: ${messageOf(error)}\nInstall VS Code and put \`code\` on PATH.`);
    process.exit(1);
  }
  const profile = join(toolsFolder, 'profile');
  const { url, password, server } = await startCodeServer({
    profile,
    vsix: packageExtension(),
    flags: ['--disable-workspace-trust'],
  });
  say(`open ${folderUrl(url, examples, example)}`);
  say(`the password is ${password}; press Ctrl+C to stop`);
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => server.kill());
}
