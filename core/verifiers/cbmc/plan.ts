import { existsSync, writeFileSync } from 'node:fs';
import { dirname, extname, relative, resolve } from 'node:path';
import type { BuildSteps } from '../../model/project';
import { UserError } from '../../model/user-error';
import { foldersUpTo, shortPath } from '../../source/paths';
import { readText, readTexts } from '../../source/text';
import { commentArgs } from '../comment-options';
import type { Job } from '../verifier';
import { readyBinary } from './build/binary';
import { applyContracts, mayHaveContracts } from './build/contracts';
import { forCbmc } from './build/entry-options';
import { infer } from './build/infer';
import { kitProofOf } from './build/kit';
import { typesOf, withMachine } from './build/machine';
import { buildBinary } from './build/steps';
import { findProofFunctions } from './harnesses';
import { Edits } from './inputs/edits';
import { isPath, mergeOptions, type Option, parseOptions, toArgs } from './options';
import { checkSolver } from './solvers';
import { cbmcTool, type Plan } from './tool';

const defaults: Option[] = [
  // CBMC 5 leaves these off, and `--no-standard-checks` turns them off in CBMC 6.
  { flag: '--unwinding-assertions' },
  // Otherwise the checks of every function that the harness never calls are listed as passed.
  { flag: '--drop-unused-functions' },
];

export async function plan(job: Job): Promise<Plan> {
  const { harness, project, options } = job;
  const edits = new Edits(job);
  const text = readText(harness.file);
  if (text === undefined) throw new UserError(`${harness.file} cannot be read. Check that it still exists.`);
  const namesakes = (await findProofFunctions(harness.file, text, project)).filter(({ name }) => name === harness.name);
  const definition = namesakes.find(({ line }) => line === harness.line) ?? namesakes[0];
  if (!definition) throw new UserError(`${harness.file} no longer defines ${harness.name}. Pick another harness.`);

  const [shared = [], ...ofRules] = project.argsFor('cbmc', harness.name);
  const [comment, given] = [commentArgs(definition.comments), options.args ?? []];
  const steps = project.stepsFor(harness.name);
  const kit = !steps && project.usesMakefile(harness.name) && kitProofOf(harness.file);
  const own = [...ofRules.flat(), ...comment, ...given];
  const ofKit = kit && (await (await import('./build/kit-plan')).planWithKit(job, kit.folder, own));
  if (ofKit) return ofKit;

  const merged = mergeOptions([
    { value: harness.file },
    { flag: '--function', value: harness.name },
    ...defaults,
    ...[shared, ...ofRules].flatMap((args) => anchored(args, [project.root])),
    ...anchored(comment, foldersUpTo(project.root, dirname(harness.file))),
    ...anchored(given, [process.cwd()]),
  ]);
  const planned = await planDirectly(job, merged, steps, edits);
  await checkSolver(planned, job);
  return planned;
}

async function planDirectly(job: Job, given: Option[], steps: BuildSteps | undefined, edits: Edits): Promise<Plan> {
  const { project } = job;
  const inferred = project.infers && !steps?.binary ? await infer(job, given) : undefined;
  const { includes = [], questions } = inferred ?? {};
  const folders = includes.map((value) => ({ flag: '-I', value }));
  const { units, omissions } = await withMachine(job, inferred?.units ?? [], [...given, ...folders]);
  // CBMC compiles all its sources alike, and lets a shell read their defines.
  const lists = new Set(units.map(({ options }) => toArgs(options).join(' ')));
  const common =
    lists.size <= 1 && !/[()'"`;*?\\]/.test([...lists].join()) ? forCbmc(units[0]?.options ?? []) : undefined;
  const merged = mergeOptions([
    ...given.filter(({ flag }) => flag !== '-D'),
    ...units.map(({ file }) => ({ value: file })),
    ...(common ?? forCbmc(typesOf(units)) ?? []),
    ...folders,
    // CBMC defines it, and goto-cc does not.
    ...(common || steps ? [] : [{ flag: '-D', value: '__CPROVER__' }]),
    ...given.filter(({ flag }) => flag === '-D'),
  ]);
  const files = merged.flatMap(({ flag, value = '' }) => (flag ? [] : value));
  const binary = steps?.binary && resolve(project.root, steps.binary);
  const ready = binary ? await readyBinary(job, binary, given) : undefined;
  const ofSteps = (steps?.instrument ?? []).flat().map((word) => resolve(project.root, word));
  const inputs = new Map([
    ...readTexts([...files, ...ofSteps, ...(ready?.ready ? [ready.ready.binary, ...ready.ready.sources] : [])]),
    ...(inferred?.inputs ?? []),
  ]);
  job.dependOn(inputs, inferred?.absent);
  const direct = merged.map((one, index) => (isPath(one) ? { ...one, value: pathFor(one, index, job) } : one));
  const linked = steps || !common ? await buildBinary(job, direct, steps ?? {}, common ? [] : units) : undefined;
  const includeFolders = [...merged, ...units.flatMap(({ options }) => options)].flatMap(({ flag, value = '' }) =>
    flag === '-I' ? value : [],
  );
  const isLeftToUs = !steps?.instrument && !steps?.binary && mayHaveContracts(files, includeFolders, direct);
  const built = (isLeftToUs && (await applyContracts(job, direct, linked))) || linked;
  const sources = files.filter((file) => inputs.has(file));
  const origin = { edits, doubts: inferred?.doubts, ...ready };
  return {
    tool: cbmcTool,
    cwd: project.root,
    options: direct,
    ...built,
    sources,
    inputs,
    questions,
    omissions: [...omissions, ...(built?.omissions ?? [])],
    origin,
  };
}

/** CBMC passes paths to its preprocessor through a shell, and does not quote these characters. */
const unquoted = process.platform === 'win32' ? /"/ : /['"`;\n]/;

function pathFor({ flag, value = '' }: Option, index: number, job: Job): string {
  const path = shortPath(job.project.root, value).replace(/^-/, './-');
  const [character] = unquoted.exec(path) ?? [];
  if (!character) return path;
  if (flag === '-I' || /["\n]/.test(path))
    throw new UserError(`CBMC cannot take the ${character} in ${path}. Rename it.`);
  const standIn = job.scratchFile(`source-${index}${extname(path)}`);
  writeFileSync(standIn, `#include "${relative(dirname(standIn), value)}"\n`);
  return shortPath(job.project.root, standIn);
}

/** Makes each path absolute, from the first folder in which it exists. */
function anchored(args: readonly string[], folders: readonly string[]): Option[] {
  return parseOptions(args).map((option) => {
    if (!isPath(option)) return option;
    const candidates = folders.map((folder) => resolve(folder, option.value ?? ''));
    // What is found nowhere may be the value of an option that is not known here; CBMC will tell.
    return { ...option, value: candidates.find(existsSync) ?? option.value };
  });
}
