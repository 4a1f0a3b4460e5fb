import type { Node } from 'web-tree-sitter';
import { getOrCreate } from '../../model/collections';
import type { Outline, Span, Statement } from '../outline';
import { ancestors, descendants, field, spanOf, type TreeReader } from '../parser';
import { type Binding, findBindings } from './bindings';
import { type Constant, findConstants, findTypes, type TypeDefinition } from './definitions';
import { findImports, type FunctionItem, functionItemOf, type Import } from './items';
import { type Range, rangeOf } from './position';
import { findStatements, namesIn, type RustStatement } from './statements';

/** A function or a closure. */
export interface Body extends Span {
  range: Range;
  /** The function that it is, or that it is a closure in. */
  item: FunctionItem | undefined;
  closure?: { parent: Body | undefined; isMove: boolean; names: string[] };
  bindings: Binding[];
  statements: RustStatement[];
  entry: Statement[];
}

export interface RustOutline extends Outline {
  /** Outer ones before those in them. */
  functions: Body[];
  types: TypeDefinition[];
  constants: Constant[];
  imports: Import[];
}

export function outlineRust(read: TreeReader, text: string): RustOutline {
  const lines = text.split(/\r?\n/);
  return read(text, (root) => {
    const bodies = new Map<number, Body>();
    for (const node of descendants(root, 'function_item', 'closure_expression')) {
      const parent = [...ancestors(node)].map(({ id }) => bodies.get(id)).find(Boolean);
      bodies.set(node.id, bodyOf(node, parent, lines));
    }
    const functions = [...bodies.values()];
    return {
      lines,
      functions,
      statements: byLine(functions.flatMap(({ statements }) => statements)),
      blocks: [],
      variables: functions.flatMap(({ bindings }) => bindings).sort((a, b) => a.range.from - b.range.from),
      unclearLines: new Set(descendants(root, 'ERROR').map(spanOf).flatMap(linesOf)),
      types: findTypes(root),
      constants: findConstants(root),
      imports: findImports(root),
    };
  });
}

function bodyOf(node: Node, parent: Body | undefined, lines: string[]): Body {
  const body = field(node, 'body') ?? node;
  const isClosure = node.type === 'closure_expression';
  const isMove = node.children.some((child) => child?.type === 'move');
  return {
    ...spanOf(node),
    range: rangeOf(node),
    item: isClosure ? parent?.item : functionItemOf(node),
    closure: isClosure ? { parent, isMove, names: [...new Set(namesIn(body))] } : undefined,
    bindings: findBindings(node, lines),
    ...findStatements(body),
  };
}

const linesOf = ({ first, last }: Span): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** A line has the statements that begin on it or, if none does, the innermost that goes on there. */
function byLine(statements: RustStatement[]): Map<number, Statement[]> {
  const ordered = statements.toSorted((a, b) => a.range.from - b.range.from);
  const lines = new Map<number, Statement[]>();
  for (const statement of ordered) getOrCreate(lines, statement.first, () => []).push(statement);
  for (const statement of ordered.reverse())
    for (const line of linesOf(statement)) getOrCreate(lines, line, () => [statement]);
  return lines;
}
