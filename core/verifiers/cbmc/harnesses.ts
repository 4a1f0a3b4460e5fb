import { basename } from 'node:path';
import type { Project } from '../../model/project';
import { findFunctions } from '../../source/c/functions';
import type { ProofFunction } from '../verifier';
import { kitProofOf } from './build/kit';

export const isHarnessName = (name: string): boolean => /^harness$|_harness$|^harness_/.test(name);
const primitive = /\b(?:__CPROVER_|nondet_)/;

export function mayHoldHarness(file: string, text: string, project: Project): boolean {
  return (
    project.namesHarnesses ||
    file.endsWith('_harness.c') ||
    text.includes('harness') ||
    (text.includes('main') && primitive.test(text))
  );
}

export async function findProofFunctions(
  file: string,
  text: string,
  project: Project,
): Promise<(ProofFunction & { comments: string[] })[]> {
  const { functions, usesPrimitive } = await findFunctions(file, text, primitive);
  const kit = kitProofOf(file);
  // A Makefile has one entry point, whatever the other functions are called.
  const entry = kit?.entries.find((name) => functions.some((found) => found.name === name));
  const isHarness = (name: string): boolean =>
    entry ? name === entry : isHarnessName(name) || (name === 'main' && usesPrimitive);
  return functions.map((found) => ({
    ...found,
    isHarness: isHarness(found.name) || project.isHarness(found.name),
    proof: kit && found.name === entry ? basename(kit.folder) : undefined,
  }));
}
