import { resolve } from 'node:path';
import { findHarnesses } from '../core/run/discovery';
import { Projects } from '../core/run/projects';
import { colours, place, plain, print, printJson } from './terminal';

export const absolute = (paths: string[]): string[] => (paths.length > 0 ? paths : ['.']).map((path) => resolve(path));

export async function list(paths: string[], { json }: { json?: boolean }): Promise<void> {
  const harnesses = await findHarnesses(absolute(paths), new Projects(process.cwd()));
  if (json) return printJson({ version: 1, harnesses });
  if (harnesses.length === 0)
    return console.error('No harness was found. Name a function harness, *_harness or harness_*.');
  const width = harnesses.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  print(harnesses.map((harness) => `${plain(harness.name).padEnd(width)}  ${colours.dim(place(harness))}`));
}
