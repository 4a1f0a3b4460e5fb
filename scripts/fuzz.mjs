import { setUp } from './tools/set-up.mjs';
import { say } from './tools/shell.mjs';
import { vitest } from './tools/vitest.mjs';

if (!setUp().hasCbmc) process.exit(1);
const [seeds = '1-500'] = process.argv.slice(2);
say(`comparing values, slices and answers with native runs of the programs of seeds ${seeds}`);
const files = ['test/debug-adapter/native-runs', 'test/cli/slice-soundness', 'test/cli/ask-native'];
process.exitCode = vitest([...files, '-t', 'generated'], { PROOFSCOPE_SEEDS: seeds }) ? 0 : 1;
