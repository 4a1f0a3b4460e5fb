import type { Node } from 'web-tree-sitter';
import type { DeclaredVariable } from '../outline';
import { ancestors, children, field, firstLine } from '../parser';
import { attributesOf, presenceOf } from './attributes';
import { expressionOf, plainName, type RustExpression, segmentsOf } from './expressions';
import { lineOf, type Position, type Range, rangeOf } from './position';

/** One step from a value to the part that a pattern binds. */
export type Projection =
  /** `of` is the path of the struct or the variant, and empty for a tuple. */
  { kind: 'field'; of: string[]; name: string } | { kind: 'element' } | { kind: 'item' } | { kind: 'unknown' };

/** A variable that a pattern brings in. */
export interface Binding extends DeclaredVariable {
  /** Of the name with its `mut` or `ref`. */
  range: Range;
  /** The statement, parameter or head that gives it its value. */
  declaration: Range;
  /** Where code can name it. */
  scope: Range;
  isMutable: boolean;
  isParameter: boolean;
  /** Its place among the parameters, if it is a whole one. */
  parameter?: number;
  isInLoop: boolean;
  /** Whether an arm of a `match` binds it, which happens before the arm's line counts as reached. */
  isInArm?: boolean;
  /** Whether a feature decides that it exists. */
  isConditional: boolean;
  /** The type that is written and the value that is given for the whole pattern, and the way from there. */
  type?: string;
  value?: RustExpression;
  path: Projection[];
}

type Context = Omit<Binding, 'name' | 'line' | 'range' | 'isMutable' | 'path' | 'scopeEnd'>;

const isFunction = ({ type }: Node): boolean => type === 'function_item' || type === 'closure_expression';
const isLoop = ({ type }: Node): boolean => /^(for|while|loop)_expression$/.test(type);

/** The nodes of a function's body, without those of the functions and closures in it. */
export function* ownNodes(node: Node): Generator<Node> {
  for (const pending = [node]; pending.length > 0;) {
    const next = pending.pop() as Node;
    yield next;
    if (!isFunction(next)) pending.push(...children(next).reverse());
  }
}

/** The variables of a function or a closure, in source order. */
export function findBindings(fn: Node, lines: readonly string[]): Binding[] {
  const body = field(fn, 'body') ?? fn;
  const list = field(fn, 'parameters');
  const parameters = (list ? children(list) : []).filter(({ type }) => type !== 'attribute_item');
  const found = [
    ...parameters.flatMap((node, index) => parameterBindings(node, index, rangeOf(body))),
    ...[...ownNodes(body)].flatMap((node) => localBindings(node, fn)),
  ];
  return found.map((binding) => {
    // The line `} else {` belongs to what follows the brace.
    const last = lineOf(binding.scope.to);
    const goesOn = last > binding.line && /^\s*\}\s*else\b/.test(lines[last - 1] ?? '');
    return { ...binding, scopeEnd: goesOn ? last - 1 : last };
  });
}

function parameterBindings(node: Node, index: number, scope: Range): Binding[] {
  const isSelf = node.type === 'self_parameter';
  const pattern = isSelf ? children(node).at(-1) : node.type === 'parameter' ? field(node, 'pattern') : node;
  const type = isSelf ? node.text.replace(/^mut\s+/, '').replace(/self$/, 'Self') : field(node, 'type')?.text;
  const context = { declaration: rangeOf(node), scope, type, isParameter: true };
  const plain = { isInLoop: false, inLoopHead: false, isConditional: false };
  return bindingsIn(pattern, [], { ...context, ...plain }).map((binding) => ({
    ...binding,
    isMutable: binding.isMutable || /^mut\b/.test(node.text),
    parameter: binding.path.length === 0 && !pattern?.text.startsWith('&') ? index : undefined,
  }));
}

