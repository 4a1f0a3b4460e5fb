import { rm } from 'node:fs/promises';
import type { Outcome } from '../../model/run';
import { withoutCommentsAndLiterals } from '../../source/c/parse';
import { SourceLocator } from '../../source/locator';
import { readText } from '../../source/text';
import { doubted, undecided, warned, withOmissions } from '../verdict';
import type { Job } from '../verifier';
import { withBookkeeping, withLoopContracts } from './bookkeeping';
import { withQuestions } from './build/questions';
import { BuildFailure, gotoFolder } from './build/steps';
import { findContracted } from './contracted';
import { coverageOf, goalProperties } from './coverage';
import { isHarnessName } from './harnesses';
import { inspect } from './inputs/inspect';
import type { Invocations } from './invocations';
import { withStandardChecks } from './old-version';
import { has, without } from './options';
import { plan } from './plan';
import { Scrutiny } from './scrutiny';
import { solve, type Solved } from './solve';
import type { Plan } from './tool';
import { triage } from './triage';
import { slicing, withUnsoundOptions } from './unsound';

const coverCall = /\b__CPROVER_cover\s*\(/;

export async function verify(job: Job): Promise<Outcome> {
  let keeping: Promise<void> | undefined;
  try {
    const planned = await withStandardChecks(job, await plan(job));
    const { copies, questions = [] } = planned;
    const locator = new SourceLocator({ folders: [job.project.root], copies });
    const inspecting = inspect(job, planned);
    const solved = await (job.options.retrace ? retrace : prove)(job, planned, locator);
    const inspected = await inspecting;
    if (solved.outcome.properties.some(({ hasTrace }) => hasTrace)) keeping = inspected.keepUnits();
    const recipe = await solved.cbmc.recipe();
    const completed = (outcome: Outcome): Outcome => ({
      ...withQuestions(inspected.confirm(outcome), questions),
      copies,
      recipe,
    });
    if (job.options.retrace) return completed(solved.outcome);
    const { first, final } = await triage(job, planned, solved);
    const outcome = await refine(job, inspected.plan, { ...solved, outcome: first(solved.outcome) }, locator);
    if (!final) return completed(outcome);
    await keeping;
    job.publish(completed(outcome), { activity: 'telling causes from symptoms', isFinal: true });
    return completed((await final)(outcome));
  } catch (error) {
    if (error instanceof BuildFailure) return error.outcome;
    throw error;
  } finally {
    await keeping;
    await rm(gotoFolder(job), { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Looks for a whole counterexample to one property, and for nothing else. */
async function retrace(job: Job, planned: Plan, locator: SourceLocator): Promise<Solved> {
  const id = job.options.retrace ?? '';
  // These are made while CBMC runs, and cannot be asked for.
  const one = /\.(unwind\.\d+|recursion|no-body\..*)$/.test(id) ? [] : [{ flag: '--property', value: id }];
  const options = [...without(planned.options, ...slicing, '--cover', '--property'), ...one];
  const solved = await solve(job, planned, options, locator);
  if (solved.outcome.verdict !== 'verified') return solved;
  return { ...solved, outcome: undecided(solved.outcome, `${id} no longer fails. Run the whole proof again.`) };
}

const prove = (job: Job, planned: Plan, locator: SourceLocator): Promise<Solved> =>
  solve(job, planned, without(planned.options, '--cover'), locator);

/** Adds what is reached and covered. */
async function refine(
  job: Job,
  planned: Plan,
  { cbmc, scrutiny = new Scrutiny(job, planned, cbmc), outcome: solved }: Solved,
  locator: SourceLocator,
): Promise<Outcome> {
  const { harness, project } = job;
  const { options, inputs, sources } = planned;
  let outcome = withOmissions(
    withUnsoundOptions(solved, cbmc.options),
    planned.omissions ?? [],
    project.mayGoUnchecked,
  );
  if (outcome.properties.length === 0 && outcome.verdict !== 'verified') return outcome;
  job.publish(outcome, { activity: 'checking reachability' });

  outcome = await scrutiny.apply(outcome, locator);
  outcome = {
    ...withBookkeeping(outcome, (await cbmc.exported()) || undefined),
    callees: calleesOf(outcome, job, planned),
  };
  outcome = withOwnContract(outcome, job);

  const hasCovers = [...inputs.values()].some(
    (text) => coverCall.test(text) && coverCall.test(withoutCommentsAndLiterals(text)),
  );
  const criteria = options.flatMap(({ flag, value }) => (flag === '--cover' && value) || []);
  for (const criterion of new Set([...(hasCovers ? ['cover'] : []), ...criteria]))
    outcome = await withGoals(outcome, criterion, cbmc, locator);
  if (!job.options.coverage) return outcome;
  const covered = await cbmc.cover('location');
  if (!covered) return warned(outcome, runFailed('coverage'));
  const isHarness = (name: string): boolean => (name === 'main' ? harness.name === name : project.isHarness(name));
  const setting = { root: project.root, isHarness, sources: sources.filter((file) => !file.endsWith('.h')) };
  const copied = withLoopContracts(outcome.properties);
  return { ...outcome, coverage: await coverageOf(covered, locator, { ...setting, copied }) };
}

function calleesOf({ contracts = [] }: Outcome, { harness, project }: Job, { isKit }: Plan): Outcome['callees'] {
  const steps = project.stepsFor(harness.name);
  if (isKit || steps?.instrument || steps?.binary) return undefined;
  const replaces = project.replacesCallees(harness.name);
  if (!contracts.some(({ use }) => use === (replaces ? 'assumed' : 'unused'))) return undefined;
  return replaces ? 'contracts' : 'bodies';
}

/** A contract behind macros that expand to nothing never reaches the program, and its function would pass without it. */
function withOwnContract(outcome: Outcome, { harness: { file, name, line }, project }: Job): Outcome {
  const isMet = outcome.contracts?.some((contract) => contract.function === name || contract.use === 'enforced');
  const isTold = outcome.warnings.some(({ kind }) => kind === 'unchecked-contract');
  if (isMet || isTold || isHarnessName(name) || name === 'main') return outcome;
  if (['unchecked-contract', name].some(project.mayGoUnchecked)) return outcome;
  if (!findContracted(file, readText(file) ?? '', project).has(name)) return outcome;
  const message = `The contract of ${name} is not in the compiled program, so it is unchecked. Define what turns its macros on, with -D in cbmc.args of proofscope.json.`;
  return doubted(outcome, { kind: 'unchecked-contract', message, location: { file, line } });
}

const runFailed = (what: string): Outcome['warnings'][number] => ({
  kind: 'no-coverage',
  message: `The ${what} run failed. Run its logged command to see why.`,
});

async function withGoals(
  outcome: Outcome,
  criterion: string,
  cbmc: Invocations,
  locator: SourceLocator,
): Promise<Outcome> {
  const goals = await cbmc.cover(criterion);
  if (!goals) return warned(outcome, runFailed(`--cover ${criterion}`));
  // A goal may lie behind a loop that was cut off.
  const isCutOff = outcome.bounds?.isEnough === false || has(cbmc.options, '--depth', '--no-unwinding-assertions');
  const properties = (await goalProperties(goals, locator, criterion)).map((goal) =>
    isCutOff && goal.status === 'uncovered' ? { ...goal, status: 'unknown' as const } : goal,
  );
  return { ...outcome, properties: [...outcome.properties, ...properties] };
}
