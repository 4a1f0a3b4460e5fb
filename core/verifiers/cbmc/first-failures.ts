import { rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { CbmcResult } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { readEarlierFailures } from '../../formats/earlier-failures';
import type { GotoModel } from '../../formats/goto/model';
import { writeGotoBinary } from '../../formats/goto/write';
import { type Questions, withFirstFailures } from '../../program/first-failures';
import { shortPath } from '../../source/paths';
import type { Job } from '../verifier';
import { exportFile, forProbes } from './export';
import { has, without } from './options';
import type { Solved } from './solve';
import type { Plan } from './tool';
import { slicing } from './unsound';

export const firstFailuresFile = 'first-failures.xml';
const leastSeconds = 5;
const timesTheProof = 1.5;

export interface Answers {
  results: Map<string, CbmcResult>;
  earlier: Map<string, string[]>;
}

/** Solves a copy of the program whose paths end at their first failure. There are no answers if that takes too long. */
export async function solveFirstFailures(
  job: Job,
  plan: Plan,
  { cbmc, outcome, seconds = 0 }: Solved,
  model: GotoModel,
  questions: Questions,
): Promise<Answers> {
  const binary = join(dirname(exportFile(job, plan)), 'first-failures.goto');
  const file = job.scratchFile(firstFailuresFile);
  await writeFile(binary, writeGotoBinary(withFirstFailures(model, questions)));
  const probing = forProbes(cbmc.options, shortPath(plan.cwd, binary), true, !!plan.old);
  const asksOfLoop = outcome.properties.some(({ id, kind }) => kind === 'unwinding' && questions.failing.has(id));
  const options = [
    ...(has(cbmc.options, ...slicing) ? probing : without(probing, ...slicing)),
    ...[...(asksOfLoop ? ['--unwinding-assertions'] : []), '--trace', '--xml-ui'].map((flag) => ({ flag })),
  ];
  await cbmc.ask(options, file, { timeout: Math.ceil(Math.max(leastSeconds, timesTheProof * seconds)) });

  const [output] = await readCbmcOutputs(file);
  const results = output?.status && !output.damage ? output.results : [];
  const hasTraces = results.some(({ id, trace }) => trace && questions.failing.has(id));
  if (!hasTraces) await rm(file, { force: true });
  return {
    results: new Map(results.map((result) => [result.id, result])),
    earlier: await readEarlierFailures(file, hasTraces ? results : []),
  };
}
