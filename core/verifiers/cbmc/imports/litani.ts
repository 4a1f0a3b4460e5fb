import { dirname } from 'node:path';
import { type CbmcDocument, readDocuments } from '../../../formats/cbmc-document';
import { errorsIn } from '../../../formats/cbmc-text/locations';
import { type LitaniJob, readLitaniRun } from '../../../formats/litani';
import { type Outcome, withoutProperties } from '../../../model/run';
import type { SourceLocator } from '../../../source/locator';
import type { ReadOptions } from '../../../model/steps';
import { undecided } from '../../verdict';
import type { RecordedResult } from '../../verifier';
import { interpretErrors } from '../interpret';
import { assemble } from './assemble';

/** Reads Litani's `run.json`. It repeats what each job wrote, so no file of the proof's is needed. */
export async function readLitani(
  file: string,
  locator: SourceLocator,
  options: ReadOptions,
): Promise<RecordedResult[]> {
  const { pipelines, damage } = await readLitaniRun(file, options.signal);
  const incomplete = `${file} is incomplete: ${damage}. Copy it again, or wait for Litani to write it.`;
  const results: RecordedResult[] = [];
  for (const { name, jobs } of pipelines) {
    const result = await readPipeline(name, jobs, file, locator, options);
    const isDoubtful = damage && result.outcome.verdict !== 'failed' && result.outcome.verdict !== 'error';
    const sum = jobs.reduce((total, { seconds = 0 }) => total + seconds, 0);
    const peakMemory = Math.max(0, ...jobs.map((job) => job.peakMemory ?? 0));
    const outcome = {
      ...(isDoubtful ? undecided(result.outcome, incomplete) : result.outcome),
      usage: { ...result.outcome.usage, peakMemory: peakMemory || undefined },
      jobs: jobs.map(({ description, stage, outcome, seconds, peakMemory }) => ({
        description,
        stage,
        outcome,
        seconds,
        peakMemory,
      })),
    };
    results.push({ ...result, outcome, seconds: Math.round(sum * 1000) / 1000 });
  }
  const reason = damage ? incomplete : 'This run of Litani has no proofs. Add its jobs and run it again.';
  const lost = bare('Litani', withoutProperties('inconclusive', reason));
  // The proofs that are missing may be the ones that failed.
  return results.length === 0 || (damage && results.every(({ outcome }) => outcome.verdict !== 'inconclusive'))
    ? [...results, lost]
    : results;
}

const bare = (name: string, outcome: Outcome): RecordedResult => ({
  harness: { name },
  outcome,
  isListing: false,
  counterexamples: new Map(),
});

const runsCbmc = ({ command }: LitaniJob): boolean => /(^|[\s/])cbmc\s/.test(command);
const isCompanion = ({ command }: LitaniJob): boolean => /\s--(cover|show-[\w-]+)\b/.test(command);

async function readPipeline(
  name: string,
  jobs: LitaniJob[],
  file: string,
  locator: SourceLocator,
  options: ReadOptions,
): Promise<RecordedResult> {
  const safety =
    jobs.find(({ tags }) => tags.includes('stats-group:safety checks')) ??
    jobs.find((job) => runsCbmc(job) && !isCompanion(job));
  const read = async ({ stdout, outcome }: LitaniJob): Promise<CbmcDocument[]> =>
    stdout && (outcome === 'passed' || outcome === 'failed') ? readDocuments(stdout, options) : [];
  const [document] = safety ? await read(safety) : [];
  if (!document) return bare(name, await withoutOutput(jobs, safety, locator));
  const companions = await Promise.all(jobs.filter((job) => runsCbmc(job) && isCompanion(job)).map(read));
  const parts = {
    name,
    fallbackName: name,
    folder: dirname(file),
    document,
    file,
    // Litani's times are cut to whole seconds.
    built: { from: Math.min(...jobs.flatMap(({ started }) => started || [])), to: (safety?.started ?? NaN) + 1000 },
    companions: companions.flat().map(({ output }) => output),
  };
  return assemble(parts, locator);
}

async function withoutOutput(
  jobs: LitaniJob[],
  safety: LitaniJob | undefined,
  locator: SourceLocator,
): Promise<Outcome> {
  const inconclusive = (reason: string): Outcome => withoutProperties('inconclusive', reason);
  const ended = safety?.outcome === 'timed out' ? safety : jobs.find(({ outcome }) => outcome === 'timed out');
  const failed = jobs.find((job) => job.outcome === 'failed' && (job !== safety || job.exitCode !== 10));
  if (safety?.exitCode === 10)
    return withoutProperties('failed', "CBMC found a failure, but Litani's record does not have its output.");
  if (failed) {
    const errors = errorsIn(failed.stderr);
    if (errors.length > 0) return interpretErrors(errors, locator);
    if (failed.exitCode === -9 || failed.exitCode === 137)
      return inconclusive(`The job "${failed.description}" was killed, most likely for running out of memory.`);
    const said = failed.stderr.findLast((line) => line.trim())?.trim();
    return withoutProperties(
      'error',
      `The job "${failed.description}" failed with exit code ${failed.exitCode}${said ? `: ${said}` : ''}.`,
    );
  }
  if (ended)
    return inconclusive(
      `The job "${ended.description}" timed out after ${ended.timeout} s. Raise CBMC_TIMEOUT, or simplify the proof.`,
    );
  if (jobs.some(({ outcome }) => outcome === 'running' || outcome === 'waiting'))
    return inconclusive('The proof is still running. Open the file again when Litani is done.');
  if (safety?.outcome === 'not run') return inconclusive('Litani ended before it ran the proof. Run it again.');
  return inconclusive(
    `Its jobs passed, but none ${safety ? 'has the output of CBMC' : 'runs CBMC'}, so there is no verdict.`,
  );
}
