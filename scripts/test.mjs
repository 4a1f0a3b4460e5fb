import { ensureCodeServer } from './tools/code-server.mjs';
import { findBrowser } from './tools/browser.mjs';
import { packageExtension, setUp } from './tools/set-up.mjs';
import { messageOf, say } from './tools/shell.mjs';
import { ensureTestTools } from './tools/test-tools.mjs';
import { vitestWithSecondWindow } from './tools/vitest.mjs';

const { hasCbmc } = setUp();
say('packaging the extension');
packageExtension();

/** @type {{ what: string, why: string, instead: string } | undefined} */
let untested;
if (!hasCbmc)
  untested = { what: 'the CLI, the debugger and the editor', why: 'there is no CBMC', instead: 'test/core' };
else {
  try {
    findBrowser();
    ensureCodeServer();
  } catch (error) {
    untested = { what: 'the editor', why: messageOf(error), instead: '--project=headless*' };
  }
}

const gaps = [...(untested ? [untested] : []), ...ensureTestTools()];
const passed = vitestWithSecondWindow([...(untested ? [untested.instead] : []), ...process.argv.slice(2)]);
const rule = '!'.repeat(80);
for (const { what, why } of gaps) console.log(`\n${rule}\nNOT TESTED: ${what}\n${why}\n${rule}`);
process.exitCode = passed && !(process.env.CI && gaps.length > 0) ? 0 : 1;
