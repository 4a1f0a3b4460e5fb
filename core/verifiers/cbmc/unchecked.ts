import { type GotoInstruction, type GotoModel, locationIn, partOf, textOf, type Tree } from '../../formats/goto/model';
import { entryPoint } from '../../model/calls';
import { placeName } from '../../model/location';
import { type Contract, hasLoopContract, isWrapper } from '../../program/contracts';
import { functionName } from '../../program/names';
import { calledFrom, calleesIn, isUsers } from '../../program/statements';

/** Something that the verifier has not looked at, and that matters by what is reached. */
export interface Suspect {
  kind: string;
  /** The function that it is in or about. */
  function?: string;
  message: string;
  location: Tree;
  sites: GotoInstruction[];
  /** Whether it matters if none of its sites is reached, as opposed to one. */
  isNeverReached?: boolean;
  /** Whether it is only worth a warning, as the proof is not about it. */
  isAside?: boolean;
  /** Of those that matter and have the same one of these, only the first is told. */
  once?: string;
}

export function at(location: Tree): string {
  const place = locationIn(location);
  return place ? ` at ${placeName(place)}` : '';
}

export const titleOf = (identifier: string, location: Tree): string =>
  functionName({ identifier, location: locationIn(location) });

/**
 * The contracts of functions and loops that a proof does not check.
 * @param isKit whether a Makefile has chosen which to apply. Those below what the harness calls then are other proofs'.
 */
export function uncheckedContracts(
  model: GotoModel,
  harness: string,
  contracts: readonly Contract[],
  isKit: boolean,
): Suspect[] {
  const uses = new Map(contracts.map((contract) => [contract.function, contract.use]));
  const subjects = isKit
    ? new Set([harness, ...calleesIn(model.functions.get(harness))])
    : calledFrom(model, [harness], (name) => name !== harness && uses.has(name));
  const ofFunctions = contracts.flatMap(({ function: own, use, location, sites }): Suspect | [] => {
    const name = titleOf(own, location);
    const about = { kind: 'unchecked-contract', function: name, location, sites };
    const subject = `The contract of ${name}${at(location)}`;
    if (use === 'assumed') return [];
    if (use === 'enforced')
      return { ...about, isNeverReached: true, message: `${subject} is unchecked, as no execution calls ${name}.` };
    return subjects.has(own)
      ? { ...about, message: `${subject} is not applied, so it is unchecked. Enforce it with --enforce-contract.` }
      : { ...about, isAside: true, message: `${subject} is not checked by this proof, which runs its body instead.` };
  });
  const loops = [...calledFrom(model, [entryPoint])].flatMap((name) =>
    (model.functions.get(name) ?? []).filter(hasLoopContract).map(({ location, targets }): Suspect => {
      const owner = textOf(location, 'function');
      return {
        ...{ kind: 'unchecked-contract', function: titleOf(owner, location), location, sites: targets },
        message: `The invariant of the loop${at(location)} is not applied, so it is unchecked. Add --apply-loop-contracts.`,
        isAside: isKit && !subjects.has(owner),
      };
    }),
  );
  return [...ofFunctions, ...loops];
}

/** Where CBMC has taken out a statement of assembly, all that is left to ask is whether its function runs. */
export function suspectAssembly(model: GotoModel, statements: readonly Tree[]): Suspect[] {
  const places = new Map(statements.map((code) => partOf(code, '#source_location')).map((one) => [at(one), one]));
  return [...places.values()].flatMap((location) => {
    const isInOwner = (one: GotoInstruction): boolean =>
      ['file', 'function'].every((part) => textOf(one.location, part) === textOf(location, part));
    const sites = [...model.functions].flatMap(
      ([name, body]) => (!isWrapper(model, name) && body.find(isInOwner)) || [],
    );
    if (sites.length === 0 || !isUsers({ location })) return [];
    const message = `CBMC ignores the inline assembly${at(location)}. Give it a model in C for the proof.`;
    return { kind: 'assembly', function: titleOf(textOf(location, 'function'), location), message, location, sites };
  });
}
