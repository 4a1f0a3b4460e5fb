import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import typescript from 'typescript';
import { projectPath } from './layers.mjs';

/** Kept with the time of the file's last change, since an editor keeps the linter alive. */
const known = /** @type {Map<string, { changed?: number, files: string[] }>} */ (new Map());

/** The local modules that a text names, in imports of any kind, each with the offset of its name. */
function importsIn(/** @type {string} */ file, /** @type {string} */ text) {
  return typescript.preProcessFile(text).importedFiles.flatMap(({ fileName, pos }) => {
    if (!fileName.startsWith('.')) return [];
    const target = ['.ts', '.tsx', `${sep}index.ts`]
      .map((ending) => resolve(dirname(file), fileName) + ending)
      .find((path) => existsSync(path));
    return target ? [{ target, pos }] : [];
  });
}

function importsOf(/** @type {string} */ file) {
  const changed = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (known.get(file)?.changed !== changed) {
    const imports = changed === undefined ? [] : importsIn(file, readFileSync(file, 'utf8'));
    known.set(file, { changed, files: imports.map(({ target }) => target) });
  }
  return known.get(file)?.files ?? [];
}

/** The shortest way from a file back to itself by imports of any kind, and the offset of the import that starts it. */
export function circleOf(/** @type {string} */ start, text = readFileSync(start, 'utf8')) {
  const routes = new Map(importsIn(start, text).map(({ target, pos }) => [target, { pos, files: [start, target] }]));
  // A map's iteration takes in what is added meanwhile, which makes this a search by breadth.
  for (const [file, { pos, files }] of routes) {
    if (file === start) return { pos, route: files.map(projectPath).join(' → ') };
    for (const next of importsOf(file)) if (!routes.has(next)) routes.set(next, { pos, files: [...files, next] });
  }
}

/** @type {import('eslint').Rule.RuleModule} */
export const circles = {
  create: (context) => ({
    Program() {
      const { filename, sourceCode } = context;
      const circle = circleOf(filename, sourceCode.text);
      if (circle)
        context.report({ loc: sourceCode.getLocFromIndex(circle.pos), message: `An import circle: ${circle.route}` });
    },
  }),
};
