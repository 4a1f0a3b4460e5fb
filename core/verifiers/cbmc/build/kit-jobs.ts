import { mkdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { type AddedJob, parseRecording, type Recording, recorder } from '../../../formats/litani-jobs';
import type { Job } from '../../verifier';
import { buildTool } from '../tool';
import { gotoFolder, runStep } from './steps';

/**
 * Has make say which jobs it would give to Litani. Its outputs are moved into the run's own folder,
 * so nothing that an earlier run left can be taken for a result.
 */
export async function recordJobs(job: Job, folder: string, variables: Record<string, string>): Promise<Recording> {
  const output = join(gotoFolder(job), 'jobs');
  mkdirSync(dirname(output), { recursive: true });
  const places = { GOTODIR: gotoFolder(job), LOGDIR: join(gotoFolder(job), 'logs'), LITANI: recorder };
  const settings = Object.entries({ ENABLE_POOLS: 'true', ...variables, ...places }).map(
    ([name, value]) => `${name}=${value}`,
  );
  await runStep(job, 'make', {
    tool: buildTool('make'),
    args: ['-s', '-B', '-j1', '_report', ...settings],
    cwd: folder,
    output,
    env: { MAKEFLAGS: '' },
  });
  return parseRecording(readFileSync(output, 'utf8'), folder);
}

/** Runs a job as Litani would. */
export async function replay(job: Job, added: AddedJob, folder: string): Promise<void> {
  const cwd = resolve(folder, added.cwd ?? '');
  const output = resolve(cwd, added.stdoutFile ?? join(gotoFolder(job), 'step.log'));
  for (const file of [...added.outputs, output]) mkdirSync(dirname(resolve(cwd, file)), { recursive: true });
  const cbmc = job.options.tools?.cbmc ?? '';
  const env = cbmc.includes('/') ? { PATH: `${dirname(cbmc)}${delimiter}${process.env.PATH}` } : undefined;
  const timeout = job.options.timeout === undefined ? added.timeout : undefined;
  const command = { tool: buildTool('sh'), args: ['-c', added.command.trim()], cwd, output, env, timeout };
  await runStep(job, added.description, command, added.acceptedCodes);
}
