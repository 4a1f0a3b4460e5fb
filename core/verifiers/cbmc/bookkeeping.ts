// Which properties of a program under contract are the user's, and what to call them.
import type { GotoModel } from '../../formats/goto/model';
import { entryPoint } from '../../model/calls';
import { groupBy } from '../../model/collections';
import { isBuiltIn } from '../../model/location';
import type { Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import { isContractLibrary, originalName } from '../../program/names';
import { listProperties } from '../../program/properties';
import { calledFrom } from '../../program/statements';

const ownId =
  /^__CPROVER_contracts_(?!original_)|\.(no_alloc_dealloc_in_\w+|single_top_level_call|no_recursive_call|loop_step_unwinding)\.\d+$/;
const ownCheck =
  /^Check that (loop instrumentation was not truncated|the frees clause of \S+ is included)|^(Check that|dereference failure:|pointer (arithmetic|relation):).*\b(__havoc_target|__car_|__\w*write_set\w*|__CPROVER_contracts_|__entered_loop|__in_base_case|__in_loop_havoc_block)/;

const plain = (identifier: string): string => originalName({ identifier: identifier.replace(/^contract::/, '') });

/** The wordings of `--dfcc` and of the older way. The second argument is the function that the check is in. */
const titles: [RegExp, (found: string, within: string) => string][] = [
  [/^Check ensures clause(?: of contract \S+ for function (\S+))?$/, (name, within) => `ensures of ${name || within}`],
  [/^Check requires clause of contract \S+ for function (\S+)$/, (name) => `requires of ${name}`],
  [/^Check requires clause of (\S+) in /, (name) => `requires of ${name}`],
  [/^Check (?:loop )?invariant before entry/, () => 'loop invariant on entry'],
  [/^Check (?:invariant after step|that loop invariant is preserved)/, () => 'loop invariant after a round'],
  [/^Check (?:variant decreases after step|decreases clause on loop iteration)/, () => 'decreases of the loop'],
  [/^Check assigns clause inclusion for loop/, () => 'assigns of the loop lies within the assigns around it'],
  [/^Check that the assigns clause of (\S+) is included/, (name) => `assigns of ${name} lies within the caller's`],
  [/^Check that the frees clause of (\S+) is included/, (name) => `frees of ${name} lies within the caller's`],
  [/^Check that (.*) is assignable$/s, (target) => `assigns allows writing ${target}`],
  [/^Check that (.*) is valid$/s, (target) => `assigns names valid memory in ${target}`],
  [/^Check that (.*) is freeable$/s, (target) => `frees allows freeing ${target}`],
  [/^ptr NULL or writable up to size$/, () => 'what is written under a contract is valid memory'],
];

function titleFor({ id, description, location }: Property, isInContract: boolean): string | undefined {
  // An assertion's message is the user's, whatever it says.
  if (/\.assertion\.\d+$/.test(id) && !ownId.test(id)) return undefined;
  const tidy = description.replaceAll('[(signed long int)', '[');
  for (const [wording, title] of titles) {
    const found = wording.exec(tidy);
    if (found) return title(plain(found[1] ?? ''), location?.function ?? 'the function');
  }
  // In a clause, `--dfcc` has copies of the parameters.
  const named = (isInContract ? description.replace(/(?<=\w)_wrapper\b/g, '') : description)
    .replace(/_wrapped_for_contract_checking|__CPROVER_contracts_original_/g, '')
    .replace(/\b__contract_return_value\b/g, '__CPROVER_return_value');
  return named === description ? undefined : named;
}

/** Flags the checks that goto-instrument makes of its own work, and gives those of clauses a title. */
export function withContractsTold(properties: readonly Property[]): Property[] {
  const wrapped = new Set(properties.flatMap(({ id }) => /^(.*)\.no_alloc_dealloc_in_requires\./.exec(id)?.[1] ?? []));
  return properties.map((recorded) => {
    const { id, description, location } = recorded;
    const isRenamed =
      location?.function && /_wrapped_for_contract_|^__CPROVER_contracts_original_/.test(location.function);
    const property = isRenamed
      ? { ...recorded, location: { ...location, function: plain(location.function ?? '') } }
      : recorded;
    const title = titleFor(property, wrapped.has(id.replace(/\..*/, '')));
    const bookkeeping = ownId.test(id) || (!/\.assertion\.\d+$/.test(id) && ownCheck.test(description));
    return { ...property, ...(title && { title }), ...(bookkeeping && { bookkeeping }) };
  });
}

/** The functions that have a loop whose contract was applied. */
export function withLoopContracts(properties: readonly Property[]): Set<string | undefined> {
  const ofLoops = properties.filter(({ title = '' }) => /^loop invariant |^\w+ of the loop/.test(title));
  return new Set(ofLoops.map(({ location }) => location?.function));
}

/** A loop under contract is copied, and a copy may be dead. Where all copies of a check are, the first stands for them. */
function withDeadCopies(properties: readonly Property[]): Property[] {
  const functions = withLoopContracts(properties);
  const candidates = properties.filter(({ location }) => location && functions.has(location.function));
  const copies = groupBy(candidates, ({ location, description }) => JSON.stringify([location, description]));
  const dead = new Set(
    [...copies.values()].flatMap((alike) => {
      const unreached = alike.filter(({ status }) => status === 'unreachable');
      return unreached.slice(unreached.length === alike.length ? 1 : 0);
    }),
  );
  return properties.map((property) => (dead.has(property) ? { ...property, bookkeeping: true } : property));
}

/** The library for contracts calls and inlines models such as that of `free`, whose checks there are not the user's. */
function withBorrowedModels(properties: Property[], model: GotoModel): Property[] {
  const called = calledFrom(model, [entryPoint], isContractLibrary);
  const borrowed = [...model.functions].filter(([name]) => isContractLibrary(name) || !called.has(name));
  const ids = new Set(listProperties({ ...model, functions: new Map(borrowed) }).map(({ id }) => id));
  return properties.map((property) =>
    ids.has(property.id) && isBuiltIn(property.location?.file ?? '') ? { ...property, bookkeeping: true } : property,
  );
}

/** Flags what only the program and its reach tell to be bookkeeping. A bound that only that needs is none to keep. */
export function withBookkeeping(outcome: Outcome, model: GotoModel | undefined): Outcome {
  const { bounds } = outcome;
  const own = withDeadCopies(outcome.properties);
  const properties =
    model && own.some(({ bookkeeping, title }) => bookkeeping ?? title) ? withBorrowedModels(own, model) : own;
  const loops = properties.filter(({ kind }) => kind === 'unwinding');
  const isFirstTry = bounds?.isFound && bounds.isEnough && !bounds.args.includes('--unwindset');
  const isNeedless = isFirstTry && loops.length > 0 && loops.every(({ bookkeeping }) => bookkeeping);
  return { ...outcome, properties, bounds: isNeedless ? undefined : bounds };
}
