import type { Project } from '../../model/project';
import { findFunctions } from '../../source/c/functions';
import type { ProofFunction } from '../verifier';

const harnessName = /^harness$|_harness$|^harness_/;
const primitive = /\b(?:__CPROVER_|nondet_)/;

export function mayHoldHarness(text: string, project: Project): boolean {
  return project.namesHarnesses || text.includes('harness') || (text.includes('main') && primitive.test(text));
}

export async function findProofFunctions(
  file: string,
  text: string,
  project: Project,
): Promise<(ProofFunction & { comments: string[] })[]> {
  const { functions, usesPrimitive } = await findFunctions(file, text, primitive);
  return functions.map((found) => ({
    ...found,
    isHarness:
      harnessName.test(found.name) || (found.name === 'main' && usesPrimitive) || project.isHarness(found.name),
  }));
}
