import type { ContractUse, Run } from './run';

export const assumedBy = (run: Run | undefined): ContractUse[] =>
  run?.contracts?.filter(({ use }) => use === 'assumed') ?? [];

/** Statics of one name in two files are different, and so are two contracts that two files give one function. */
const isSame = (a: ContractUse, b: ContractUse): boolean =>
  a.function === b.function && a.location?.file === b.location?.file;

/**
 * The contracts of a run, with each assumed one marked by whether a passing proof enforces it.
 * @param current the runs that are about the sources as they are now
 */
export function withEnforcers(run: Run, current: readonly Run[]): ContractUse[] | undefined {
  return run.contracts?.map((contract) => {
    if (contract.use !== 'assumed') return contract;
    const proof = current.find(
      ({ verdict, harness, contracts = [] }) =>
        verdict === 'verified' &&
        harness.verifier === run.harness.verifier &&
        contracts.some((other) => other.use === 'enforced' && isSame(contract, other)),
    );
    return { ...contract, isProved: !!proof, provedBy: proof?.harness.id };
  });
}

export function describeAssumption({ function: name, isProved, provedBy }: ContractUse): string {
  const standing = isProved ? `which ${provedBy} proves` : 'which no current proof enforces';
  return `Assumes the contract of ${name}${isProved === undefined ? '' : `, ${standing}`}.`;
}
