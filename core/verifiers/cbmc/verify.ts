import { emptyOutput, type Goal } from '../../formats/cbmc-output';
import type { Outcome } from '../../model/run';
import { SourceLocator } from '../../source/locator';
import { boundUnchecked, reachabilityUnchecked, undecided, vacuous, warned } from '../verdict';
import type { Job } from '../verifier';
import { interpretExit, interpretOutput } from './interpret';
import { Invocations } from './invocations';
import { has, type Option } from './options';
import { plan } from './plan';
import { lineCoverage, progressOf, reachedProperties } from './reachability';

export async function verify(job: Job): Promise<Outcome> {
  const { options, inputs } = await plan(job);
  job.dependOn(inputs);
  const cbmc = new Invocations(job, options);
  const locator = new SourceLocator({ folders: [job.project.root] });
  const checksReach = job.options.reachability ?? true;

  // The two lesser runs go beside the proof, so that a verdict takes no longer than CBMC alone.
  const solving = cbmc.solve();
  const listing = cbmc.list();
  const reaching = checksReach ? cbmc.cover('assertion') : undefined;
  // They are not awaited when the proof ends in an error, and then fail by being stopped.
  void Promise.allSettled([listing, reaching]);

  const { exit, output, isFallback } = await solving;
  const abnormal = interpretExit(exit, output);
  if (abnormal) return abnormal;
  const listed = (await listing)?.listed ?? [];
  let outcome = withUnsoundOptions(
    await interpretOutput(output ?? emptyOutput('it is empty'), listed, locator),
    options,
  );
  if (isFallback)
    outcome = warned(outcome, {
      kind: 'no-trace',
      message: "CBMC cannot write a trace with a control character. Remove it from the assertion's message to debug.",
    });
  if (outcome.properties.length === 0 && outcome.verdict !== 'verified') return outcome;
  job.publish(outcome, { activity: 'checking reachability' });

  let blocks: Promise<Goal[] | undefined> | undefined;
  const coverLocations = (): Promise<Goal[] | undefined> => (blocks ??= cbmc.cover('location'));
  if (!checksReach) outcome = reachabilityUnchecked(outcome, 'the check for that is turned off');
  else if (outcome.verdict !== 'inconclusive') {
    outcome = await withReachability(outcome, await reaching, coverLocations, job.harness.name, locator);
  }
  if (!job.options.coverage) return outcome;
  const covered = await coverLocations();
  if (covered) return { ...outcome, coverage: await lineCoverage(covered, locator) };
  return warned(outcome, {
    kind: 'no-coverage',
    message: 'The coverage run failed. Run its logged command to see why.',
  });
}

async function withReachability(
  outcome: Outcome,
  goals: Goal[] | undefined,
  coverLocations: () => Promise<Goal[] | undefined>,
  harness: string,
  locator: SourceLocator,
): Promise<Outcome> {
  const unchecked = (): Outcome =>
    outcome.verdict === 'verified'
      ? undecided(
          outcome,
          'All properties pass, but the run that checks that they are reached failed. Run its logged command to see why.',
        )
      : outcome;
  if (!goals) return unchecked();
  const reached = await reachedProperties(outcome.properties, goals, locator);
  const properties = outcome.properties.map((property) =>
    property.status === 'proved' && reached.get(property) === false
      ? { ...property, status: 'unreachable' as const }
      : property,
  );
  const refined = { ...outcome, properties };
  const reachesAssertion = [...reached].some(([{ kind }, isReached]) => isReached && kind === 'assertion');
  if (outcome.verdict !== 'verified' || reachesAssertion) return refined;

  const blocks = await coverLocations();
  if (!blocks) return unchecked();
  const { ends, last } = progressOf(harness, blocks);
  return ends ? refined : vacuous(refined, await locator.localise(last));
}

/** Some options make CBMC pass without saying that it skipped part of the program. */
function withUnsoundOptions(outcome: Outcome, options: readonly Option[]): Outcome {
  if (has(options, '--slice-formula', '--full-slice')) {
    outcome = warned(outcome, { kind: 'sliced', message: 'Counterexamples are partial, as the formula was sliced.' });
  }
  const cutsLoops = has(options, '--unwind', '--unwindset') && has(options, '--no-unwinding-assertions');
  const flag = cutsLoops
    ? '--no-unwinding-assertions'
    : ['--depth', '--symex-complexity-limit'].find((f) => has(options, f));
  return flag ? boundUnchecked(outcome, flag) : outcome;
}
