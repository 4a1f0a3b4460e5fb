// Sends reads and writes through the test, which checks them against the object that the pointer came from,
// and finds memory for those of vast objects.
import { bare, calleeOf, hasEffect, isStep, userOf } from '../syntax/nodes';
import type { Node } from '../syntax/parser';
import type { Tokens } from '../syntax/tokens';
import type { Rule } from './site';

/** Whether only the address of a place is wanted. */
function isAddressed(node: Node): boolean {
  const user = userOf(node);
  if (user?.kind === 'member' && user.operator === '.') return isAddressed(user);
  return user?.kind === 'prefix' && user.operator === '&';
}

/** Reads like `.header.bytes`. */
function membersAfter(node: Node, tokens: Tokens): string {
  const user = userOf(node);
  return user?.kind === 'member' && user.operator === '.'
    ? `.${tokens.at(user.last).output}${membersAfter(user, tokens)}`
    : '';
}

/** @param how `LENIENT` gives 0 where there is no memory, as CBMC does in `__CPROVER_old` */
export const accesses =
  (how: 'CHECKED' | 'LENIENT', hasVastObjects: boolean): Rule =>
  (node, { tokens, checks, fresh }) => {
    const [{ kind, operator }, [base, index]] = [node, node.parts];
    const isIndirect = kind === 'index' || operator === (kind === 'member' ? '->' : kind === 'prefix' && '*');
    // In `1[text]`, the pointer is where the index is expected.
    if (!isIndirect || !base || /^\d/.test(bare(base).operator)) return;
    const [pointer, count] = [fresh(), fresh()];
    const checksSum = checks.includes('pointer-overflow') && !tokens.at(node.at).unchecked.includes('pointer-overflow');
    if (isAddressed(node) && !(index && checksSum)) return;
    const members = membersAfter(node, tokens);
    const at = (verb: string, whole: string, steps = '0'): string =>
      `PROOFSCOPE_${verb}(${how}, ${pointer}, ${steps}, ${whole}${members});`;
    if (!index) {
      const found =
        kind === 'member' ? at('MEMBER', `${pointer}->${tokens.at(node.last).output}`) : at('AT', `(*${pointer})`);
      return tokens.wrap(base, `({ __auto_type ${pointer} = (`, `); ${found} })`);
    }
    const [array, element] = [tokens.code(base), tokens.code(node)];
    const steps = [
      checksSum ? `PROOFSCOPE_CHECK_ELEMENT(${pointer}, ${count});` : '',
      isAddressed(node) ? `${pointer};` : at('AT', `(*${pointer})`, count),
    ];
    tokens.wrap(index, `${count} = (`, ')');
    tokens.wrap(node, `(*({ long ${count}; __auto_type ${pointer} = &`, `; ${steps.join(' ')} }))`);
    // The sanitizer knows the length of an array within a struct, but allows the address of the element after its last.
    if (checks.includes('access') && !hasVastObjects && bare(base).kind === 'member')
      tokens.wrap(node, `__builtin_choose_expr(PROOFSCOPE_IS_ARRAY((${array})), ${element},`, ')');
  };

/** Holds each write against the assigns clause in force. */
export const writes: Rule = (node, { tokens, checks }) => {
  const [target] = node.parts;
  if (!checks.includes('assigns') || !target || (node.kind !== 'assignment' && !isStep(node))) return;
  if (!hasEffect(target)) return tokens.wrap(node, `(PROOFSCOPE_CHECK_WRITE((${tokens.code(target)})),`, ')');
  tokens.wrap(target, '(*PROOFSCOPE_WRITTEN(&(', ')))');
};

/** CBMC can demand that what it is asked about a pointer has an answer. */
export const primitives: Rule = (node, { tokens, checks, fresh }) => {
  const [, pointer] = node.parts;
  const isAsking = /^__CPROVER_((r|w|rw)_ok|OBJECT_SIZE|DYNAMIC_OBJECT)$/.test(calleeOf(node) ?? '');
  if (
    !pointer ||
    !isAsking ||
    !checks.includes('primitives') ||
    tokens.at(node.at).unchecked.includes('pointer-primitive')
  )
    return;
  const name = fresh();
  tokens.wrap(
    pointer,
    `({ __auto_type ${name} = (`,
    `); proofscope_check_primitive(${name}, PROOFSCOPE_HERE); ${name}; })`,
  );
};
