import { emptyOutput, type Goal, type ListedProperty } from '../../formats/cbmc-output';
import { type Outcome, withoutProperties } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import { warned } from '../verdict';
import type { Job } from '../verifier';
import { boundArgs, BoundSearch, defaultBudget } from './bounds';
import { interpretExit, interpretOutput, withoutBodiless, withoutWarningsOf, withUncheckedBounds } from './interpret';
import { Invocations } from './invocations';
import { has, type Option } from './options';
import type { Plan } from './tool';

export interface Solved {
  outcome: Outcome;
  /** Runs CBMC with the bounds that the outcome is for. */
  cbmc: Invocations;
  listed: ListedProperty[];
  /** The goals of `--cover assertion`, if that run has been started. */
  reaching?: Promise<Goal[] | undefined>;
}

/** Runs the proof itself: once, or with rising bounds if it has none. */
export async function solve(job: Job, plan: Plan, options: readonly Option[], locator: SourceLocator): Promise<Solved> {
  const { boundBudget = defaultBudget, searchBounds, coverage, reachability = true } = job.options;
  const search = BoundSearch.for(options, plan.isKit && !searchBounds ? 0 : boundBudget, searchBounds);
  let cbmc = new Invocations(job, plan, search?.options ?? options);

  // The two lesser runs go beside the proof, so that a verdict takes no longer than CBMC alone.
  let solving = cbmc.solve();
  const listing = cbmc.list();
  let reaching = reachability && !job.options.retrace && !plan.lacksCover ? cbmc.cover('assertion') : undefined;
  // They are not awaited when the proof ends in an error, and then fail by being stopped.
  void Promise.allSettled([listing, reaching]);

  for (;;) {
    const started = performance.now();
    const { exit, output: written } = await solving;
    const seconds = (performance.now() - started) / 1000;
    const abnormal = interpretExit(exit, written, plan.tool.name.toUpperCase() || undefined);
    if (abnormal) return { outcome: abnormal, cbmc, listed: [] };
    const output = written ?? emptyOutput('it is empty');
    // With `--stop-on-fail`, a call without a body would hide all that comes after it.
    const allowed = has(options, '--stop-on-fail') ? output : withoutBodiless(output, job.project.mayLackBody);
    const outcome = await interpretOutput(withoutWarningsOf(allowed, plan.expectedMissing), await listing, locator);

    const short = search?.shortIn(outcome) ?? [];
    // Coverage is worth something only with whole loops, so its search goes on past a counterexample.
    const goesOn = short.length > 0 && (outcome.verdict === 'inconclusive' || !!coverage);
    const tried = withUncheckedBounds(withBounds(outcome, cbmc.options, search), output);
    if (!goesOn || !search?.raise(short, seconds)) return { outcome: tried, cbmc, listed: await listing, reaching };
    job.publish(withoutProperties('inconclusive', `The bounds ${boundArgs(cbmc.options).join(' ')} are too low.`), {
      activity: 'raising the bounds',
    });
    cbmc = new Invocations(job, plan, search.options, cbmc);
    [solving, reaching] = [cbmc.solve(), undefined];
  }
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
