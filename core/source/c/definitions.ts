import type { Node } from 'web-tree-sitter';
import { ancestors, descendants, field } from '../parser';
import { declared, specifiedType } from './declarators';
import type { TypeSyntax } from '../../model/type-syntax';

/** What a file defines for the code that follows it. A name may come several times. */
export interface Definitions {
  /** By typedef name, or by keyword and tag. */
  types: { name: string; type: TypeSyntax }[];
  /** Macros without parameters. `text` is missing where a build flag can decide it. */
  macros: { name: string; text?: string }[];
}

export function findDefinitions(root: Node, text: string): Definitions {
  const tagged = descendants(root, 'struct_specifier', 'union_specifier', 'class_specifier', 'enum_specifier')
    .filter((node) => field(node, 'body'))
    .map((node) => ({ node, type: specifiedType(node) }))
    .map(({ node, type }) => ({ node, type, name: 'name' in type ? type.name : '' }));
  const aliases = descendants(root, 'type_definition').flatMap((node) =>
    declared(node).map(({ name, type }) => ({ node, type, name: name.text })),
  );
  const packs = /^\s*#\s*pragma\s+pack\b/m.test(text);
  return {
    types: [...tagged, ...aliases].map(({ name, type }) => ({ name, type: packs ? unclear(type) : type })),
    macros: descendants(root, 'preproc_def').map((node) => ({
      name: field(node, 'name')?.text ?? '',
      text: isConditional(node) ? undefined : field(node, 'value')?.text.replace(/\/\/.*|\\\r?\n/g, ' '),
    })),
  };
}

function unclear(type: TypeSyntax): TypeSyntax {
  if (type.kind !== 'record') return type;
  return { ...type, layout: 'unclear', members: type.members.map((m) => ({ ...m, type: unclear(m.type) })) };
}

/** Whether the preprocessor may skip the node. An include guard does not count. */
function isConditional(node: Node): boolean {
  return [...ancestors(node)].some((outer) => /^preproc_(if|el)/.test(outer.type) && !isIncludeGuard(outer));
}

function isIncludeGuard(node: Node): boolean {
  return /^#\s*ifndef\s+(\w+)\s+#\s*define\s+\1[ \t]*(\r?\n|\/)/.test(node.text) && !field(node, 'alternative');
}
