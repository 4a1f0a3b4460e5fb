import { readFile, writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { type GotoModel, locationIn, type Tree } from '../../../formats/goto/model';
import { readGotoBinary } from '../../../formats/goto/read';
import { writeGotoBinary } from '../../../formats/goto/write';
import { placeName } from '../../../model/location';
import { UserError } from '../../../model/user-error';
import {
  addEmptyContract,
  addHarnessFor,
  allowRepeatedCalls,
  dropUnusedAllocators,
  restoreInitialValues,
} from '../../../program/contract-edits';
import { hasContract, hasLoopContract, lostInvariants } from '../../../program/contracts';
import { calledFrom, calleesIn, mentionedFrom } from '../../../program/statements';
import { readWithIncludes } from '../../../source/c/includes';
import type { Omission } from '../../verdict';
import type { Job } from '../../verifier';
import { type Option, toArgs } from '../options';
import { withEmptyContracts } from './empty-contracts';
import { buildBinary, BuildFailure, type Built, instrument } from './steps';

const clause = /__CPROVER_(requires|ensures|assigns|frees|loop_invariant|decreases)\b/;

/** It spares most proofs a build. Where it misses a contract, the verdict says that the contract was not applied. */
export const mayHaveContracts = (files: string[], folders: string[], options: readonly Option[]): boolean =>
  [...toArgs(options), ...readWithIncludes(files, folders).values()].some((text) => clause.test(text));

interface Decision {
  /** The outermost functions with a contract and a body, each before those that it calls. */
  enforced: string[];
  replaced: string[];
  /** Those with a contract whose bodies run. */
  kept: string[];
  hasLoops: boolean;
  /** The functions that the project allows to have no body. */
  bodiless: string[];
  isRecursive: boolean;
}

/**
 * Builds a harness with the contracts that it meets, where the project does not say how. Gives nothing if there are none,
 * or if goto-instrument cannot apply them, which the verdict then tells.
 * @param linked the program, if it has been built
 */
export async function applyContracts(
  job: Job,
  options: Option[],
  linked: Built | undefined,
): Promise<Built | undefined> {
  let hasHarness = true;
  try {
    const built = linked ?? (await buildBinary(job, [...options, { flag: '-D', value: '__CPROVER__' }], {}, []));
    const model = await read(job, built);
    for (const name of await withEmptyContracts(job, built.preprocessors)) addEmptyContract(model, name);
    const decision = decide(model, job);
    if (decision.enforced.length + decision.replaced.length === 0 && !decision.hasLoops) return undefined;
    hasHarness = !decision.enforced.includes(job.harness.name);
    const harness = hasHarness ? job.harness.name : addHarnessFor(model, job.harness.name);
    if (decision.enforced.length <= 1) dropUnusedAllocators(model);
    await write(job, built, model);

    const applied = await instrument(job, built, stepsFor(decision, harness, options));
    const result = await read(job, applied);
    allowRepeatedCalls(result);
    if (decision.enforced.length === 0) restoreInitialValues(result, model);
    await write(job, applied, result);
    for (const note of describe(decision)) job.note(note);
    const lost = lostInvariants(model, result).map((place) => unchecked(place, job));
    return { ...applied, omissions: [...applied.omissions, ...lost] };
  } catch (error) {
    // Without its requires clauses, a function would fail on arguments that it never gets.
    if (!hasHarness || !(error instanceof BuildFailure || error instanceof UserError)) throw error;
    // Where it is the source that does not compile, CBMC will say so.
    if (!(error instanceof BuildFailure && error.outcome.buildErrors?.length && !linked))
      job.note(`The contracts could not be applied. ${error.message}`);
    return undefined;
  }
}

function unchecked(place: Tree, { project }: Job): Omission {
  const { file = '', line = 0, function: name } = locationIn(place) ?? {};
  const location = { file: resolve(project.root, file), line };
  const message = `The invariant of the loop at ${placeName(location)} is unchecked, as the loop never goes round again. Make it an assertion.`;
  return { kind: 'unchecked-contract', message, location, function: name };
}

const fileOf = (job: Job, { options }: Built): string => resolve(job.project.root, options[0]?.value ?? '');
const read = async (job: Job, built: Built): Promise<GotoModel> =>
  readGotoBinary(await readFile(fileOf(job, built)), 'The compiled program');
const write = (job: Job, built: Built, model: GotoModel): Promise<void> =>
  writeFile(fileOf(job, built), writeGotoBinary(model));

function decide(model: GotoModel, { harness: { name: harness }, project }: Job): Decision {
  const isUnder = (name: string): boolean => hasContract(model, name);
  const hasBody = (name: string): boolean => model.functions.has(name);
  const enforced = [...mentionedFrom(model, harness, isUnder)]
    .filter((name) => isUnder(name) && hasBody(name))
    .sort((a, b) => calledFrom(model, [b]).size - calledFrom(model, [a]).size);
  const isReplaced = (name: string): boolean =>
    isUnder(name) && !enforced.includes(name) && (!hasBody(name) || project.replacesCallees(harness));
  const all = [...mentionedFrom(model, harness, isReplaced)];
  const running = all.filter((name) => !isReplaced(name));
  return {
    enforced,
    replaced: all.filter(isReplaced),
    kept: running.filter((name) => isUnder(name) && !enforced.includes(name)),
    hasLoops: running.some((name) => model.functions.get(name)?.some(hasLoopContract)),
    bodiless: running.filter((name) => !hasBody(name) && project.mayLackBody(name)),
    isRecursive: enforced.some((name) => calledFrom(model, calleesIn(model.functions.get(name))).has(name)),
  };
}

function stepsFor(decision: Decision, harness: string, options: readonly Option[]): string[][] {
  const { enforced, replaced, hasLoops, bodiless, isRecursive } = decision;
  const each = (flag: string, names: string[]): string[] => names.flatMap((name) => [flag, name]);
  const [replacing, loops] = [
    each('--replace-call-with-contract', replaced),
    hasLoops ? ['--apply-loop-contracts'] : [],
  ];
  // goto-instrument links the library, and these decide what its `malloc` does.
  const library = options.flatMap(({ flag = '' }) =>
    flag === '--no-standard-checks' ? '--no-malloc-may-fail' : /^--(no-)?malloc-/.test(flag) ? flag : [],
  );
  // `--dfcc` fails each call of a function without a body.
  const stubs = bodiless.length > 0 ? ['--generate-function-body', `^(${bodiless.join('|')})$`] : [];
  const enforcing = each(isRecursive ? '--enforce-contract-rec' : '--enforce-contract', enforced);
  // `--dfcc` enforces one contract at most. The older way enforces several, and takes one thing at a time. It copies
  // callees into their caller, which would get to assume the requires clauses of those that were enforced earlier.
  const steps =
    enforced.length <= 1
      ? [['--dfcc', harness, ...enforcing, ...replacing, ...loops]]
      : [replacing, loops, ...enforced.map((name) => ['--enforce-contract', name])].filter((args) => args.length > 0);
  return [
    ...(stubs.length > 0 ? [[...stubs, '--generate-function-body-options', 'nondet-return']] : []),
    ...steps.map((args) => [...args, ...library]),
  ];
}

function describe({ enforced, replaced, kept, hasLoops }: Decision): string[] {
  const of = (names: string[]): string => `${names.length > 1 ? 'contracts' : 'contract'} of ${names.join(', ')}`;
  const statics = enforced.length === 1 ? ', for any initial values of static variables' : '';
  return [
    ...(enforced.length > 0
      ? [`Enforced the ${of(enforced)}${statics}. Calls that do not meet a requires clause are left out.`]
      : []),
    ...(replaced.length > 0 ? [`Assumed the ${of(replaced)} in place of the calls.`] : []),
    ...(kept.length > 0
      ? [
          `Left out the ${of(kept)}, and ran the code. To assume it instead, set "callees": "contracts" in proofscope.json.`,
        ]
      : []),
    ...(hasLoops ? ['Applied the contracts of loops.'] : []),
  ];
}
