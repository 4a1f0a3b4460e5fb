import { envWithTools } from '../../scripts/tools/shell.mjs';

Object.assign(process.env, envWithTools());
for (const name of ['FORCE_COLOR', 'NO_COLOR', 'PROOFSCOPE_CBMC']) Reflect.deleteProperty(process.env, name);
