import type { Node } from 'web-tree-sitter';
import type { Statement } from '../outline';
import { children, field, firstLine, lastLine } from '../parser';
import { attributesOf, presenceOf } from './attributes';
import { ownNodes } from './bindings';
import { plainName } from './expressions';
import { type Range, rangeOf } from './position';

export interface RustStatement extends Statement {
  /** With the branches and bodies within it. */
  range: Range;
  /** Whether it calls a macro, whose steps are located where that is defined. */
  hasMacro: boolean;
}

interface Loop {
  label: string | undefined;
  onBreak: Statement[];
  /** Missing for a block with a label. */
  onContinue?: Statement[];
}

const constructs = /^((if|match|for|while|loop)_expression|(unsafe_|const_)?block)$/;
const notCode = /_item$|^(use_declaration|macro_definition|empty_statement|label)$/;
const leavesStep = /^(call_expression|assignment_expression|compound_assignment_expr)$/;

/** The statements of a function's or a closure's body in source order, linked by the flow of control. */
export function findStatements(body: Node): { statements: RustStatement[]; entry: Statement[] } {
  const graph = new FlowGraph(body);
  return {
    entry: graph.entry,
    statements: graph.statements.sort((a, b) => a.range.from - b.range.from || b.range.to - a.range.to),
  };
}

/** Every name in some code, in order, with those that macros are given or that format strings mention. */
export function namesIn(node: Node): string[] {
  return node.descendantsOfType(['identifier', 'self', 'string_content']).flatMap((found) => {
    if (found?.type !== 'string_content')
      return found && found.previousSibling?.type !== '.' ? plainName(found.text) : [];
    return found.parent?.parent?.type === 'token_tree' ? (found.text.match(/(?<=\{)\w+(?=[:}])/g) ?? []) : [];
  });
}

/**
 * Built from the end backwards: each method takes what follows a piece of code, and gives where that
 * code begins. What fits on one line is one statement, whatever it holds.
 */
class FlowGraph {
  readonly statements: RustStatement[] = [];
  readonly entry: Statement[];
  readonly #end: Statement[];
  readonly #loops: Loop[] = [];

  constructor(body: Node) {
    const brace = body.type === 'block' && body.lastChild;
    this.#end = brace ? [this.#add('end', brace, [], [])] : [];
    this.entry = brace ? this.#block(body, this.#end) : this.#statement(body, this.#end);
  }

  #block(block: Node, next: Statement[]): Statement[] {
    return children(block)
      .filter(({ type }) => !notCode.test(type))
      .reduceRight((following, node) => {
        const presence = presenceOf(attributesOf(node));
        if (presence === 'never') return following;
        return [...this.#statement(node, following), ...(presence === 'always' ? [] : following)];
      }, next);
  }

  #statement(node: Node, next: Statement[]): Statement[] {
    const code = (node.type === 'expression_statement' && children(node)[0]) || node;
    if (isSpread(code)) return this.#construct(code, next);
    const isJump = /^(return|break|continue)_expression$/.test(code.type);
    return [this.#head(isJump ? 'jump' : 'plain', node, [code], isJump ? this.#targetOf(code) : next)];
  }

