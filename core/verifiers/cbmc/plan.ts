import { existsSync, writeFileSync } from 'node:fs';
import { dirname, extname, relative, resolve } from 'node:path';
import { UserError } from '../../model/user-error';
import { readWithIncludes } from '../../source/c/includes';
import { isInside, shortPath } from '../../source/paths';
import { readText } from '../../source/text';
import { commentArgs } from '../comment-options';
import type { Job } from '../verifier';
import { findProofFunctions } from './harnesses';
import { isPath, mergeOptions, type Option, parseOptions } from './options';

export interface Plan {
  /** With paths that hold in the project's root, where CBMC runs. */
  options: Option[];
  inputs: Map<string, string>;
}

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

  const merged = mergeOptions([
    { value: harness.file },
    { flag: '--function', value: harness.name },
    ...defaults,
    ...project.argsFor('cbmc', harness.name).flatMap((args) => anchored(args, [project.root])),
    ...anchored(commentArgs(definition.comments), foldersUpTo(project.root, dirname(harness.file))),
    ...anchored(options.args ?? [], [process.cwd()]),
  ]);
  const paths = (...flags: Option['flag'][]): string[] =>
    merged.filter(({ flag }) => flags.includes(flag)).flatMap(({ value }) => value ?? []);
  return {
    inputs: readWithIncludes(paths(undefined, '--include'), paths('-I')),
    options: merged.map((option, index) =>
      isPath(option) ? { ...option, value: pathFor(option, index, job) } : option,
    ),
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

function foldersUpTo(root: string, folder: string): string[] {
  const parent = dirname(folder);
  return parent !== folder && isInside(root, parent) ? [folder, ...foldersUpTo(root, parent)] : [folder];
}