function localBindings(node: Node, fn: Node): Binding[] {
  if (!/^(let_declaration|let_condition|for_expression|match_arm)$/.test(node.type)) return [];
  const outer = [...ancestors(node)];
  const around = outer.slice(
    0,
    outer.findIndex(({ id }) => id === fn.id),
  );
  const presence = presenceOf(attributesOf(node));
  if (presence === 'never') return [];
  const { pattern, value, declaration, to, path = [] } = partsOf(node, around);
  return bindingsIn(pattern, path, {
    declaration,
    scope: { from: declaration.to, to },
    isParameter: false,
    isInArm: node.type === 'match_arm',
    isInLoop: [node, ...around].some(isLoop),
    inLoopHead: false,
    isConditional: presence !== 'always',
    type: node.type === 'let_declaration' ? field(node, 'type')?.text : undefined,
    value: value && expressionOf(value),
  });
}

function partsOf(
  node: Node,
  around: Node[],
): { pattern?: Node; value?: Node; declaration: Range; to: Position; path?: Projection[] } {
  const [pattern, value, whole] = [field(node, 'pattern'), field(node, 'value'), rangeOf(node)];
  const upTo = (end: Node | undefined): Range => ({ from: whole.from, to: rangeOf(end ?? node).to });
  if (node.type === 'for_expression')
    return { pattern, value, declaration: upTo(value), to: whole.to, path: [{ kind: 'item' }] };
  if (node.type === 'match_arm') {
    const bare = pattern && (children(pattern)[0] ?? pattern);
    const matched = around[1] && field(around[1], 'value');
    return { pattern: bare, value: matched, declaration: upTo(bare), to: whole.to };
  }
  const user =
    node.type === 'let_condition'
      ? around.find(({ type }) => /^(if|while)_expression$|^match_arm$/.test(type))
      : around[0];
  return { pattern, value, declaration: whole, to: rangeOf((user && field(user, 'consequence')) ?? user ?? node).to };
}

function bindingsIn(node: Node | undefined, path: Projection[], context: Context, marked = node): Binding[] {
  if (!node || !marked) return [];
  const parts = children(node).filter((part) => part.id !== field(node, 'type')?.id);
  const of = segmentsOf(field(node, 'type')?.text ?? '');
  const down = (part: Node | undefined, ...more: Projection[]): Binding[] =>
    bindingsIn(part, [...path, ...more], context);
  switch (node.type) {
    case 'identifier':
    case 'shorthand_field_identifier':
    case 'self': {
      // By convention, a capital begins a constant or a variant, which binds nothing.
      if (/^\p{Lu}/u.test(node.text)) return [];
      const isMutable = node.previousSibling?.type === 'mutable_specifier' && node.parent?.type !== 'self_parameter';
      const range = { from: rangeOf(isMutable ? (node.previousSibling ?? node) : marked).from, to: rangeOf(node).to };
      return [{ ...context, name: plainName(node.text), line: firstLine(node), range, isMutable, path }];
    }
    case 'mut_pattern':
    case 'reference_pattern':
      return down(parts.at(-1));
    case 'ref_pattern':
      return down(parts.at(-1)).map((one) => ({ ...one, range: { ...one.range, from: rangeOf(node).from } }));
    case 'captured_pattern':
      return parts[1]?.type === 'remaining_field_pattern'
        ? down(parts[0], { kind: 'unknown' })
        : parts.flatMap((part) => down(part));
    case 'or_pattern':
      return down(parts[0]);
    case 'slice_pattern':
      return parts.flatMap((part) => down(part, { kind: 'element' }));
    case 'tuple_pattern':
    case 'tuple_struct_pattern': {
      // `_` has no node with a name, but takes a place.
      const items = node.children.filter((part) => part?.type === '_' || parts.some(({ id }) => id === part?.id));
      const rest = items.findIndex((part) => part?.type === 'remaining_field_pattern');
      if (items.length === 1 && of.length === 0 && !node.text.includes(',')) return down(parts[0]);
      return items.flatMap((part, index) =>
        down(
          part ?? undefined,
          rest >= 0 && index > rest ? { kind: 'unknown' } : { kind: 'field', of, name: String(index) },
        ),
      );
    }
    case 'struct_pattern':
      return parts.flatMap((part) => {
        const [name, inner] = [field(part, 'name'), field(part, 'pattern')];
        const step = { kind: 'field', of, name: plainName(name?.text ?? '') } as const;
        return inner ? down(inner, step) : bindingsIn(name, [...path, step], context, part);
      });
    default:
      return [];
  }
}