  #construct(node: Node, next: Statement[]): Statement[] {
    const label = children(node).find(({ type }) => type === 'label')?.text;
    const part = (name: string): Node[] => [field(node, name) ?? []].flat();
    const body = (of: Node | undefined, after: Statement[]): Statement[] => {
      const code = of?.type === 'else_clause' ? children(of)[0] : of;
      return !code ? after : constructs.test(code.type) ? this.#construct(code, after) : this.#statement(code, after);
    };
    switch (node.type) {
      case 'block':
        return this.#inLoop({ label, onBreak: next }, () => this.#block(node, next));
      case 'if_expression': {
        const branches = ['consequence', 'alternative'].flatMap((name) => body(field(node, name), next));
        return [
          Object.assign(this.#head('branch', node, part('condition'), branches), { code: asTests(part('condition')) }),
        ];
      }
      case 'match_expression': {
        const arms = children(field(node, 'body') ?? node).filter(({ type }) => type === 'match_arm');
        const scrutinee = part('value').flatMap(namesIn);
        const starts = arms.reduceRight((later: Statement[], arm) => {
          const [pattern, value] = [field(arm, 'pattern') ?? arm, field(arm, 'value')];
          const guard = field(pattern, 'condition');
          const head = this.#head('plain', arm, [pattern], [...body(value, next), ...(guard ? later : [])]);
          head.names.push(...scrutinee);
          head.code = asTests([...part('value'), ...(guard ? [guard] : [])]);
          return [head, ...later];
        }, []);
        return [Object.assign(this.#head('branch', node, part('value'), starts), { code: asTests(part('value')) })];
      }
      case 'for_expression':
      case 'while_expression':
      case 'loop_expression': {
        const isEndless = node.type === 'loop_expression';
        const inside: Statement[] = isEndless ? [] : [...next];
        const head = this.#head('loop', node, [...part('pattern'), ...part('value'), ...part('condition')], inside);
        [head.mayBeSilent, head.code] = [isEndless, asTests([...part('value'), ...part('condition')])];
        const entry = this.#inLoop({ label, onBreak: next, onContinue: [head] }, () =>
          body(field(node, 'body'), [head]),
        );
        head.successors.push(...entry);
        return [head];
      }
      default:
        return body(children(node)[0], next);
    }
  }

  /** A statement that runs `code`, then the constructs of several lines within that, and then `next`. */
  #head(kind: Statement['kind'], whole: Node, code: Node[], next: Statement[]): RustStatement {
    const own = code.flatMap((node) => [...ownNodes(node)]);
    const nested = own.filter(isSpread).filter((node, _, all) => !all.some((outer) => encloses(outer, node)));
    const rest = own.filter((node) => !nested.some((outer) => outer.id === node.id || encloses(outer, node)));
    const exits = rest.flatMap((node) => this.#targetOf(node));
    // A construct may be skipped, as the `else` of a `let` or the right side of `&&` is.
    const isOptional = (node: Node): boolean =>
      node.parent?.type === 'binary_expression' || node.previousSibling?.type === 'else';
    const onwards = nested.reduceRight(
      (following, node) => [...this.#construct(node, following), ...(isOptional(node) ? following : [])],
      next,
    );
    const statement = this.#add(kind, whole, code, [...onwards, ...exits]);
    statement.last = Math.max(statement.first, ...code.map(lastLine));
    statement.hasMacro = rest.some(({ type }) => type === 'macro_invocation');
    statement.mayBeSilent = !rest.some(({ type }) => leavesStep.test(type));
    statement.assignments = rest
      .filter(({ type }) => type.includes('assignment'))
      .map((node) => ({ target: field(node, 'left')?.text ?? '', values: [] }));
    // Only those of `kani::assume` are listed, as a trace has no call for them.
    statement.calls = rest.flatMap((node) => {
      const callee = node.type === 'call_expression' ? (field(node, 'function')?.text ?? '') : '';
      const args = /^(kani::)?assume$/.test(callee) && children(field(node, 'arguments') ?? node);
      return args ? { callee, args: args.map(({ text }) => text) } : [];
    });
    if (kind !== 'loop' && (kind === 'branch' || nested.length > 0 || whole.type === 'match_arm'))
      statement.enclosesTo = lastLine(whole);
    return statement;
  }

  #add(kind: Statement['kind'], whole: Node, code: Node[], successors: Statement[]): RustStatement {
    const statement = {
      kind,
      first: firstLine(whole),
      last: firstLine(whole),
      range: rangeOf(whole),
      successors,
      mayBeSilent: true,
      hasMacro: false,
      code: kind === 'plain' || kind === 'jump' ? code.map(({ text }) => text).join(';') : '',
      names: [...new Set(code.flatMap(namesIn))],
      assignments: [],
      calls: [],
      returns: [],
    };
    this.statements.push(statement);
    return statement;
  }

  /** Where a node leaves its statement for, if it does. A loop on one line keeps its own jumps, which only adds ways. */
  #targetOf(node: Node): Statement[] {
    if (node.type === 'return_expression' || node.type === 'try_expression') return this.#end;
    if (node.type !== 'break_expression' && node.type !== 'continue_expression') return [];
    const label = children(node).find(({ type }) => type === 'label')?.text;
    const loop = this.#loops.findLast((candidate) => (label ? candidate.label === label : candidate.onContinue));
    return (node.type === 'break_expression' ? loop?.onBreak : loop?.onContinue) ?? [];
  }

  #inLoop(loop: Loop, link: () => Statement[]): Statement[] {
    this.#loops.push(loop);
    const entry = link();
    this.#loops.pop();
    return entry;
  }
}

const asTests = (nodes: Node[]): string =>
  nodes.map(({ type, text }) => (type.startsWith('let_') ? `if ${text} {}` : `(${text});`)).join(' ');
const isSpread = (node: Node): boolean => constructs.test(node.type) && firstLine(node) < lastLine(node);
const encloses = (outer: Node, inner: Node): boolean =>
  outer.id !== inner.id && outer.startIndex <= inner.startIndex && inner.endIndex <= outer.endIndex;
