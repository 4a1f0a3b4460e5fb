// The contracts of a goto program, and what goto-instrument has made of them: with `--dfcc`, and in the older way.
import { type GotoInstruction, type GotoModel, nil, partOf, textOf, type Tree } from '../formats/goto/model';
import { entryPoint } from '../model/calls';
import { getOrCreate } from '../model/collections';
import type { ContractUse } from '../model/run';
import { calledFrom, calleeOf } from './statements';

export interface Contract {
  /** The identifier of its function. */
  function: string;
  use: ContractUse['use'];
  location: Tree;
  /** Where it comes into play: at the calls of its function, or in what a tool has put in their place. */
  sites: GotoInstruction[];
}

export const clauseKinds = ['requires', 'ensures', 'assigns', 'frees'] as const;

/** The clauses as the compiler read them. */
export function clausesOf({ symbols }: GotoModel, name: string, kind: (typeof clauseKinds)[number]): Tree[] {
  const { type = nil } = symbols.get(`contract::${name}`) ?? {};
  // Each is a function of the result and the parameters.
  return partOf(type, `#spec_${kind}`).operands.map((clause) => clause.operands[1] ?? nil);
}

export const hasContract = ({ symbols }: GotoModel, name: string): boolean => symbols.has(`contract::${name}`);

/** A function under contract keeps its name for a wrapper that checks it, and its body gets one of these. */
export const checkedBodiesOf = (name: string): string[] => [
  `${name}_wrapped_for_contract_checking`,
  `__CPROVER_contracts_original_${name}`,
];

const wrapped = /^(?:__CPROVER_contracts_original_(.+)|(.+)_wrapped_for_contract_checking)$/;

/** Whether a function has become a wrapper, with nothing in it but its contract. */
export const isWrapper = ({ symbols }: GotoModel, name: string): boolean =>
  [...checkedBodiesOf(name), `${name}_wrapped_for_replacement_with_contract`].some((other) => symbols.has(other));

/** The function whose contract an instruction stands for, where the older way has replaced a call. */
export function replacedBy({ location }: GotoInstruction): string | undefined {
  const comment = textOf(location, 'comment');
  if (comment === 'Assume ensures clause') return textOf(location, 'function');
  return /^Check requires clause of (\S+) in |\(assigned by the contract of (\S+)\)$/.exec(comment)?.slice(1).join('');
}

/** Those that are enforced, and those of the functions that the harness can call. */
export function contractsIn(model: GotoModel): Contract[] {
  const { symbols, functions } = model;
  const names = [...symbols.keys()];
  if (!names.some((name) => name.startsWith('contract::'))) return [];
  const enforced = new Set(names.flatMap((name) => wrapped.exec(name)?.slice(1).join('') ?? []));
  const sites = new Map<string, GotoInstruction[]>([...enforced].map((name) => [name, []]));
  const replaced = new Set<string>();
  for (const caller of calledFrom(model, [entryPoint])) {
    for (const one of functions.get(caller) ?? []) {
      // The older way inlines all that a checked function calls.
      const inlined = caller.startsWith('__CPROVER_contracts_original_') && one.kind === 'location';
      const name = replacedBy(one) ?? (inlined ? textOf(one.location, 'function') : calleeOf(one));
      if (replacedBy(one)) replaced.add(name);
      if (hasContract(model, name) || isWrapper(model, name)) getOrCreate(sites, name, () => []).push(one);
    }
  }
  return [...sites].map(([name, own]) => {
    const clauses = clauseKinds.flatMap((kind) => clausesOf(model, name, kind));
    const places = clauses.map((clause) => partOf(clause, '#source_location')).filter((one) => textOf(one, 'line'));
    const [first] = places.sort((a, b) => Number(textOf(a, 'line')) - Number(textOf(b, 'line')));
    return {
      function: name,
      use: enforced.has(name) ? 'enforced' : replaced.has(name) || isWrapper(model, name) ? 'assumed' : 'unused',
      location: first ?? symbols.get(name)?.location ?? nil,
      sites: own,
    };
  });
}

/** Whether it is the jump back of a loop with a contract that has not been applied. */
export const hasLoopContract = ({ kind, condition }: GotoInstruction): boolean =>
  kind === 'goto' &&
  ['loop_invariant', 'decreases', 'assigns'].some((clause) => condition.named.has(`#spec_${clause}`));

/** The places of the loops whose invariants goto-instrument has dropped, as it does where one never goes round again. */
export function lostInvariants(before: GotoModel, after: GotoModel): Tree[] {
  const keyOf = ({ location }: GotoInstruction, part: string): string =>
    `${textOf(location, 'file')} ${textOf(location, part)}`;
  const running = [...calledFrom(after, [entryPoint])].flatMap((name) =>
    isWrapper(after, name) ? [] : (after.functions.get(name) ?? []),
  );
  const owners = new Set(running.map((one) => keyOf(one, 'function')));
  const checked = new Set(
    running.filter((one) => textOf(one.location, 'comment').includes('invariant')).map((one) => keyOf(one, 'line')),
  );
  const loops = [...before.functions.values()]
    .flat()
    .filter(({ condition }) => condition.named.has('#spec_loop_invariant'));
  const isChecked = (loop: GotoInstruction): boolean =>
    [loop, ...loop.targets].some((one) => checked.has(keyOf(one, 'line')));
  return loops
    .filter((loop) => owners.has(keyOf(loop, 'function')) && !isChecked(loop))
    .map((loop) => (loop.targets[0] ?? loop).location);
}
