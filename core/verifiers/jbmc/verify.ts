import { rm } from 'node:fs/promises';
import { readDocuments } from '../../formats/cbmc-document';
import { isFault } from '../../model/property';
import type { Outcome, Warning } from '../../model/run';
import { SourceLocator } from '../../source/locator';
import { BuildFailure } from '../cbmc/build/steps';
import { solve } from '../cbmc/solve';
import { withUnsoundOptions } from '../cbmc/unsound';
import { causesOf } from '../triage/causes';
import { evidenceOn } from '../triage/evidence';
import { doubted, reachabilityUnchecked, reachabilityUnknown, warned, withOmissions } from '../verdict';
import type { Job } from '../verifier';
import { buildFolder } from './compile';
import { classFilesIn, inputLimits, listSymbols, missingBodies } from './limits';
import { mistranslations } from './mistranslated';
import { omissionsIn } from './omissions';
import { lostAssertions, withWeakeningOptions } from './options';
import { type JavaPlan, plan } from './plan';
import { keepProgram, listFunctions } from './program';
import { compileWithProbes, coverageOf, mayReachWith, runProbes, withReachability } from './reach';
import { inJavaTerms } from './results';
import { withJavaWarnings } from './warnings';

const unlisted: Warning = {
  kind: 'mistranslated',
  message: 'JBMC did not list its program, so its translation is unchecked. Run the logged command to see why.',
};

export async function verify(job: Job): Promise<Outcome> {
  try {
    const planned = await plan(job);
    return await prove(job, planned);
  } catch (error) {
    if (error instanceof BuildFailure) return error.outcome;
    throw error;
  } finally {
    // The classes of the proof stay, so that its logged command can be run again.
    await rm(buildFolder(job, 'probed'), { recursive: true, force: true, maxRetries: 3 });
  }
}

async function prove(job: Job, planned: JavaPlan): Promise<Outcome> {
  const { reachability = true, coverage } = job.options;
  const { copies } = planned;
  const probed = reachability || coverage ? compileWithProbes(job, planned) : undefined;
  const [listing, functions] = [listSymbols(job, planned), listFunctions(job, planned)];
  // They are not awaited when the proof ends in an error, and then fail by being stopped.
  void Promise.allSettled([probed, listing, functions]);

  const locator = new SourceLocator({ folders: [job.project.root], copies });
  const { cbmc: jbmc, outcome: solved, listed } = await solve(job, planned, planned.options, locator);
  let outcome: Outcome = { ...inJavaTerms(withUnsoundOptions(solved, jbmc.options)), copies };
  if (outcome.properties.length === 0 && outcome.verdict !== 'verified') return outcome;
  const limits = outcome.verdict === 'verified' ? inputLimits(planned, jbmc.options) : [];
  job.dependOn(classFilesIn(await listing, planned));
  const [program, [written]] = await Promise.all([functions, readDocuments(job.resultsFile)]);
  const evidence = await evidenceOn(outcome.properties, { harness: job.harness.name, earlier: written?.earlier });
  if (outcome.properties.some(isFault)) outcome = { ...outcome, causes: causesOf(outcome.properties, evidence) };
  outcome = [...missingBodies(await listing, program, job, planned), ...limits].reduce(warned, outcome);
  outcome = withWeakeningOptions(withJavaWarnings(outcome, written?.output.warnings ?? []), jbmc.options);
  const doubts = program ? mistranslations(program) : outcome.verdict === 'verified' ? [unlisted] : [];
  for (const { location, ...warning } of doubts) {
    const file = location && copies?.[location.file];
    outcome = doubted(outcome, { ...warning, location: location && file ? { ...location, file } : undefined });
  }
  if (!reachability) outcome = reachabilityUnchecked(outcome, 'the check for that is turned off');
  const hasTrace = outcome.properties.some((property) => property.hasTrace);
  const keeping = hasTrace && program && keepProgram(job, planned, program, listed);
  if (probed) job.publish(outcome, { activity: 'checking reachability' });
  const [reach] = await Promise.all([probed?.then((built) => runProbes(job, planned, jbmc.options, built)), keeping]);
  if (reach && reachability) outcome = withReachability(outcome, reach, planned);
  const omissions = [
    ...(program ? omissionsIn(program, await listing, planned, mayReachWith(reach?.probes ?? [], planned)) : []),
    ...(solved.verdict === 'verified' ? lostAssertions(planned, reach?.failures) : []),
  ];
  outcome = withOmissions(outcome, omissions, job.project.mayGoUnchecked);
  if (!probed) return outcome;
  if (!reach) {
    const message = 'The coverage run failed. Run its logged command to see why.';
    outcome = coverage ? warned(outcome, { kind: 'no-coverage', message }) : outcome;
    return reachability ? reachabilityUnknown(outcome) : outcome;
  }
  return coverage ? { ...outcome, coverage: await coverageOf(reach.probes, planned) } : outcome;
}
