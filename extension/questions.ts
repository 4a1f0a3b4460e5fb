import { writeFile } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { configFileName } from '../core/model/project';
import type { Question } from '../core/model/run';
import { readText } from '../core/source/text';
import { withCore } from './core';
import { pickFile } from './open-results';

/** Asks which file is meant, and saves the answer in the project's configuration. Gives whether there was one. */
export async function settle({ kind, name, candidates, folder }: Question): Promise<boolean> {
  const chosen = await pickFile(
    kind === 'header' ? `Which ${name} does the proof include?` : `Which ${name} does the proof use?`,
    candidates,
  );
  if (!chosen) return false;
  const [file, path] = [join(folder, configFileName), relative(folder, chosen).split(sep).join('/')];
  await withCore((core) => writeFile(file, core.withChoice(readText(file) ?? '', name, path)));
  return true;
}
