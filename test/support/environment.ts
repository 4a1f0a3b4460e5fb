import { join } from 'node:path';
import { envWithTools, toolsFolder } from '../../scripts/tools/shell.mjs';

Object.assign(process.env, envWithTools());
for (const name of [
  'FORCE_COLOR',
  'NO_COLOR',
  'PROOFSCOPE_CBMC',
  'PROOFSCOPE_KANI',
  'PROOFSCOPE_JBMC',
  'PROOFSCOPE_KMIR',
])
  Reflect.deleteProperty(process.env, name);
// Bundles are unpacked there.
process.env.XDG_CACHE_HOME = join(toolsFolder, 'cache');
