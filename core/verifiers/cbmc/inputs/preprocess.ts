import { mkdir, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseSearchPath, type SearchPath } from '../../../formats/preprocessed';
import { UserError } from '../../../model/user-error';
import { readText } from '../../../source/text';
import type { Command, Exit, Job } from '../../verifier';
import { compilerArgs, gotoFolder, preprocessOnly, type Unit } from '../build/steps';
import { isSource, type Option, toArgs } from '../options';
import { buildTool, type Plan, preprocessor } from '../tool';

/** What the preprocessor has made of one source. */
export interface Preprocessed {
  command: Command;
  /** With line markers, and with macros and includes if the preprocessor could be given flags. */
  bytes: Buffer;
  isWhole: boolean;
  search?: SearchPath;
}

const secondsPerUnit = 60;
/** Those that CBMC's call of the preprocessor depends on. */
const preprocessing =
  /^(-[ID]|--(include|arch|os|gcc|unsigned-char|c(pp)?\d\d|\d\d|I?L?LP\d\d|(i386|ppc)-\w+|win\w+))$/;

export const needsPreprocessing = (file: string): boolean => isSource(file) && !/\.i$/i.test(file);

/** The commands that print each source as CBMC compiles it. */
export function throughCbmc({ tool, cwd, options }: Pick<Plan, 'tool' | 'cwd' | 'options'>): Command[] {
  const flags = toArgs(options.filter(({ flag = '' }) => preprocessing.test(flag)));
  return options.flatMap(({ flag, value = '' }: Option) =>
    !flag && needsPreprocessing(value)
      ? { tool, args: [value, ...flags, '--verbosity', '1', '--preprocess'], cwd }
      : [],
  );
}

/** The commands that print units which nothing here compiles, or not yet. */
export function preprocessorsFor(job: Job, units: Unit[], shared: Option[]): Command[] {
  const flags = shared.filter(({ flag = '' }) => ['-I', '-D', '--include'].includes(flag));
  return units.map(({ file, options }) => ({
    tool: preprocessor,
    args: [...preprocessOnly, ...compilerArgs([...options, ...flags]), file],
    cwd: job.project.root,
  }));
}

export const isOfCbmc = ({ args }: Command): boolean => args.includes('--preprocess');

export async function preprocess(job: Job, commands: readonly Command[]): Promise<Preprocessed[]> {
  const waiting = [...commands];
  const units: Preprocessed[] = [];
  while (waiting.length > 0)
    units.push(...(await Promise.all(waiting.splice(0, availableParallelism()).map((one) => run(job, one)))));
  return units;
}

async function run(job: Job, command: Command): Promise<Preprocessed> {
  const chunks: Buffer[] = [];
  const { log, ...own } = isOfCbmc(command) ? await withMoreFlags(job, command) : { ...command, log: undefined };
  const { code, stderr } = await attempt(job, {
    ...own,
    // The list of folders is read, and GCC translates it.
    env: { ...own.env, LC_ALL: 'C' },
    onOutput: (chunk) => void chunks.push(chunk),
    timeout: secondsPerUnit,
    inBackground: true,
  });
  const bytes = Buffer.concat(chunks);
  // CBMC exits with 0 whatever the preprocessor says.
  const isWhole = code === 0 && !stderr.includes('PREPROCESSING ERROR') && bytes.length > 0;
  return { command, bytes, isWhole, search: parseSearchPath(log ? (readText(log) ?? '') : stderr) };
}

/** A preprocessor that cannot be started has no answer, which is no fault of the proof's. */
export const attempt = (job: Job, command: Command): Promise<Pick<Exit, 'code' | 'stderr'>> =>
  job.execute(command).catch((error: unknown) => {
    if (error instanceof UserError) return { code: null, stderr: '' };
    throw error;
  });

/** Only CBMC knows the flags that it gives the preprocessor, and it takes no others. A script in front of that adds them. */
async function withMoreFlags(job: Job, command: Command): Promise<Command & { log?: string }> {
  if (process.platform === 'win32') return command;
  const folder = join(gotoFolder(job), `bin-${crypto.randomUUID().slice(0, 8)}`);
  await mkdir(folder, { recursive: true });
  for (const name of ['gcc', 'clang']) {
    const script = `#!/bin/sh\nPATH=$PROOFSCOPE_PATH exec ${name} ${preprocessOnly.join(' ')} "$@" 2>"\${0%/*}/log"\n`;
    await writeFile(join(folder, name), script, { mode: 0o755 });
  }
  const log = join(folder, 'log');
  const { PATH = '' } = process.env;
  if (!job.options.launcher?.length)
    return { ...command, env: { PATH: `${folder}:${PATH}`, PROOFSCOPE_PATH: PATH }, log };
  // The other side has a PATH of its own.
  const script = 'PROOFSCOPE_PATH=$PATH PATH=$0:$PATH exec "$@"';
  const args = ['-c', script, folder, job.options.tools?.cbmc || 'cbmc', ...command.args];
  return { ...command, tool: buildTool('sh'), args, log };
}
