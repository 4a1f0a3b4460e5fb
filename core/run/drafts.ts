import { existsSync } from 'node:fs';
import type { Draft } from '../model/harness';
import { UserError } from '../model/user-error';
import { readText } from '../source/text';
import { verifierFor } from '../verifiers/registry';
import { Projects } from './projects';

/**
 * A new proof for a function. Nothing is written, and nothing that exists would be replaced.
 * @param wanted the function's name, or a line of it
 */
export async function draftProof(
  file: string,
  wanted: string | number,
  base: string,
  unsaved?: string,
): Promise<Draft> {
  const text = unsaved ?? readText(file);
  if (text === undefined) throw new UserError(`${file} cannot be read. Give a source file.`);
  const draft = await verifierFor(file)?.draftProof?.(file, text, wanted, await new Projects(base).of(file));
  if (!draft) throw new UserError(`No harness can be written for ${file}. Give a C, C++ or Rust source.`);
  const taken = draft.files.find(({ path, isAppended }) => !isAppended && existsSync(path));
  if (taken) throw new UserError(`${taken.path} exists already. Run that proof, or rename it first.`);
  return draft;
}
