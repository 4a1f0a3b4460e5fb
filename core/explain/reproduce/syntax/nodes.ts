import type { Node } from './parser';

/** A node and all within it, each after its parts. */
export const innermostFirst = (node: Node): Node[] => [...node.parts.flatMap(innermostFirst), node];

export const bare = (node: Node): Node => (node.kind === 'brackets' && node.parts[0] ? bare(node.parts[0]) : node);

/** The node that uses the value of one, brackets aside. */
export const userOf = ({ parent }: Node): Node | undefined => (parent?.kind === 'brackets' ? userOf(parent) : parent);

export const isStep = ({ kind, operator }: Node): boolean => /fix$/.test(kind) && /^(\+\+|--)$/.test(operator);

export const hasEffect = (node: Node): boolean =>
  innermostFirst(node).some((one) => /^(call|assignment|statement)$/.test(one.kind) || isStep(one));

export const mentions = (node: Node, name?: string): boolean =>
  innermostFirst(node).some(({ kind, operator }) => kind === 'name' && operator === (name ?? operator));

export function isPlace(node: Node): boolean {
  const { kind, operator } = bare(node);
  return /^(name|index|member)$/.test(kind) || (kind === 'prefix' && operator === '*');
}

/** The name of the function that a node calls, if it is a call by name. */
export function calleeOf({ kind, parts: [callee] }: Node): string | undefined {
  return kind === 'call' && callee && bare(callee).kind === 'name' ? bare(callee).operator : undefined;
}
