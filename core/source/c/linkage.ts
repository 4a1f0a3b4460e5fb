import type { Node } from 'web-tree-sitter';
import { ancestors, descendants, field, fields } from '../parser';
import { declared, declaredName } from './declarators';
import { cReader, grammarOf } from './parse';

/** What a file gives to a program and needs from it. */
export interface Linkage {
  /** Its functions, variables and macros, each with the names that it uses. */
  defines: Map<string, string[]>;
  /** Those of them that another file can use. */
  exports: Set<string>;
  /** Prototypes and `extern` variables. */
  declares: Set<string>;
}

export async function linkageOf(file: string, text: string): Promise<Linkage> {
  return (await cReader(grammarOf(file)))(text, (root) => {
    const linkage: Linkage = { defines: new Map(), exports: new Set(), declares: new Set() };
    const define = (name: string, uses: string[], node?: Node): void => {
      linkage.defines.set(name, [...(linkage.defines.get(name) ?? []), ...uses]);
      if (node && !/^(\w+\s+)*(static|inline)\b/.test(node.text)) linkage.exports.add(name);
    };
    const namesIn = (node: Node): string[] => descendants(node, 'identifier').map((name) => name.text);
    for (const node of descendants(root, 'preproc_def', 'preproc_function_def'))
      define(field(node, 'name')?.text ?? '', field(node, 'value')?.text.match(/[A-Za-z_]\w*/g) ?? []);
    for (const node of descendants(root, 'function_definition'))
      define(declaredName(field(node, 'declarator'))?.text ?? '', namesIn(node), node);
    for (const node of descendants(root, 'declaration')) {
      const isLocal = [...ancestors(node)].some(({ type }) => type === 'compound_statement');
      const isExtern =
        /^extern\b/.test(node.text) && !fields(node, 'declarator').some(({ type }) => type === 'init_declarator');
      for (const { name, type } of declared(node)) {
        if (isExtern || type.kind === 'function') linkage.declares.add(name.text);
        else if (!isLocal) define(name.text, namesIn(node), node);
      }
    }
    return linkage;
  });
}
