import { mkdirSync, readFileSync } from 'node:fs';
import { basename, delimiter, dirname, join, resolve } from 'node:path';
import { type AddedJob, parseRecording, type Recording, recorder } from '../../../formats/litani-jobs';
import { wordsOf } from '../../../formats/shell';
import type { Omission } from '../../verdict';
import type { Command, Job } from '../../verifier';
import { isSource } from '../options';
import { buildTool } from '../tool';
import { gotoFolder, preprocessOnly, runStep } from './steps';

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

/** A Makefile gets the programs that come with the user's CBMC. */
function environmentOf(job: Job): Command['env'] {
  const cbmc = job.options.tools?.cbmc ?? '';
  return cbmc.includes('/') ? { PATH: `${dirname(cbmc)}${delimiter}${process.env.PATH}` } : undefined;
}

/** Runs a job as Litani would. */
export async function replay(job: Job, added: AddedJob, folder: string): Promise<Omission[]> {
  const cwd = resolve(folder, added.cwd ?? '');
  const output = resolve(cwd, added.stdoutFile ?? join(gotoFolder(job), 'step.log'));
  for (const file of [...added.outputs, output]) mkdirSync(dirname(resolve(cwd, file)), { recursive: true });
  const env = environmentOf(job);
  const timeout = job.options.timeout === undefined ? added.timeout : undefined;
  const command = { tool: buildTool('sh'), args: ['-c', added.command.trim()], cwd, output, env, timeout };
  return runStep(job, added.description, command, added.acceptedCodes);
}

/** A command for each source that goto-cc compiles, or nothing if a job does that in a way that cannot be repeated. */
export function preprocessorsOf(job: Job, jobs: readonly AddedJob[], folder: string): Command[] | undefined {
  const commands: Command[] = [];
  for (const { command, inputs, cwd = '' } of jobs) {
    const namesSource = inputs.some(isSource) || command.split(/[\s'"]+/).some(isSource);
    if (!/\bgoto-(cc|gcc|clang)\b/.test(command) || !namesSource) continue;
    const [program = '', ...words] = wordsOf(command) ?? [];
    if (!/^goto-(cc|gcc|clang)$/.test(basename(program))) return undefined;
    const args = words.filter((word, at) => word !== '-o' && words[at - 1] !== '-o');
    const isUnit = (word: string, at: number): boolean =>
      isSource(word) && !word.startsWith('-') && !/^-(include|imacros|D)$/.test(args[at - 1] ?? '');
    const [tool, env] = [buildTool(program), environmentOf(job)];
    const flags = args.filter((word, at) => !isUnit(word, at));
    for (const unit of args.filter(isUnit))
      commands.push({ tool, args: [...flags, ...preprocessOnly, unit], cwd: resolve(folder, cwd), env });
  }
  return commands.length > 0 ? commands : undefined;
}
