import { setUp } from './tools/set-up.mjs';
import { say } from './tools/shell.mjs';
import { vitest } from './tools/vitest.mjs';

if (!setUp().hasCbmc) process.exit(1);
const [seeds = '1-500'] = process.argv.slice(2);
say(`comparing the debugger with native runs of the programs of seeds ${seeds}`);
process.exitCode = vitest(['test/debug-adapter/native-runs', '-t', 'generated'], { PROOFSCOPE_SEEDS: seeds }) ? 0 : 1;
