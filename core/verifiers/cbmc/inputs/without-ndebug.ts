import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { parseReading } from '../../../formats/preprocessed';
import { shortPath } from '../../../source/paths';
import { readText } from '../../../source/text';
import type { Command, Job } from '../../verifier';
import { gotoFolder } from '../build/steps';
import { isInstalled } from './headers';
import { isOfCbmc, type Preprocessed } from './preprocess';

const definition = /^[ \t]*#[ \t]*define[ \t]+NDEBUG\b/gm;

/** The command that prints a unit as it would be if nothing defined `NDEBUG`. Its files and lines keep their names. */
export async function withoutNdebug(job: Job, unit: Preprocessed, index: number): Promise<Command> {
  const { command } = unit;
  const folder = join(gotoFolder(job), `debug-${index}`);
  await write(join(folder, 'proofscope-debug.h'), '#undef NDEBUG\n');
  // Wherever else the macro comes from, it is gone before the library's header sees it.
  await write(join(folder, 'assert.h'), '#undef NDEBUG\n#ifdef __GNUC__\n#include_next <assert.h>\n#endif\n');
  const args = await withCopies(job, unit, join(folder, 'copies'));
  const isDefine = (at: number): boolean => args[at] === '-D' && /^NDEBUG(=|$)/.test(args[at + 1] ?? '');
  const rest = isOfCbmc(command)
    ? args.filter((_, at) => !isDefine(at) && !isDefine(at - 1))
    : [...args, '-include', 'proofscope-debug.h'];
  return { ...command, args: ['-I', shortPath(command.cwd, folder), ...rest] };
}

/** No flag undoes a `#define`. So the project's files are copied without it, and the copies are found first. */
async function withCopies(job: Job, { command, bytes, search }: Preprocessed, folder: string): Promise<string[]> {
  const { args, cwd } = command;
  const names = [...parseReading(bytes.toString()).files.keys()];
  const own = names
    .filter((name) => !isInstalled(resolve(cwd, name), job.project.root))
    .map((name) => ({ name, text: readText(resolve(cwd, name)) ?? '' }));
  if (own.every(({ text }) => text.search(definition) < 0)) return args;

  const copyOf = (path: string): string => join(folder, resolve(cwd, path).replace(':', ''));
  for (const { name, text } of own)
    await write(copyOf(name), `#line 1 ${JSON.stringify(name)}\n${text.replace(definition, '#define NO_NDEBUG')}`);
  const asFlags = (paths: string[]): string[] => [...new Set(paths)].flatMap((path) => ['-I', shortPath(cwd, path)]);
  return [
    ...asFlags([...(search?.quoted ?? []), ...(search?.angled ?? [])].map(copyOf)),
    ...args.map((word) => (word === names[0] ? shortPath(cwd, copyOf(word)) : word)),
    // What is included only now has no copy.
    ...asFlags(own.map(({ name }) => dirname(name))),
  ];
}

async function write(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, text);
}
