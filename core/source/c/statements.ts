import type { Node } from 'web-tree-sitter';
import { getOrCreate } from '../../model/collections';
import type { Span, Statement } from '../outline';
import { ancestors, children, descendants, field, firstLine, lastLine, spanOf } from '../parser';
import { declaredName } from './declarators';

/** Where `break` and `continue` lead. */
interface Exits {
  onBreak: Statement[];
  onContinue: Statement[];
}

/** The statements of a function's body in source order, linked by the flow of control. */
export function findStatements(body: Node): { statements: Statement[]; entry: Statement[] } {
  const graph = new FlowGraph(body);
  return {
    entry: graph.entry,
    statements: [...graph.starts].sort(([, a], [, b]) => a - b).map(([statement]) => statement),
  };
}

/** Built from the end backwards: each method takes what follows a piece of code, and gives where that code begins. */
class FlowGraph {
  /** Each statement's offset in the file. */
  readonly starts = new Map<Statement, number>();
  readonly entry: Statement[];
  readonly #end: Statement;
  readonly #labels = new Map<string, Statement[]>();
  #cases: Statement[] = [];

  constructor(body: Node) {
    this.#end = this.#add('end', { first: lastLine(body), last: lastLine(body) }, body.endIndex);
    this.entry = this.#link(body, [this.#end], { onBreak: [], onContinue: [] });
  }

  #link(node: Node | undefined, next: Statement[], exits: Exits): Statement[] {
    if (!node) return next;
    const inner = (parts: Node[], after = next): Statement[] =>
      parts.reduceRight((following, part) => this.#link(part, following, exits), after);
    switch (node.type) {
      case 'expression_statement':
      case 'declaration':
        return [this.#simple(node, next)];
      case 'return_statement':
      case 'throw_statement':
        return [this.#jump(node, [this.#end], next)];
      case 'break_statement':
        return [this.#jump(node, exits.onBreak, next)];
      case 'continue_statement':
        return [this.#jump(node, exits.onContinue, next)];
      case 'goto_statement':
        return [this.#jump(node, this.#label(node), next)];
      case 'labeled_statement': {
        const entry = inner(children(node));
        this.#label(node).push(...entry);
        return entry;
      }
      case 'if_statement': {
        const branches = ['consequence', 'alternative'].flatMap((name) => this.#link(field(node, name), next, exits));
        return [this.#head('branch', node, field(node, 'condition'), branches)];
      }
      case 'switch_statement':
        return [this.#switch(node, next, exits)];
      case 'case_statement': {
        const label = this.#add('label', { first: firstLine(node), last: firstLine(node) }, node.startIndex);
        this.#cases.push(Object.assign(label, { successors: inner(children(node)), mayBeSilent: true }));
        return [label];
      }
      case 'while_statement':
      case 'do_statement':
      case 'for_statement':
      case 'for_range_loop':
        return this.#loop(node, next);
      default: {
        const alternative = field(node, 'alternative');
        const own = children(node).filter(({ id }) => id !== alternative?.id);
        if (/^preproc_(el)?if/.test(node.type)) return [...inner(own), ...this.#link(alternative, next, exits)];
        return /statement$|_clause$|^preproc_else$/.test(node.type) ? inner(own) : next;
      }
    }
  }

  #simple(node: Node, next: Statement[]): Statement {
    const statement = this.#add(
      node.type === 'declaration' ? 'declaration' : 'plain',
      spanOf(node),
      node.startIndex,
      node,
    );
    const mayBeSilent =
      node.type === 'declaration' ? /^(static|extern)\b/.test(node.text) : statement.assignments.length === 0;
    return Object.assign(statement, { successors: next, mayBeSilent });
  }

  /** CBMC drops a jump to the next instruction, and folds one that is all of an `if` into the condition. */
  #jump(node: Node, successors: Statement[], next: Statement[]): Statement {
    const statement = this.#add('jump', spanOf(node), node.startIndex, node);
    const branch =
      node.parent?.type === 'compound_statement' && children(node.parent).length === 1 ? node.parent : node;
    const isFolded =
      branch.parent?.type === 'if_statement' && !field(branch.parent, 'alternative') && statement.returns.length === 0;
    const skipsElse = [node, ...ancestors(node)].some(
      ({ nextNamedSibling }) => nextNamedSibling?.type === 'else_clause',
    );
    const isIdle = next.length === 1 && next[0] === successors[0] && !skipsElse;
    return Object.assign(statement, { successors, mayBeSilent: isFolded || isIdle });
  }

  #switch(node: Node, next: Statement[], exits: Exits): Statement {
    const outer = this.#cases;
    const cases = (this.#cases = []);
    this.#link(field(node, 'body'), next, { ...exits, onBreak: next });
    this.#cases = outer;
    const hasDefault = children(field(node, 'body') ?? node).some(({ text }) => /^default\s*:/.test(text));
    return this.#head('switch', node, field(node, 'condition'), hasDefault ? cases : [...cases, ...next]);
  }

  #loop(node: Node, next: Statement[]): Statement[] {
    const [start, condition, update] = ['initializer', 'condition', 'update'].map((name) => field(node, name));
    const test = this.#head('loop', node.type === 'do_statement' || start ? (condition ?? node) : node, condition, []);
    const again = update ? [this.#head('loop', update, update, [test])] : [test];
    const body = this.#link(field(node, 'body'), again, { onBreak: next, onContinue: again });
    Object.assign(test, { successors: [...body, ...next], mayBeSilent: !condition });
    if (node.type === 'do_statement') return body;
    return start ? [this.#head('loop', node, start, [test])] : [test];
  }

  /** A head runs from the start of `from` to the end of its expression. */
  #head(kind: Statement['kind'], from: Node, expression: Node | undefined, successors: Statement[]): Statement {
    const span = { first: firstLine(from), last: expression ? lastLine(expression) : firstLine(from) };
    return Object.assign(this.#add(kind, span, (expression ?? from).startIndex, expression), { successors });
  }

  #label(node: Node): Statement[] {
    return getOrCreate(this.#labels, field(node, 'label')?.text ?? '', () => []);
  }

  #add(kind: Statement['kind'], span: Span, start: number, code?: Node): Statement {
    const statement = { kind, ...span, successors: [], mayBeSilent: false, ...contents(code) };
    this.starts.set(statement, start);
    return statement;
  }
}

function contents(code: Node | undefined): Pick<Statement, 'code' | 'names' | 'assignments' | 'calls' | 'returns'> {
  const all = (...types: string[]): Node[] => (code ? descendants(code, ...types) : []);
  return {
    code: code?.text ?? '',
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
