import { setUp } from './tools/set-up.mjs';
import { say } from './tools/shell.mjs';
import { ensureTestTools } from './tools/test-tools.mjs';

process.exitCode = setUp().hasCbmc ? 0 : 1;
for (const { what, why } of ensureTestTools()) say(`the tests will leave out ${what}: ${why}`);
