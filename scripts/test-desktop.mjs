import { packageExtension, setUp } from './tools/set-up.mjs';
import { say } from './tools/shell.mjs';
import { vitest } from './tools/vitest.mjs';

if (!setUp().hasCbmc) process.exit(1);
packageExtension();
const [version = '1.100.3'] = process.argv.slice(2);
say(`getting desktop VS Code ${version}`);
const { downloadAndUnzipVSCode } = await import('@vscode/test-electron');
const desktop = await downloadAndUnzipVSCode(version);
process.exitCode = vitest(['--project=editor'], { PROOFSCOPE_DESKTOP: desktop }) ? 0 : 1;
