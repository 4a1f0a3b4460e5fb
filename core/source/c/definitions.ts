import type { Node } from 'web-tree-sitter';
import { descendants, field } from '../parser';
import { declared, specifiedType } from './declarators';
import type { TypeSyntax } from '../../model/type-syntax';

/** What a file defines for the code that follows it. A name may come several times. */
export interface Definitions {
  /** By typedef name, or by keyword and tag. */
  types: { name: string; type: TypeSyntax }[];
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
  };
}

function unclear(type: TypeSyntax): TypeSyntax {
  if (type.kind !== 'record') return type;
  return { ...type, layout: 'unclear', members: type.members.map((m) => ({ ...m, type: unclear(m.type) })) };
}
