import { basename, join, resolve } from 'node:path';
import { parse } from 'jsonc-parser';
import { array, object, text } from '../../../formats/json/fields';
import type { AddedJob } from '../../../formats/litani-jobs';
import { wordsOf } from '../../../formats/shell';
import { UserError } from '../../../model/user-error';
import { readText, readTexts } from '../../../source/text';
import type { Omission } from '../../verdict';
import type { Job } from '../../verifier';
import { Edits } from '../inputs/edits';
import { isPath, isSource, mergeOptions, type Option, parseOptions, without } from '../options';
import { checkSolver } from '../solvers';
import { buildTool, cbmcTool, type Plan } from '../tool';
import { preprocessorsOf, recordJobs, replay } from './kit-jobs';

const assignment = /^([A-Za-z_]\w*)=(.*)$/s;

/**
 * Builds a starter-kit proof with the jobs of its Makefile, and takes CBMC's options from them.
 * Gives nothing if the Makefile is for another harness.
 * @param own the user's words for this harness. `NAME=value` sets a variable of make's.
 */
export async function planWithKit(job: Job, folder: string, own: string[]): Promise<Plan | undefined> {
  const { harness, project } = job;
  const settings = own.flatMap((word, index) =>
    own[index - 1] === '-D' ? [] : [assignment.exec(word)?.slice(1) ?? []],
  );
  const variables = {
    ...project.makeVariablesFor(harness.name),
    ...Object.fromEntries(settings.filter(([name]) => name)),
  } as Record<string, string>;
  const { jobs, makefiles } = await recordJobs(job, folder, variables);
  const entry = jobs.map(({ command }) => /\s--function\s+(\S+)/.exec(command)?.[1]).find(Boolean);
  const made = new Set(jobs.flatMap(({ outputs }) => outputs).map((file) => resolve(folder, file)));
  const sources = jobs
    .flatMap(({ inputs }) => inputs.map((file) => resolve(folder, file)))
    .filter((file) => !made.has(file));
  if (
    jobs.length > 0 &&
    (entry !== harness.name || !sources.some((file) => basename(file) === basename(harness.file)))
  ) {
    job.note(
      `The Makefile builds the entry ${entry}, not ${harness.name} of ${basename(harness.file)}, so it is not used.`,
    );
    return undefined;
  }

  const runsCbmc = ({ command }: AddedJob): boolean => /\s--(xml-ui|trace|cover|show-properties)\b/.test(command);
  const tests = jobs.filter((added) => added.stage === 'test' && runsCbmc(added));
  const safety =
    tests.find(({ tags }) => tags.includes('stats-group:safety checks')) ??
    tests.find(({ command }) => command.includes('--trace'));
  const covering = tests.find(({ command }) => /\s--cover\s+location\b/.test(command));
  const [program, ...words] = (safety && wordsOf(safety.command)) ?? [];
  if (!safety || !program)
    throw new UserError(
      `${join(folder, 'Makefile')} has no job that runs CBMC as a plain command. Set "useMakefile": false in proofscope.json to do without it.`,
    );
  const extra = parseOptions(own.filter((word, index) => own[index - 1] === '-D' || !assignment.test(word))).filter(
    (one) => !isPath(one) && one.flag !== '-D',
  );
  const withOwn = (given: string[]): Option[] => {
    const options = without(parseOptions(given), '--cover');
    return extra.length > 0 ? mergeOptions([...options, ...extra]) : options;
  };
  const edits = new Edits(job);
  const plan: Plan = {
    options: withOwn(words),
    coverOptions:
      covering && withOwn(wordsOf(covering.command.replace(/\s--cover\s+location\b/, ''))?.slice(1) ?? words),
    cwd: folder,
    tool: program === 'cbmc' ? cbmcTool : buildTool(program),
    timeout: job.options.timeout === undefined ? safety.timeout : undefined,
    isKit: true,
    expectedMissing: array(
      object(parse(readText(join(folder, 'cbmc-viewer.json')) ?? ''))['expected-missing-functions'],
    ).map(text),
    sources: sources.filter(isSource),
    inputs: readTexts([...makefiles, ...sources, join(folder, 'cbmc-viewer.json')]),
  };
  job.dependOn(plan.inputs);
  await checkSolver(plan, job);
  const omissions: Omission[] = [];
  for (const added of jobs.filter((one) => one.stage !== 'report' && !tests.includes(one))) {
    if (/\bgoto-\w+ /.test(added.command)) omissions.push(...(await replay(job, added, folder)));
    else await edits.excuse(() => replay(job, added, folder));
  }
  if (safety.pool) await job.joinPool(safety.pool);
  const preprocessors = preprocessorsOf(job, jobs, folder);
  const origin = {
    edits,
    generated: [...made],
    hasHiddenUnits: !preprocessors,
    variables: variablesIn(makefiles.map((file) => plan.inputs.get(file) ?? '')),
  };
  return { ...plan, omissions, copies: copiesIn(jobs, folder), preprocessors: preprocessors ?? [], origin };
}

/** Make takes any variable from the environment, and does not tell which it has used. */
function variablesIn(makefiles: string[]): string[] {
  const uses = makefiles.flatMap((text) => [...text.matchAll(/(?:\$[({]|\bifn?def\s+)([A-Z]\w*)/g)]);
  return [...new Set(uses.map(([, name = '']) => name))].filter((name) => !/^(PATH|PWD|SHELL)$/.test(name));
}

/** A copy stands for its original if each of its lines is the original's, with at most some words taken out. */
function copiesIn(jobs: readonly AddedJob[], folder: string): Record<string, string> {
  const pairs = jobs.flatMap(({ inputs, outputs }) => {
    const [from, to] = [inputs, outputs].map((files) => files.filter(isSource).map((file) => resolve(folder, file)));
    return from?.length === 1 && to?.length === 1 ? [[to[0] ?? '', from[0] ?? ''] as const] : [];
  });
  const wordsByLine = (file: string): string[][] =>
    (readText(file) ?? '')
      .trimEnd()
      .split('\n')
      .map((line) => line.match(/\w+|\S/g) ?? []);
  const isAbridged = (copy: string[], original: string[] = []): boolean => {
    let at = 0;
    return copy.every((word) => (at = original.indexOf(word, at) + 1) > 0);
  };
  return Object.fromEntries(
    pairs.filter((pair) => {
      const [copy = [], original = []] = pair.map(wordsByLine);
      return copy.length === original.length && copy.every((words, line) => isAbridged(words, original[line]));
    }),
  );
}
