import { basename } from 'node:path';
import { groupBy } from '../../model/collections';
import type { Span } from '../../source/outline';
import type { Property } from '../../model/property';
import type { ContractUse } from '../../model/run';
import { findContracts, targetsOf } from '../../source/rust/contracts';
import { readText } from '../../source/text';
import type { Omission } from '../verdict';
import type { KaniFunction } from './harnesses';

const targets = (definition: KaniFunction | undefined, attribute: RegExp): string[] =>
  targetsOf(definition?.item?.attributes ?? [], attribute);

/** What the harness's own attributes do with contracts. */
export function contractUsesOf(definition: KaniFunction | undefined): ContractUse[] {
  return [
    ...targets(definition, /^proof_for_contract$/).map((name) => ({ function: name, use: 'enforced' as const })),
    ...targets(definition, /^stub_verified$/).map((name) => ({ function: name, use: 'assumed' as const })),
  ];
}

/**
 * A postcondition of the contract to be proved, if no run comes to any. Kani passes a harness that calls the
 * function in a dead branch, or with arguments that its preconditions rule out.
 */
export function unreachedPostcondition(
  properties: readonly Property[],
  definition?: KaniFunction,
): Property | undefined {
  const [target] = targets(definition, /^proof_for_contract$/);
  const inContract = new RegExp(`(^|::)${target}(::<.*>)?::\\{closure`);
  const clauses = properties.filter(
    ({ id, kind, description }) => target && kind === 'assertion' && description.startsWith('|') && inContract.test(id),
  );
  return clauses.every(({ status }) => status === 'unreachable') ? clauses[0] : undefined;
}

/**
 * The contracts in code that has checks, but which have none themselves. Before 0.59, Kani passes over a callee's
 * contract, and without `-Z loop-contracts` over an invariant.
 * @param texts those of the files that may have a harness for a contract
 */
export async function uncheckedContracts(
  properties: readonly Property[],
  definition: KaniFunction | undefined,
  texts: Iterable<string>,
): Promise<Omission[]> {
  const own = properties.filter(({ location, inLibrary }) => location && !inLibrary);
  const hasInvariants = properties.some(({ id }) => id.includes('.loop_invariant_'));
  const found: Omission[] = [];
  for (const [file, here] of groupBy(own, ({ location }) => location?.file ?? '')) {
    const { functions, loops } = await findContracts(readText(file) ?? '');
    const within = ({ first, last }: Span): Property[] =>
      here.filter(({ location }) => location && first <= location.line && location.line <= last);
    // Only an assertion has its reach checked.
    const mayRun = (span: Span): boolean => {
      const assertions = within(span).filter(({ id }) => id.includes('.assertion.'));
      return (assertions.length > 0 ? assertions : within(span)).some(({ status }) => status !== 'unreachable');
    };
    const isChecked = (line: number): boolean =>
      within({ first: line, last: line }).some(({ kind }) => kind === 'assertion');
    for (const one of functions.filter((each) => mayRun(each) && !each.clauses.some(isChecked))) {
      const [line = one.first] = one.clauses;
      const message = `Kani runs ${one.name} without checking its contract at ${basename(file)}:${line}, and no harness proves it. Add one with #[kani::proof_for_contract(${one.name})].`;
      found.push({ kind: 'contract', message, location: { file, line }, function: one.name });
    }
    for (const { first: line } of hasInvariants ? [] : loops.filter(mayRun)) {
      const message = `Kani does not check the loop invariant at ${basename(file)}:${line}. Run it with -Z loop-contracts.`;
      found.push({ kind: 'contract', message, location: { file, line } });
    }
  }
  const elsewhere = new Set(targets(definition, /^(proof_for_contract|stub|stub_verified)$/));
  for (const text of found.length > 0 ? texts : [])
    for (const name of (await findContracts(text)).proved) elsewhere.add(name);
  return found.filter((one) => !one.function || !elsewhere.has(one.function));
}
