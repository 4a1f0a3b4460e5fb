import { resolve } from 'node:path';
import { howToWriteOne, type SourceHarness, titleOf } from '../core/model/harness';
import { UserError } from '../core/model/user-error';
import { findHarnesses } from '../core/run/discovery';
import { Projects } from '../core/run/projects';
import { colours, place, plain, print, printJson } from './terminal';

export const absolute = (paths: string[]): string[] => (paths.length > 0 ? paths : ['.']).map((path) => resolve(path));

export interface ListFlags {
  expandMacros?: boolean;
  kani?: string;
  json?: boolean;
}

export async function madeByMacros(paths: string[], flags: ListFlags): Promise<SourceHarness[]> {
  if (!flags.expandMacros) return [];
  const [{ findMadeByMacros }, { errandFor }] = await Promise.all([import('../core/run/errands'), import('./tools')]);
  const { harnesses, failures } = await findMadeByMacros(absolute(paths), errandFor(flags));
  // A run that went on without some harnesses could pass.
  if (failures.length > 0) throw new UserError(failures.join('\n'));
  return harnesses;
}

export async function list(paths: string[], flags: ListFlags): Promise<void> {
  const harnesses = [
    ...(await findHarnesses(absolute(paths), new Projects(process.cwd()))),
    ...(await madeByMacros(paths, flags)),
  ];
  if (flags.json) return printJson({ version: 1, harnesses });
  if (harnesses.length === 0) return console.error(`No harness was found. ${howToWriteOne}`);
  const width = harnesses.reduce((widest, harness) => Math.max(widest, titleOf(harness).length), 0);
  print(harnesses.map((harness) => `${plain(titleOf(harness)).padEnd(width)}  ${colours.dim(place(harness))}`));
}
