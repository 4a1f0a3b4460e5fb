import type { Node } from 'web-tree-sitter';
import { children, field, type TreeReader } from '../parser';
import { type Literal, readLiteral } from './literals';
import { type Position, rangeOf } from './position';

/** As much of an expression as it takes to find its type, or to evaluate it if it has no effects. Types are text. */
export type RustExpression =
  | Literal
  | { kind: 'path'; segments: string[]; typeArguments: string[]; at: Position }
  | { kind: 'field'; base: RustExpression; name: string }
  | { kind: 'index'; base: RustExpression; index: RustExpression }
  | { kind: 'range'; start?: RustExpression; end?: RustExpression; inclusive: boolean }
  | { kind: 'unary'; operator: string; operand: RustExpression }
  | { kind: 'binary'; operator: string; left: RustExpression; right: RustExpression }
  | { kind: 'cast'; operand: RustExpression; type: string }
  | { kind: 'call'; callee: RustExpression; args: RustExpression[] }
  | { kind: 'method'; receiver: RustExpression; name: string; typeArguments: string[]; args: RustExpression[] }
  | { kind: 'tuple' | 'array'; items: RustExpression[] }
  | { kind: 'repeat'; item: RustExpression }
  | { kind: 'struct'; segments: string[] }
  /** A block, an `if` or a `match`, with the expressions that can give its value. */
  | { kind: 'choice'; options: RustExpression[] }
  | { kind: 'try'; operand: RustExpression }
  | { kind: 'closure'; at: Position }
  | { kind: 'macro'; name: string }
  | { kind: 'assignment' | 'other' };

export type RustExpressionOf<Kind> = Extract<RustExpression, { kind: Kind }>;

const deepestExpression = 200;

/** The names in `a::B::<T>::c`. */
export function segmentsOf(path: string): string[] {
  let bare = path.replace(/\s/g, '');
  for (let shorter; (shorter = bare.replace(/<[^<>]*>/g, '')) !== bare;) bare = shorter;
  return bare.split('::').filter(Boolean).map(plainName);
}

export const plainName = (identifier: string): string => identifier.replace(/^r#/, '');

export function expressionOf(node: Node | undefined, depth = 0): RustExpression {
  if (!node || depth > deepestExpression) return { kind: 'other' };
  const inner = (child: Node | undefined): RustExpression => expressionOf(child, depth + 1);
  const part = (name: string): RustExpression => inner(field(node, name));
  const parts = (of: Node | undefined): RustExpression[] =>
    (of ? children(of) : []).filter(({ type }) => type !== 'attribute_item').map(inner);
  const [first, second] = children(node);
  switch (node.type) {
    case 'identifier':
    case 'self':
    case 'scoped_identifier':
    case 'generic_function':
      return {
        kind: 'path',
        segments: segmentsOf(node.text),
        typeArguments: typeArgumentsOf(node),
        at: rangeOf(node).from,
      };
    case 'parenthesized_expression':
    case 'expression_statement':
    case 'else_clause':
    case 'unsafe_block':
      return node.text.endsWith(';') ? { kind: 'other' } : inner(first);
    case 'field_expression':
      return { kind: 'field', base: part('value'), name: plainName(field(node, 'field')?.text ?? '') };
    case 'index_expression':
      return { kind: 'index', base: inner(first), index: inner(second) };
    case 'range_expression': {
      const isOpen = node.text.startsWith('..');
      const [start, end] = (isOpen ? [undefined, first] : [first, second]).map((bound) => bound && inner(bound));
      return { kind: 'range', start, end, inclusive: node.children.some((child) => child?.type === '..=') };
    }
    case 'unary_expression':
      return { kind: 'unary', operator: node.text.charAt(0), operand: inner(first) };
    case 'reference_expression':
      if (/^&\s*raw\s+(const|mut)\b/.test(node.text))
        return { kind: 'macro', name: node.text.includes('raw mut') ? 'addr_of_mut' : 'addr_of' };
      return { kind: 'unary', operator: first?.type === 'mutable_specifier' ? '&mut' : '&', operand: part('value') };
    case 'binary_expression':
      return {
        kind: 'binary',
        operator: field(node, 'operator')?.text ?? '',
        left: part('left'),
        right: part('right'),
      };
    case 'type_cast_expression':
      return { kind: 'cast', operand: part('value'), type: field(node, 'type')?.text ?? '_' };
    case 'call_expression': {
      const [callee, args] = [field(node, 'function'), parts(field(node, 'arguments'))];
      const member = inner(callee?.type === 'generic_function' ? field(callee, 'function') : callee);
      if (member.kind !== 'field') return { kind: 'call', callee: inner(callee), args };
      return { kind: 'method', receiver: member.base, name: member.name, typeArguments: typeArgumentsOf(callee), args };
    }
    case 'unit_expression':
    case 'tuple_expression':
      return { kind: 'tuple', items: parts(node) };
    case 'array_expression':
      return field(node, 'length') ? { kind: 'repeat', item: inner(first) } : { kind: 'array', items: parts(node) };
    case 'struct_expression':
      return { kind: 'struct', segments: segmentsOf(field(node, 'name')?.text ?? '') };
    case 'block':
      return { kind: 'choice', options: [inner(children(node).at(-1))] };
    case 'if_expression':
      return { kind: 'choice', options: [part('consequence'), part('alternative')] };
    case 'match_expression':
      return {
        kind: 'choice',
        options: children(field(node, 'body') ?? node).map((arm) => inner(field(arm, 'value'))),
      };
    case 'try_expression':
      return { kind: 'try', operand: inner(first) };
    case 'closure_expression':
      return { kind: 'closure', at: rangeOf(node).from };
    case 'macro_invocation':
      return { kind: 'macro', name: segmentsOf(first?.text ?? '').at(-1) ?? '' };
    case 'assignment_expression':
    case 'compound_assignment_expr':
      return { kind: 'assignment' };
    default:
      return readLiteral(node.type, node.text) ?? { kind: 'other' };
  }
}

function typeArgumentsOf(node: Node | undefined): string[] {
  const list = node?.type === 'generic_function' ? field(node, 'type_arguments') : undefined;
  return (list ? children(list) : []).filter(({ type }) => type !== 'lifetime').map(({ text }) => text);
}

/** Gives nothing unless the text is exactly one expression. */
export function parseRustExpression(read: TreeReader, text: string): RustExpression | undefined {
  const opening = 'const _: _ = ';
  // The grammar has no inclusive range without a start.
  return read(`${opening}${text.replace(/\[\s*\.\.=/g, '[0..=')}\n;`, (root) => {
    const [item, more] = children(root);
    return item && !more && !root.hasError ? expressionOf(field(item, 'value')) : undefined;
  });
}
