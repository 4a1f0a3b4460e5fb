import type { Node } from 'web-tree-sitter';
import { thrown } from '../../model/java-names';
import { type Effects, isCall } from '../effects';
import type { Span, Statement } from '../outline';
import { ancestors, children, descendants, field, fields, firstLine, lastLine, spanOf } from '../parser';
import { effectsOfJava } from './effects';

export interface JavaStatement extends Statement {
  effects: Effects;
  throws: boolean;
  /** Whether it reads what cannot be found again: a part of a call's result, or a result that waits for a `finally`. */
  isElusive: boolean;
  /** The bodies of lambdas and classes within it, whose lines are not its own. */
  holes: Span[];
  /** Its offset in the file. */
  start: number;
}

/** Where control goes on a jump. `break` and `continue` are by label, with '' for none. */
interface Exits {
  onBreak: Record<string, Statement[]>;
  onContinue: Record<string, Statement[]>;
  onThrow: Statement[];
}

const hasCleanUp = (node: Node): boolean => children(node).some(({ type }) => type === 'finally_clause');

const selectsFromCall = (node: Node): boolean =>
  descendants(node, 'field_access', 'array_access').some(
    (one) => descendants(children(one)[0] ?? one, 'method_invocation', 'object_creation_expression').length > 0,
  );

/** The statements of a method, a lambda or an initialiser, linked by the flow of control. */
export class FlowGraph {
  readonly statements: JavaStatement[] = [];
  readonly entry: Statement[];
  readonly #end: Statement[];

  constructor(
    body: Node,
    private readonly isLocal: (name: string, line: number) => boolean,
  ) {
    const isBlock = /^(block|constructor_body)$/.test(body.type);
    const last = lastLine(body);
    this.#end = isBlock ? [this.#add('end', { first: last, last }, [], [], body.endIndex)] : [];
    this.entry = isBlock ? this.#link(body, this.#end, { onBreak: {}, onContinue: {}, onThrow: [] }) : this.#sole(body);
  }

