import type { Node } from 'web-tree-sitter';
import type { TextRange } from '../model/authoring';
import { children, field, type Grammar, treeReader } from './parser';

/** What the form of a condition tells, whatever the types and the macros in it are. */
export interface Condition {
  /** Whether it is just `0` or `false`, which is written on purpose to end a path. */
  isLiteralFalse: boolean;
  /** Whether its constants alone make it false. */
  isFalse: boolean;
  /** What it demands of variables, all at once. */
  limits: Limit[];
  /** The signs of the assignments that are used as truth values. */
  assignments: TextRange[];
}

export interface Limit {
  subject: string;
  operator: string;
  bound: bigint;
}

const wrappers: Record<Grammar, string> = {
  c: 'void f() { return (',
  cpp: 'void f() { return (',
  java: 'class A { boolean f() { return (',
  rust: 'fn f() { return (',
};
const mirrored: Record<string, string> = { '<': '>', '<=': '>=', '>': '<', '>=': '<=', '==': '==', '!=': '!=' };

/** Gives nothing for text that is no expression. Ranges count from its start. */
export async function readCondition(text: string, grammar: Grammar): Promise<Condition | undefined> {
  const before = wrappers[grammar];
  return (await treeReader(grammar))(`${before}${text}\n); }${grammar === 'java' ? '}' : ''}`, (root) => {
    const [whole, other] = children(root.descendantForIndex(before.length - 1)?.parent ?? root);
    if (root.hasError || !whole || other) return undefined;
    const conjuncts = operandsOf(whole, ['&&']);
    const isMeant = whole.type === 'parenthesized_expression';
    const signs = (isMeant ? [] : operandsOf(whole, ['&&', '||', '!']))
      .filter(({ type }) => type === 'assignment_expression')
      .flatMap((node) => node.children.find((child) => child?.type === '=') ?? []);
    return {
      isLiteralFalse: /^(0|false)$/.test(bare(whole).text),
      isFalse: conjuncts.some((one) => truthOf(one) === false),
      limits: conjuncts.flatMap(limitOf),
      assignments: signs.map(({ startIndex }) => ({
        start: startIndex - before.length,
        end: startIndex - before.length + 1,
      })),
    };
  });
}

const bare = (node: Node): Node =>
  node.type === 'parenthesized_expression' ? bare(children(node)[0] ?? node.child(0) ?? node) : node;
const operatorOf = (node: Node): string =>
  (field(node, 'operator') ?? (node.type === 'unary_expression' ? node.child(0) : undefined))?.text ?? '';

function operandsOf(given: Node, operators: string[]): Node[] {
  const node = bare(given);
  return operators.includes(operatorOf(node))
    ? children(node).flatMap((child) => operandsOf(child, operators))
    : [node];
}

/** One that is negative, or has a suffix, could be converted by the comparison. */
const numberOf = (node: Node): bigint | undefined => {
  const { text } = bare(node);
  return /^(0|[1-9]\d{0,8}|0x[\da-f]{1,7})$/i.test(text) ? BigInt(text) : undefined;
};

const holds = (a: bigint, operator: string, b: bigint): boolean | undefined =>
  ({ '<': a < b, '<=': a <= b, '>': a > b, '>=': a >= b, '==': a === b, '!=': a !== b })[operator];

function truthOf(given: Node): boolean | undefined {
  const node = bare(given);
  const [left, right] = children(node);
  if (/^(true|false)$/.test(node.text)) return node.text === 'true';
  if (operatorOf(node) === '!' && left) return truthOf(left) === undefined ? undefined : !truthOf(left);
  const [own, a, b] = [node, left, right].map((one) => one && numberOf(one));
  if (own !== undefined) return own !== 0n;
  return a !== undefined && b !== undefined ? holds(a, operatorOf(node), b) : undefined;
}

function limitOf(node: Node): Limit[] {
  const [[left, right], operator] = [children(node), operatorOf(node)];
  if (!left || !right || !mirrored[operator]) return [];
  const [subject, bound] = numberOf(left) === undefined ? [left, numberOf(right)] : [right, numberOf(left)];
  // A name in capitals may be a macro, which can give something else each time.
  const path = bare(subject).text.replace(/\s/g, '');
  if (bound === undefined || !/^[a-z_]\w*((\.|->)\w+)*$/.test(path)) return [];
  return [{ subject: path, operator: subject === left ? operator : (mirrored[operator] ?? ''), bound }];
}

/** Two limits that no number meets, not even a fraction. */
export function contradiction(limits: readonly Limit[]): [Limit, Limit] | undefined {
  const allows = ({ operator, bound }: Limit, doubled: bigint): boolean => !!holds(doubled, operator, 2n * bound);
  for (const [index, a] of limits.entries()) {
    for (const b of limits.slice(index + 1).filter(({ subject }) => subject === a.subject)) {
      const samples = [a, b].flatMap(({ bound }) => [-1n, 0n, 1n].map((half) => 2n * bound + half));
      if (!samples.some((sample) => allows(a, sample) && allows(b, sample))) return [a, b];
    }
  }
  return undefined;
}
