// What CBMC adds to the syntax of expressions.
import { bare, calleeOf, isPlace, mentions } from '../syntax/nodes';
import type { Node } from '../syntax/parser';
import { just } from '../syntax/tokens';
import type { Rule } from './site';

export const implications: Rule = (node, { tokens }) => {
  if (node.kind !== 'binary' || node.operator !== '==>') return;
  tokens.replace(just(node.at), ') || (');
  tokens.wrap(node, '(!(', '))');
};

/** The C library's `assert` repeats its condition in a `sizeof`, where no rule gets to it. */
export const repeatedConditions: Rule = (node, { tokens }) => {
  if (node.operator === 'sizeof' && tokens.code(node).endsWith('? 1 : 0 )')) tokens.replace(node, 'sizeof(int)');
};

const operandsOf = (node: Node, operator: string): Node[] =>
  bare(node).kind === 'binary' && bare(node).operator === operator
    ? bare(node).parts.flatMap((part) => operandsOf(part, operator))
    : [bare(node)];

/** The comparisons that hold for each value that can decide a quantifier, each with whether it is negated. */
function guardsOf(body: Node, isUniversal: boolean): [Node, boolean][] {
  const { operator, parts } = bare(body);
  const held = (node: Node): [Node, boolean][] => operandsOf(node, '&&').map((one) => [one, false]);
  if (!isUniversal) return held(body);
  if (operator === '==>' && parts[0]) return held(parts[0]);
  return operandsOf(body, '||').flatMap((one) =>
    one.operator === '!' && one.parts[0] ? held(one.parts[0]) : [[one, true]],
  );
}

/** A quantifier becomes a loop over the values that its guard lets through. */
export const quantifiers: Rule = (node, { tokens, fresh }) => {
  const [binder, body] = node.parts;
  const [variable] = binder?.declaration?.declarators ?? [];
  if (node.kind !== 'quantifier' || !binder || !body || !variable) return;
  const [isUniversal, range, { name }] = [node.operator.endsWith('forall'), fresh(), variable];
  const limits = guardsOf(body, isUniversal).flatMap(([{ kind, operator, parts }, isNegated]) => {
    const side = parts.findIndex((part) => bare(part).kind === 'name' && bare(part).operator === name);
    const other = parts[1 - side];
    if (kind !== 'binary' || !/^[<>]=?$/.test(operator) || !other || mentions(other, name)) return [];
    const isUpper = (operator.startsWith('<') === (side === 0)) !== isNegated;
    return `PROOFSCOPE_AT_${isUpper ? 'MOST' : 'LEAST'}(${range}, ${name}, (${tokens.code(other)}));`;
  });
  tokens.replace({ first: node.first, last: node.first + 1 }, '({');
  tokens.at(binder.last).output +=
    ` PROOFSCOPE_RANGE(${range}, ${name}); ${limits.join(' ')} PROOFSCOPE_SEARCH(${range}, ${name}) ${range}.is_found = ${isUniversal ? '!' : '!!'}(`;
  tokens.replace(just(node.last), `); ${isUniversal ? '!' : ''}${range}.is_found; })`);
};

/** Where they are assumed, these give their first argument a value, which needs it to be a place. */
export const pointerPredicates: Rule = (node, { tokens }) => {
  const [, pointer] = node.parts;
  if (!pointer || !/^__CPROVER_(is_fresh|pointer_equals)$/.test(calleeOf(node) ?? '')) return;
  if (isPlace(pointer)) tokens.wrap(pointer, '(', ')');
  else tokens.wrap(pointer, '((const void *){', '})');
};
