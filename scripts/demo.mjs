import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { setUp } from './tools/set-up.mjs';
import { envWithTools, root, say } from './tools/shell.mjs';

if (!setUp().hasCbmc) process.exit(1);
const args = ['run', 'search.c', '--harness', 'midpoint_harness', '--trace'];
say(`running a proof that fails, in examples: proofscope ${args.join(' ')}\n`);
const { status } = spawnSync(process.execPath, [join(root, 'dist/cli.js'), ...args], {
  cwd: join(root, 'examples'),
  env: envWithTools(),
  stdio: 'inherit',
});
// The failure is what the demonstration is for.
process.exitCode = status === 1 ? 0 : 1;
