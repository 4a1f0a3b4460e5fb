import type { Node } from 'web-tree-sitter';
import type { Statement } from '../outline';
import { children, descendants, field, firstLine, lastLine } from '../parser';
import { declaredName } from './declarators';

const simpleKinds: Record<string, Statement['kind'] | undefined> = {
  expression_statement: 'plain',
  declaration: 'declaration',
  return_statement: 'jump',
  break_statement: 'jump',
  continue_statement: 'jump',
  goto_statement: 'jump',
  throw_statement: 'jump',
};
const headFields = ['initializer', 'condition', 'update', 'right'];

/** The statements of a function's body, in source order. */
export function findStatements(body: Node): Statement[] {
  const found: Statement[] = [];
  const add = (kind: Statement['kind'], first: number, last: number, parts: Node[]): Statement => {
    const statement = { kind, first, last, opensBlock: false, ...contents(parts) };
    found.push(statement);
    return statement;
  };

  function visit(node: Node): Statement | undefined {
    const kind = simpleKinds[node.type];
    if (kind) return Object.assign(add(kind, firstLine(node), lastLine(node), [node]), { onlyCalls: soleCallee(node) });
    if (node.type === 'case_statement') add('label', firstLine(node), firstLine(node), []);
    const heads = node.type.startsWith('preproc_') ? [] : headFields.flatMap((name) => field(node, name) ?? []);
    if (node.type !== 'do_statement' && heads.length === 0 && node.type === 'for_statement') {
      add('head', firstLine(node), firstLine(node), []);
    }
    const [own] = heads.map((head, index) => {
      const first = index === 0 && node.type !== 'do_statement' ? firstLine(node) : firstLine(head);
      return add(node.type === 'switch_statement' ? 'switch' : 'head', first, lastLine(head), [head]);
    });
    visitSequence(
      node,
      children(node).filter((child) => !heads.some((head) => head.id === child.id)),
    );
    // Control comes back to a loop's head, so only a branch has a sure predecessor.
    return /^(if|switch)_/.test(node.type) ? own : undefined;
  }

  function visitSequence(parent: Node, parts: Node[]): void {
    const isBlock = /^(compound|case)_statement$/.test(parent.type);
    let previous: Statement | undefined;
    parts.forEach((part, index) => {
      const statement = /statement|declaration|clause|loop|^preproc_(if|el)/.test(part.type) ? visit(part) : undefined;
      if (statement && parent.type === 'compound_statement') statement.opensBlock = index === 0;
      if (statement && previous && isBlock) [previous.next, statement.previous] = [statement, previous];
      previous = simpleKinds[part.type] ? statement : undefined;
    });
  }

  visit(body);
  return found;
}

function soleCallee(statement: Node): string | undefined {
  const [expression] = children(statement);
  if (statement.type !== 'expression_statement' || !expression) return undefined;
  if (expression.type === 'identifier') return expression.text;
  return expression.type === 'call_expression' ? field(expression, 'function')?.text : undefined;
}

function contents(parts: Node[]): Pick<Statement, 'names' | 'assignments' | 'calls' | 'returns'> {
  const all = (...types: string[]): Node[] => parts.flatMap((part) => descendants(part, ...types));
  return {
    names: [...new Set(all('identifier').map((name) => name.text))],
    assignments: all('assignment_expression', 'update_expression', 'init_declarator')
      .sort((a, b) => a.endIndex - b.endIndex || b.startIndex - a.startIndex)
      .map(assignment),
    calls: all('call_expression').map((call) => ({
      callee: field(call, 'function')?.text ?? '',
      args: children(field(call, 'arguments') ?? call).map((argument) => argument.text),
    })),
    returns: all('return_statement').flatMap(children).flatMap(values),
  };
}

function assignment(node: Node): Statement['assignments'][number] {
  const target = field(node, 'left') ?? field(node, 'argument') ?? declaredName(node);
  const replaces = node.type === 'init_declarator' || field(node, 'operator')?.text === '=';
  // `p += n` and `p++` derive the new value from the old one.
  const value = replaces ? (field(node, 'right') ?? field(node, 'value')) : target;
  return { target: target?.text ?? '', values: value ? values(value) : [] };
}

function values(node: Node): string[] {
  if (node.type === 'initializer_list') return children(node).flatMap(values);
  const isWrapper = /^(initializer_pair|compound_literal_expression)$/.test(node.type);
  const inner = isWrapper ? field(node, 'value') : node.type === 'assignment_expression' && field(node, 'right');
  return inner ? values(inner) : [node.text];
}
