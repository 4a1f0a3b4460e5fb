import type { JobRecord } from '../model/run';
import type { Origin } from './bytes';
import { array, type Fields, number, object, text } from './json/fields';
import { rangeIn, readSkeleton } from './json/skeleton';

export interface LitaniRun {
  pipelines: { name: string; jobs: LitaniJob[] }[];
  isOver: boolean;
  damage?: string;
}

export interface LitaniJob extends JobRecord {
  command: string;
  tags: string[];
  /** In milliseconds. */
  started?: number;
  exitCode?: number;
  timeout?: number;
  stdout?: Origin;
  stdoutFile?: string;
  stderr: string[];
}

/** A job is in a stage, which is in a pipeline. Its output is nearly all of the file. */
const outputs = { depth: 8, key: /"stdout"\s*:\s*$/ };

/** Reads Litani's `run.json`, finished or not. */
export async function readLitaniRun(file: string, signal?: AbortSignal): Promise<LitaniRun> {
  const { root, damage } = await readSkeleton(file, outputs, signal);
  const isOver = !!root.end_time;
  const pipelines = array(root.pipelines)
    .map(object)
    .map((pipeline) => {
      const stages = array(pipeline.ci_stages).map(object);
      const jobs = stages.flatMap((stage) => array(stage.jobs).map((job) => jobOf(object(job), file, isOver)));
      return { name: text(pipeline.name), jobs };
    })
    .filter(({ name, jobs }) => name && !jobs.some(({ tags }) => tags.includes('front-page-text')));
  return { pipelines, isOver, damage };
}

function jobOf(job: Fields, file: string, isOver: boolean): LitaniJob {
  const given = object(job.wrapper_arguments);
  const lines = rangeIn(job.stdout);
  const pending = isOver ? 'not run' : job.start_time ? 'running' : 'waiting';
  const ending = job.timeout_reached ? 'timed out' : job.outcome === 'success' ? 'passed' : 'failed';
  return {
    description: text(given.description).replace(`${text(given.pipeline_name)}: `, '') || text(given.command),
    stage: text(given.ci_stage),
    outcome: job.complete && job.outcome ? ending : pending,
    seconds: secondsOf(job),
    peakMemory: number(object(object(job.memory_trace).peak).rss),
    command: text(given.command),
    tags: array(given.tags).map(text),
    started: Date.parse(text(job.start_time)) || undefined,
    exitCode: number(job.command_return_code),
    timeout: number(given.timeout),
    stdout: lines && { file, lines },
    stdoutFile: text(given.stdout_file) || undefined,
    stderr: array(job.stderr).map(text),
  };
}

/** `duration_ms` is in seconds, a dot, and microseconds without their leading zeros. */
function secondsOf({ duration_ms: exact, duration }: Fields): number | undefined {
  const [, whole, micro] = /^(\d+)\.(\d+)$/.exec(text(exact)) ?? [];
  return whole ? Number(whole) + Number(micro) / 1e6 : number(duration);
}