  /** A field's declaration, or the expression that a lambda returns. */
  #sole(body: Node): Statement[] {
    const statement = this.#add('plain', spanOf(body), [body], []);
    if (body.parent?.type === 'lambda_expression') statement.effects.result = statement.effects.reads;
    return [statement];
  }

  /** Takes what follows a piece of code, and gives where that code begins. */
  #link(node: Node | undefined, next: Statement[], exits: Exits, label = ''): Statement[] {
    if (!node) return next;
    const simple = (kind: Statement['kind'], successors: Statement[]): JavaStatement[] => {
      const statement = this.#add(kind, spanOf(node), [node], successors);
      if (statement.effects.calls.length > 0) statement.successors = [...successors, ...exits.onThrow];
      return [statement];
    };
    const target = children(node)[0]?.text ?? '';
    switch (node.type) {
      case 'block':
      case 'constructor_body':
      case 'finally_clause':
        return this.#sequence(children(node), next, exits);
      case 'local_variable_declaration':
        return simple('declaration', next);
      case 'return_statement':
        return simple('jump', this.#end);
      case 'throw_statement':
        return simple('jump', exits.onThrow);
      case 'break_statement':
      case 'continue_statement': {
        const successors = (node.type === 'break_statement' ? exits.onBreak : exits.onContinue)[target];
        return [this.#add('jump', spanOf(node), [], successors ?? next, node.startIndex)];
      }
      case 'labeled_statement':
        return this.#link(children(node)[1], next, { ...exits, onBreak: { ...exits.onBreak, [target]: next } }, target);
      case 'if_statement': {
        const branches = ['consequence', 'alternative'].flatMap((name) => this.#link(field(node, name), next, exits));
        return [this.#head('branch', node, fields(node, 'condition'), branches)];
      }
      case 'switch_expression':
        return [this.#switch(node, next, exits)];
      case 'while_statement':
      case 'do_statement':
      case 'for_statement':
      case 'enhanced_for_statement':
        return this.#loop(node, next, exits, label);
      case 'try_statement':
      case 'try_with_resources_statement':
        return this.#try(node, next, exits);
      case 'synchronized_statement':
        return [this.#head('plain', node, children(node).slice(0, 1), this.#link(field(node, 'body'), next, exits))];
      default:
        return node.type.endsWith('_declaration') || node.type === ';' ? next : simple('plain', next);
    }
  }

  #sequence(nodes: Node[], next: Statement[], exits: Exits): Statement[] {
    return nodes.reduceRight((following, node) => this.#link(node, following, exits), next);
  }

  #switch(node: Node, next: Statement[], exits: Exits): Statement {
    const inner = { ...exits, onBreak: { ...exits.onBreak, '': next } };
    const groups = children(field(node, 'body') ?? node);
    const entries = groups.reduceRight<Statement[][]>((later, group) => {
      const code = children(group).filter(({ type }) => type !== 'switch_label');
      return [this.#sequence(code, group.type === 'switch_rule' ? next : (later[0] ?? next), inner), ...later];
    }, []);
    const hasDefault = groups.flatMap(children).some(({ type, text }) => type === 'switch_label' && text === 'default');
    return this.#head('switch', node, fields(node, 'condition'), [...entries.flat(), ...(hasDefault ? [] : next)]);
  }

  #loop(node: Node, next: Statement[], exits: Exits, label: string): Statement[] {
    const [starts, conditions, updates] = [fields(node, 'init'), fields(node, 'condition'), fields(node, 'update')];
    const isDo = node.type === 'do_statement';
    const test =
      node.type === 'enhanced_for_statement'
        ? this.#add('loop', { first: firstLine(node), last: lastLine(field(node, 'value') ?? node) }, [node], [])
        : this.#head('loop', (isDo && conditions[0]) || node, conditions, []);
    const again = updates[0] ? [this.#head('loop', updates[0], updates, [test])] : [test];
    const body = this.#link(field(node, 'body'), again, {
      ...exits,
      onBreak: { ...exits.onBreak, '': next },
      onContinue: { ...exits.onContinue, '': again, [label]: again },
    });
    test.successors = [...body, ...next];
    test.mayBeSilent = test.names.length === 0;
    if (isDo) return body;
    return starts.length > 0 ? [this.#head('loop', node, starts, [test])] : [test];
  }

  #try(node: Node, next: Statement[], exits: Exits): Statement[] {
    const cleanUp = children(node).find(({ type }) => type === 'finally_clause');
    const after = this.#link(cleanUp, next, exits);
    const handlers = children(node)
      .filter(({ type }) => type === 'catch_clause')
      .map((clause) =>
        this.#head('plain', clause, children(clause).slice(0, 1), this.#link(field(clause, 'body'), after, exits)),
      );
    for (const handler of handlers) handler.mayBeSilent = false;
    const inner = { ...exits, onThrow: [...handlers, ...(cleanUp ? after : exits.onThrow)] };
    const resources = fields(node, 'resources').flatMap(children);
    return this.#sequence([...resources, ...fields(node, 'body')], after, inner);
  }

  /** A head runs from the start of `from` to the end of its expressions. */
  #head(kind: Statement['kind'], from: Node, code: Node[], successors: Statement[]): JavaStatement {
    const end = code.at(-1);
    const span = { first: firstLine(from), last: end ? lastLine(end) : firstLine(from) };
    return this.#add(kind, span, code, successors, (code[0] ?? from).startIndex);
  }

  #add(kind: Statement['kind'], span: Span, code: Node[], successors: Statement[], start?: number): JavaStatement {
    const effects = effectsOfJava(code, (name) => this.isLocal(name, span.first));
    const own = code.map((node) => (node.type === 'enhanced_for_statement' && field(node, 'value')) || node);
    const text = own.map((node) => node.text).join(', ');
    const bodies = own.flatMap((node) => descendants(node, 'lambda_expression', 'class_body'));
    const { assignments, calls, reads, result } = effects;
    const accesses = [reads, ...calls.flatMap(({ args, through }) => [...args, through])].flatMap(
      (one) => one?.accesses ?? [],
    );
    const statement: JavaStatement = {
      kind,
      ...span,
      successors,
      // Only a jump can be compiled to nothing, or to the same jump as its `if`.
      mayBeSilent: kind === 'jump' ? accesses.length + calls.length === 0 : kind === 'declaration' && !assignments[0],
      code: text,
      names: [
        ...new Set([...assignments.map(({ target }) => target), ...accesses].flatMap(({ names }) => names)),
      ].filter((name) => name !== thrown && (name !== 'this' || /\bthis\b/.test(text))),
      assignments: assignments.map(({ target }) => ({ target: target.text, values: [] })),
      calls: calls.map(({ callee }) => ({ callee, args: [] })),
      returns: result?.copy && !isCall(result.copy) ? [result.copy.text] : [],
      effects,
      throws: code[0]?.type === 'throw_statement',
      isElusive:
        own.some(selectsFromCall) ||
        (code[0]?.type === 'enhanced_for_statement' && calls.length > 0) ||
        (!!code[0] && !!result && [...ancestors(code[0])].some(hasCleanUp)),
      holes: bodies.map((body) => ({ first: firstLine(body) + 1, last: lastLine(body) })),
      start: start ?? code[0]?.startIndex ?? 0,
    };
    this.statements.push(statement);
    return statement;
  }
}
