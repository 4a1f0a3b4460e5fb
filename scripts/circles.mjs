// Lists the import circles without the wait for the linter's type information.
import { normalize } from 'node:path';
import typescript from 'typescript';
import { circleOf } from './tools/circles.mjs';
import { root } from './tools/shell.mjs';

const files = typescript.sys.readDirectory(root, ['.ts', '.tsx'], ['**/.*', 'dist', 'node_modules', 'test']);
const routes = files.flatMap((file) => circleOf(normalize(file))?.route ?? []);
for (const route of routes) console.log(route);
process.exitCode = routes.length > 0 ? 1 : 0;
