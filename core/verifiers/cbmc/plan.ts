import { existsSync, writeFileSync } from 'node:fs';
import { dirname, extname, relative, resolve } from 'node:path';
import type { BuildSteps } from '../../model/project';
import { UserError } from '../../model/user-error';
import { passedOver, readWithIncludes } from '../../source/c/includes';
import { foldersUpTo, shortPath } from '../../source/paths';
import { readText } from '../../source/text';
import { commentArgs } from '../comment-options';
import type { Job } from '../verifier';
import { infer } from './build/infer';
import { kitProofOf } from './build/kit';
import { buildBinary } from './build/steps';
import { findProofFunctions } from './harnesses';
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
  const planned = await planDirectly(job, merged, steps);
  await checkSolver(planned, job);
  return planned;
}

async function planDirectly(job: Job, given: Option[], steps: BuildSteps | undefined): Promise<Plan> {
  const { project } = job;
  const inferred = project.infers && !steps?.binary ? await infer(job, given) : undefined;
  const { units = [], includes = [], questions } = inferred ?? {};
  // CBMC compiles all its sources alike, and lets a shell read their defines.
  const lists = new Set(units.map(({ options }) => toArgs(options).join(' ')));
  const areAlike = lists.size <= 1 && !/[()'"`;*?\\]/.test([...lists].join());
  const merged = mergeOptions([
    ...given.filter(({ flag }) => flag !== '-D'),
    ...units.map(({ file }) => ({ value: file })),
    ...(areAlike ? (units[0]?.options ?? []) : []),
    ...includes.map((value) => ({ flag: '-I', value })),
    ...given.filter(({ flag }) => flag === '-D'),
  ]);
  const paths = (...flags: Option['flag'][]): string[] =>
    merged.filter(({ flag }) => flags.includes(flag)).flatMap(({ value }) => value ?? []);
  const compiled = steps?.compile?.join(' ').matchAll(/(?:^| )-I ?(\S+)/g) ?? [];
  const folders = [...paths('-I'), ...[...compiled].map(([, folder = '']) => resolve(project.root, folder))];
  const files = [...paths(undefined, '--include'), ...(steps?.binary ? [resolve(project.root, steps.binary)] : [])];
  const inputs = new Map([
    ...(inferred?.inputs ?? []),
    ...readWithIncludes(files, folders, [...paths('-D'), ...(steps?.compile ?? [])].join(' ')),
  ]);
  job.dependOn(inputs, passedOver(inputs, folders));
  const direct = merged.map((one, index) => (isPath(one) ? { ...one, value: pathFor(one, index, job) } : one));
  const built = steps || !areAlike ? await buildBinary(job, direct, steps ?? {}, areAlike ? [] : units) : undefined;
  const sources = paths(undefined).filter((file) => inputs.has(file));
  return { tool: cbmcTool, cwd: project.root, options: direct, ...built, sources, inputs, questions };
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
