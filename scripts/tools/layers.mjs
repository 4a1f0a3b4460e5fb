import { dirname, relative, resolve, sep } from 'node:path';
import { root } from './shell.mjs';

export const projectPath = (/** @type {string} */ path) => relative(root, path).split(sep).join('/');
const isWithin = (/** @type {string} */ path, /** @type {string} */ folder) => `${path}/`.startsWith(`${folder}/`);

/**
 * An ESLint rule for which folder may import which, and which may import the editor or a protocol library.
 * @type {import('eslint').Rule.RuleModule}
 */
export const layers = {
  meta: { schema: [{ type: 'object' }] },
  create(context) {
    const table = /** @type {Record<string, string[]>} */ (context.options[0]);
    const [own = 'an unlisted folder', allowed = []] =
      Object.entries(table).find(([folder]) => isWithin(projectPath(context.filename), folder)) ?? [];
    /** @param {{ source?: import('estree').Expression | null }} node */
    const check = ({ source }) => {
      if (source?.type !== 'Literal' || typeof source.value !== 'string') return;
      const isLocal = source.value.startsWith('.');
      const target = isLocal ? projectPath(resolve(dirname(context.filename), source.value)) : source.value;
      const isRestricted = isLocal || /^@?vscode/.test(target);
      if (isRestricted && ![own, ...allowed].some((folder) => isWithin(target, folder))) {
        context.report({ node: source, message: `${own} may not import ${target}.` });
      }
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
