import { rename } from 'node:fs/promises';
import { type CbmcResult, emptyOutput, type ListedProperty } from '../../formats/cbmc-output';
import { type Outcome, withoutProperties } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import { undecided, warned, withOmissions } from '../verdict';
import type { Job } from '../verifier';
import { boundArgs, BoundSearch, defaultBudget } from './bounds';
import { interpretExit, interpretOutput, withoutBodiless, withoutWarningsOf, withUncheckedBounds } from './interpret';
import { Invocations, type Ran } from './invocations';
import { has, type Option } from './options';
import { Scrutiny } from './scrutiny';
import { solverForQuantifiers } from './solvers';
import type { Plan } from './tool';
import { ignoresQuantifier, warningsIn } from './warnings';

const smtSeconds = 20;

export interface Solved {
  outcome: Outcome;
  /** Runs CBMC with the bounds that the outcome is for. */
  cbmc: Invocations;
  listed: ListedProperty[];
  /** As the job's file of results has them, and how long they took. */
  results?: CbmcResult[];
  seconds?: number;
  /** That of these bounds, if it has been started. */
  scrutiny?: Scrutiny;
}

/** Runs the proof itself: once, or with rising bounds if it has none. */
export async function solve(job: Job, plan: Plan, options: readonly Option[], locator: SourceLocator): Promise<Solved> {
  const { boundBudget = defaultBudget, searchBounds, coverage } = job.options;
  const search = BoundSearch.for(options, plan.isKit && !searchBounds ? 0 : boundBudget, searchBounds);
  let cbmc = new Invocations(job, plan, search?.options ?? options);

  // The two lesser runs go beside the proof, so that a verdict takes no longer than CBMC alone.
  let solving = cbmc.solve();
  const listing = cbmc.list();
  let scrutiny = job.options.retrace || plan.lacksCover ? undefined : new Scrutiny(job, plan, cbmc);
  // They are not awaited when the proof ends in an error, and then fail by being stopped.
  void Promise.allSettled([listing, scrutiny?.reach()]);

  for (;;) {
    const started = performance.now();
    const ran = await solving;
    const seconds = (performance.now() - started) / 1000;
    const abnormal = interpretExit(ran.exit, ran.output, plan.tool.name.toUpperCase() || undefined);
    if (abnormal) return { outcome: abnormal, cbmc, listed: [] };
    const outcome = await interpret(ran, await listing, cbmc.options, job, plan, locator);
    const output = ran.output ?? emptyOutput();

    const short = search?.shortIn(outcome) ?? [];
    // Coverage is worth something only with whole loops, so its search goes on past a counterexample.
    const goesOn = short.length > 0 && (outcome.verdict === 'inconclusive' || !!coverage);
    const tried = withUncheckedBounds(withBounds(outcome, cbmc.options, search), output);
    if (!goesOn || !search?.raise(short, seconds)) {
      const solved = { outcome: tried, cbmc, listed: await listing, scrutiny, results: output.results, seconds };
      return ignoresQuantifier(output) ? withSmtSolver(solved, seconds, job, plan, locator) : solved;
    }
    job.publish(withoutProperties('inconclusive', `The bounds ${boundArgs(cbmc.options).join(' ')} are too low.`), {
      activity: 'raising the bounds',
    });
    cbmc = new Invocations(job, plan, search.options, cbmc);
    [solving, scrutiny] = [cbmc.solve(), undefined];
  }
}

async function interpret(
  { output = emptyOutput('it is empty'), lacksTraces }: Ran,
  listed: readonly ListedProperty[],
  options: readonly Option[],
  { project }: Job,
  plan: Plan,
  locator: SourceLocator,
): Promise<Outcome> {
  // With `--stop-on-fail`, a call without a body would hide all that comes after it.
  const allowed = has(options, '--stop-on-fail') ? output : withoutBodiless(output, project.mayLackBody);
  let outcome = await interpretOutput(withoutWarningsOf(allowed, plan.expectedMissing), listed, locator);
  if (outcome.verdict === 'error') return outcome;
  // CBMC 6 fails a property for a call without a body.
  const bodiless = plan.old && outcome.warnings.find(({ kind }) => kind === 'missing-body');
  if (bodiless && outcome.verdict === 'verified') outcome = undecided(outcome, bodiless.message);
  const { omissions, others } = await warningsIn(output, locator);
  const message = `${plan.tool.title} crashed while it built a counterexample, so there is none to debug.`;
  const warnings = [...others, ...(lacksTraces ? [{ kind: 'no-trace', message }] : [])];
  return withOmissions(warnings.reduce(warned, outcome), omissions, project.mayGoUnchecked);
}

/** The SAT solver's answer stands, with its doubt, unless one that knows quantifiers is installed and soon has another. */
async function withSmtSolver(
  first: Solved,
  seconds: number,
  job: Job,
  plan: Plan,
  locator: SourceLocator,
): Promise<Solved> {
  const flag = await solverForQuantifiers(first.cbmc.options, job);
  if (!flag) return first;
  job.publish(first.outcome, { activity: `solving with ${flag}` });
  const timeout = Math.ceil(Math.max(smtSeconds, 10 * seconds));
  const cbmc = new Invocations(job, { ...plan, timeout }, [...first.cbmc.options, { flag }], first.cbmc);
  const file = job.scratchFile('smt.xml');
  const started = performance.now();
  const ran = await cbmc.solve(file);
  const outcome =
    !interpretExit(ran.exit, ran.output) && (await interpret(ran, first.listed, cbmc.options, job, plan, locator));
  const isDecided = outcome && ran.output?.results.every(({ status }) => status !== 'ERROR');
  if (!isDecided || !/^(verified|failed)$/.test(outcome.verdict)) {
    job.note(`The SAT solver ignores a quantifier, and ${flag} gave no answer within ${timeout} s.`);
    return first;
  }
  job.note(`The SAT solver ignores a quantifier, so the proof was solved again with ${flag}.`);
  await rename(file, job.resultsFile);
  const own = { results: ran.output?.results, seconds: (performance.now() - started) / 1000 };
  return { outcome: { ...outcome, bounds: first.outcome.bounds }, cbmc, listed: first.listed, ...own };
}

function withBounds(outcome: Outcome, options: readonly Option[], search: BoundSearch | undefined): Outcome {
  const args = boundArgs(options);
  const loops = outcome.properties.filter(({ kind }) => kind === 'unwinding');
  // Without an unwinding assertion, every loop has ended by itself within the first bound.
  if (args.length === 0 || (search && !search.hasRaised && loops.length === 0)) return outcome;
  const bounds = { args, isFound: !!search, isEnough: loops.every(({ status }) => status === 'proved') };
  const short = search?.shortIn(outcome) ?? [];
  if (short.length === 0) return { ...outcome, bounds };
  if (outcome.verdict === 'inconclusive') {
    const reason = `No bound is set, and the search for one gave up at ${args.join(' ')}, which is too low for ${short.join(', ')}. Limit the inputs that decide it, or set --unwind.`;
    return { ...outcome, bounds, reason };
  }
  // A bound that the search left behind is no fault of the program's.
  const properties = outcome.properties.map((property) =>
    short.includes(property.id) ? { ...property, status: 'unknown' as const, hasTrace: false } : property,
  );
  const message = `The search for bounds stopped at this counterexample, with ${args.join(' ')}. Longer executions are unchecked.`;
  return warned({ ...outcome, properties, bounds }, { kind: 'search-stopped', message });
}
