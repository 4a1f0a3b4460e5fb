import { statSync } from 'node:fs';
import { packageExtension, setUp } from './tools/set-up.mjs';
import { say } from './tools/shell.mjs';

setUp();
const vsix = packageExtension();
say(`wrote ${vsix} (${(statSync(vsix).size / 1e6).toFixed(1)} MB)`);
