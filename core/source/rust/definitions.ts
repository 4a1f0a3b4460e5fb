import type { Node } from 'web-tree-sitter';
import { children, descendants, field, fields, firstLine } from '../parser';
import { attributesOf, presenceOf } from './attributes';
import { expressionOf, plainName, type RustExpression } from './expressions';
import { genericsOf, type Placement, placementOf } from './items';

export interface TypeDefinition extends Placement {
  kind: 'struct' | 'enum' | 'union' | 'alias';
  name: string;
  generics: string[];
  /** A struct has one, of its own name. */
  variants: Variant[];
  /** What an alias stands for. */
  target?: string;
}

export interface Variant {
  name: string;
  style: 'named' | 'tuple' | 'unit';
  /** In source order; those of a tuple are named by number. */
  fields: { name: string; type: string; isConditional?: boolean }[];
  discriminant?: RustExpression;
  /** Whether a feature decides that it exists, and with that the numbers of those after it. */
  isConditional?: boolean;
}

/** A `const` or a `static`. */
export interface Constant extends Placement {
  name: string;
  line: number;
  isStatic: boolean;
  /** The type of the `impl` that it is in. */
  owner?: string;
  type: string;
  value: RustExpression;
}

const kinds = { struct_item: 'struct', enum_item: 'enum', union_item: 'union', type_item: 'alias' } as const;

export function findTypes(root: Node): TypeDefinition[] {
  return descendants(root, ...Object.keys(kinds))
    .filter((node) => node.parent?.parent?.type !== 'impl_item')
    .map((node): TypeDefinition => {
      const kind = kinds[node.type as keyof typeof kinds];
      const variants = kind === 'enum' ? compiled(children(field(node, 'body') ?? node), 'enum_variant') : [{ node }];
      return {
        ...placementOf(node),
        kind,
        name: plainName(field(node, 'name')?.text ?? ''),
        generics: genericsOf(node),
        variants: kind === 'alias' ? [] : variants.map(variantOf),
        target: kind === 'alias' ? field(node, 'type')?.text : undefined,
      };
    })
    .filter(({ presence }) => presence !== 'never');
}

interface Compiled {
  node: Node;
  isConditional?: boolean;
}

function compiled(nodes: Node[], type?: string): Compiled[] {
  return nodes
    .filter((node) => !type || node.type === type)
    .map((node) => ({ node, presence: presenceOf(attributesOf(node)) }))
    .filter(({ presence }) => presence !== 'never')
    .map(({ node, presence }) => ({ node, isConditional: presence !== 'always' }));
}

function variantOf({ node, isConditional }: Compiled): Variant {
  const [body, discriminant] = [field(node, 'body'), field(node, 'value')];
  const isTuple = body?.type === 'ordered_field_declaration_list';
  const declared = !body
    ? []
    : isTuple
      ? compiled(fields(body, 'type'))
      : compiled(children(body), 'field_declaration');
  return {
    name: plainName(field(node, 'name')?.text ?? ''),
    style: isTuple ? 'tuple' : body ? 'named' : 'unit',
    fields: declared.map(({ node: member, isConditional }, index) => ({
      name: isTuple ? String(index) : plainName(field(member, 'name')?.text ?? ''),
      type: (isTuple ? member : field(member, 'type'))?.text ?? '_',
      isConditional,
    })),
    discriminant: discriminant && expressionOf(discriminant),
    isConditional,
  };
}

export function findConstants(root: Node): Constant[] {
  return descendants(root, 'const_item', 'static_item')
    .map((node) => {
      const owner = node.parent?.parent;
      return {
        ...placementOf(node),
        name: plainName(field(node, 'name')?.text ?? ''),
        line: firstLine(node),
        isStatic: node.type === 'static_item',
        owner: owner && /^(impl|trait)_item$/.test(owner.type) ? (field(owner, 'type')?.text ?? '_') : undefined,
        type: field(node, 'type')?.text ?? '_',
        value: expressionOf(field(node, 'value')),
      };
    })
    .filter(({ presence }) => presence !== 'never');
}
