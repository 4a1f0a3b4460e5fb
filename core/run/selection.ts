import { howToWriteOne, type SourceHarness, spellingsOf } from '../model/harness';
import { UserError } from '../model/user-error';
import { readText } from '../source/text';
import { findFunctions, findHarnesses, sourceFiles } from './discovery';
import type { Projects } from './projects';

/** All harnesses below `paths`, or those with the given names or ids. A name may be any function's. */
export async function selectHarnesses(
  paths: string[],
  names: readonly string[],
  projects: Projects,
  madeByMacros: readonly SourceHarness[] = [],
): Promise<SourceHarness[]> {
  const all = [...(await findHarnesses(paths, projects)), ...madeByMacros];
  if (names.length === 0 && all.length === 0)
    throw new UserError(`No harness was found in ${paths.join(', ')}. ${howToWriteOne}`);
  if (names.length === 0) return all;

  const selected = new Set<SourceHarness>();
  for (const name of new Set(names)) {
    const harnesses = all.filter((harness) => goesBy(harness, name));
    const found = harnesses.length > 0 ? harnesses : await functionsNamed(name, paths, projects);
    if (found.length === 0) {
      const known = all.length > 0 ? `These exist: ${listed(all)}.` : howToWriteOne;
      throw new UserError(`No harness or function named ${name} was found in ${paths.join(', ')}. ${known}`);
    }
    for (const harness of found) selected.add(harness);
  }
  return [...selected];
}

/** The functions with the given names, for a verifier that has no harnesses of its own. */
export async function selectFor(
  verifier: string,
  paths: string[],
  names: readonly string[],
  projects: Projects,
): Promise<SourceHarness[]> {
  if (names.length === 0) throw new UserError(`${verifier} proves one function at a time. Name it with --harness.`);
  const selected: SourceHarness[] = [];
  for (const name of new Set(names)) {
    const found = await functionsNamed(name, paths, projects, verifier);
    if (found.length === 0)
      throw new UserError(
        `No function named ${name} that ${verifier} can start at was found in ${paths.join(', ')}. Give its path within its crate.`,
      );
    selected.push(...found);
  }
  return selected;
}

/** The one harness of `program` that is meant. */
export async function pickHarness(
  program: string,
  name: string | undefined,
  projects: Projects,
): Promise<SourceHarness> {
  const found = await selectHarnesses([program], name ? [name] : [], projects);
  if (found.length === 1 && found[0]) return found[0];
  throw new UserError(`${program} has several harnesses: ${listed(found)}. Set "harness" to one of them.`);
}

/** A method's name may have its package in front. */
const goesBy = ({ id, name, proof }: SourceHarness, wanted: string): boolean =>
  [id, proof, ...spellingsOf(name)].includes(wanted) || (name.includes('.') && wanted.endsWith(`.${name}`));

async function functionsNamed(
  name: string,
  paths: string[],
  projects: Projects,
  verifier?: string,
): Promise<SourceHarness[]> {
  const found: SourceHarness[] = [];
  for (const file of await sourceFiles(paths)) {
    const text = readText(file) ?? '';
    const functions = text.includes(name.replace(/\(.*/, '').replace(/.*(::|\.)/, ''))
      ? await findFunctions(file, text, projects, verifier)
      : [];
    const own = functions.map(({ harness }) => harness).filter((harness) => goesBy(harness, name));
    found.push(...own.filter(({ id }, index) => own.findIndex((other) => other.id === id) === index));
  }
  return found;
}

function listed(harnesses: readonly SourceHarness[]): string {
  const isUnique = new Set(harnesses.map(({ name }) => name)).size === harnesses.length;
  const names = harnesses.map(({ name, id }) => (isUnique ? name : id));
  return names.slice(0, 10).join(', ') + (names.length > 10 ? ` and ${names.length - 10} more` : '');
}
