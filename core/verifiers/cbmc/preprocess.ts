import { mkdir, writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { delimiter, join } from 'node:path';
import { keep } from '../kept';
import type { Command, Job } from '../verifier';
import { gotoFolder } from './build/steps';
import { isSource, toArgs } from './options';
import type { Plan } from './tool';

const secondsPerUnit = 10;
/** Those that CBMC's call of the preprocessor depends on. */
const preprocessing =
  /^(-[ID]|--(include|arch|os|gcc|unsigned-char|c(pp)?\d\d|\d\d|I?L?LP\d\d|(i386|ppc)-\w+|win\w+))$/;

/** Keeps the text that each unit was compiled from, with its macros. If one cannot be had, none is kept. */
export async function keepPreprocessed(job: Job, plan: Plan): Promise<void> {
  const preprocess = async (command: Command): Promise<string> => {
    const chunks: Buffer[] = [];
    const onOutput = (chunk: Buffer): void => void chunks.push(chunk);
    const { code, stderr } = await job.execute({ ...command, onOutput, timeout: secondsPerUnit, inBackground: true });
    const text = Buffer.concat(chunks).toString('latin1');
    // CBMC exits with 0 whatever the preprocessor says.
    if (code !== 0 || stderr.includes('PREPROCESSING ERROR') || !text.includes('\n#define __STDC__ '))
      throw new Error('It has no macros.');
    return text.replaceAll('\0', ' ');
  };
  try {
    const waiting = [...(plan.preprocessors ?? (await throughCbmc(job, plan)))];
    const units: string[] = [];
    while (waiting.length > 0)
      units.push(...(await Promise.all(waiting.splice(0, availableParallelism()).map(preprocess))));
    if (units.length > 0) await keep(job, 'preprocessed', Buffer.from(units.join('\0'), 'latin1'));
  } catch {
    // The debugger does without macros.
  }
}

/** Only CBMC knows the flags that it gives the preprocessor, and it takes no `-dD`. A script in front of that adds it. */
async function throughCbmc(job: Job, { tool, cwd, options }: Plan): Promise<Command[]> {
  if (process.platform === 'win32' || job.options.launcher?.length) return [];
  const folder = join(gotoFolder(job), 'bin');
  await mkdir(folder, { recursive: true });
  for (const name of ['gcc', 'clang'])
    await writeFile(join(folder, name), `#!/bin/sh\nPATH=$PROOFSCOPE_PATH exec ${name} -dD "$@"\n`, { mode: 0o755 });
  const { PATH = '' } = process.env;
  const env = { PATH: `${folder}${delimiter}${PATH}`, PROOFSCOPE_PATH: PATH };
  const flags = toArgs(options.filter(({ flag = '' }) => preprocessing.test(flag)));
  return options.flatMap(({ flag, value = '' }) =>
    !flag && isSource(value) ? { tool, args: [value, ...flags, '--verbosity', '1', '--preprocess'], cwd, env } : [],
  );
}
