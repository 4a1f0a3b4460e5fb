import { existsSync } from 'node:fs';
import { requireSystemProgram } from './debian.mjs';

const macChrome = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

/** A Chromium for the editor tests to drive, installed first where that is possible. */
export function findBrowser() {
  if (process.env.PROOFSCOPE_BROWSER) return process.env.PROOFSCOPE_BROWSER;
  if (existsSync(macChrome)) return macChrome;
  return requireSystemProgram(['chromium', 'chromium-browser', 'google-chrome'], 'chromium');
}
