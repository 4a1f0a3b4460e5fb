import { ensureCodeServer } from './tools/code-server.mjs';
import { findBrowser } from './tools/browser.mjs';
import { packageExtension, setUp } from './tools/set-up.mjs';
import { messageOf, say } from './tools/shell.mjs';
import { vitest } from './tools/vitest.mjs';

const { hasCbmc } = setUp();
say('packaging the extension');
packageExtension();

/** @type {{ folders: string[], why: string }[]} */
const untested = [];
if (!hasCbmc) untested.push({ folders: ['test/cli', 'test/debug-adapter', 'test/editor'], why: 'there is no CBMC' });
else {
  try {
    findBrowser();
    ensureCodeServer();
  } catch (error) {
    untested.push({ folders: ['test/editor'], why: messageOf(error) });
  }
}

const excluded = untested.flatMap(({ folders }) => folders).map((folder) => `--exclude=${folder}/**`);
const passed = vitest([...excluded, ...process.argv.slice(2)]);
for (const { folders, why } of untested) {
  console.log(`\n${'!'.repeat(80)}\nNOT TESTED: ${folders.join(', ')}\n${why}\n${'!'.repeat(80)}`);
}
process.exitCode = passed && !(process.env.CI && untested.length > 0) ? 0 : 1;
