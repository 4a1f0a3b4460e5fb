import { dirname, join, resolve } from 'node:path';
import type { Project } from '../../model/project';
import { functionsWithClauses } from '../../source/c/clauses';
import { readWithIncludes } from '../../source/c/includes';
import { foldersUpTo } from '../../source/paths';
import { parseOptions } from './options';

/**
 * The functions to which a file or its headers give a contract. This must be instant, so it goes by the text and by
 * the likely include folders. Whether a contract is applied is for the run to say.
 */
export function findContracted(file: string, text: string, project: Project): Set<string> {
  const configured = parseOptions(project.argsFor('cbmc', '').flat()).flatMap(({ flag, value = '' }) =>
    flag === '-I' ? resolve(project.root, value) : [],
  );
  const usual = foldersUpTo(project.root, dirname(file)).flatMap((folder) =>
    ['', 'include', 'inc', 'src'].map((name) => join(folder, name)),
  );
  const texts = readWithIncludes([file], [...configured, ...usual], new Map([[file, text]]));
  return functionsWithClauses([...texts.values()]);
}
