// What goto-instrument adds to a program to check its contracts, and what of that means something to the user.
import { type GotoInstruction, type GotoModel, nil, partOf, textOf } from '../../formats/goto/model';
import { checkedBodiesOf, isWrapper, replacedBy } from '../contracts';
import { isBookkeeping, isContractLibrary, returnValue } from '../names';
import type { Instruction, Term } from '../program';
import { rootOf, termsOf, within } from '../terms';

/** By identifier, the source's names for what a wrapper keeps its function's parameters and result in. */
export function wrapperNamesIn(model: GotoModel): Map<string, string> {
  const names = new Map<string, string>();
  for (const [name, body] of [...model.functions].filter(([name]) => isWrapper(model, name))) {
    names.set(`${name}::__contract_return_value`, returnValue);
    for (const parameter of partOf(model.symbols.get(name)?.type ?? nil, 'parameters').operands) {
      const own = /^(.+)_wrapper$/.exec(textOf(parameter, '#base_name'))?.[1];
      if (own) names.set(textOf(parameter, '#identifier'), own);
    }
    // The older way copies the parameters, in code that has no line.
    for (const { kind, code, location } of body) {
      const [target = '', source = ''] = code.operands.map((operand) => textOf(operand, 'identifier'));
      if (kind === 'call' && checkedBodiesOf(name).includes(source)) names.set(target, returnValue);
      const parameter = kind === 'assign' && textOf(location, 'line') === '0' && model.symbols.get(source);
      if (parameter) names.set(target, parameter.baseName);
    }
  }
  return names;
}

const mentions = (terms: Term[], test: (name: string) => boolean): boolean =>
  [...within(terms)].some((term) => term.kind === 'symbol' && test(term.symbol.identifier));

/** Marks the instructions of one function, which are those of `body`. */
export function markContracts(
  name: string,
  body: readonly GotoInstruction[],
  instructions: Instruction[],
  isInWrapper: boolean,
): void {
  const owner = textOf(body[0]?.location ?? nil, 'function');
  const inLine = new Set(body.map(replacedBy));
  let [isHavocking, isPreparing] = [false, false];
  instructions.forEach((own, index) => {
    const { kind, symbol, assignments, calls, location } = own;
    const written = (symbol ?? (assignments[0] && rootOf(assignments[0].target)))?.identifier ?? '';
    if (kind === 'assign' && written.includes('::__in_loop_havoc_block')) isHavocking = !isHavocking;
    // Up to the first round, a loop's clauses are evaluated on their own lines.
    isPreparing = written.includes('::__entered_loop') ? kind === 'declare' || isPreparing : isPreparing;
    if (kind === 'branch' && !own.condition) isPreparing = false;

    const callee = calls[0]?.callee ?? '';
    const isChoice = assignments[0]?.value.kind === 'choice';
    const called = isChoice ? /::return_value_(\w+)/.exec(written)?.[1] : undefined;
    const replaced = replacedBy(body[index] as GotoInstruction) ?? (inLine.has(called) ? called : undefined);
    if (isHavocking) own.havocs = 'loop';
    if (replaced) own.replaces = replaced;
    own.isBookkeeping =
      isContractLibrary(name) ||
      (isContractLibrary(callee) && !/is_fresh|pointer_|obeys|is_freeable|was_freed/.test(callee)) ||
      (!isChoice && isBookkeeping(written)) ||
      (kind !== 'call' && !isChoice && mentions(termsOf(own), isBookkeeping));
    const isClause = /^(assume|assert|call)$/.test(kind) && !!location?.function;
    const isOfCallee = !!location?.function && location.function !== owner && !name.includes('_original_');
    const isOfLoop =
      isHavocking ||
      isPreparing ||
      /::tmp_cc/.test(written) ||
      mentions(termsOf(own), (one) => one.includes('::tmp_cc'));
    if (own.isBookkeeping || !location?.line || (isInWrapper ? !isClause : isOfLoop || (replaced && isOfCallee)))
      own.isStop = false;
    // A round that stands for any begins at the head of its loop.
    if (kind === 'declare' && written.includes('::__in_loop_havoc_block')) own.isStop = true;
  });
}
