import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { CbmcOutput } from '../formats/cbmc-output';
import { readGotoFile } from '../formats/goto/file';
import { type GotoModel, locationIn, partOf } from '../formats/goto/model';
import { isBuiltIn, type Location } from '../model/location';
import { UserError } from '../model/user-error';
import type { Counterexample } from './verifier';

/** When the binary must have been written, in milliseconds. */
export interface Period {
  from?: number;
  to: number;
}

function writtenAt(file: string): number {
  try {
    const found = statSync(file);
    return found.isFile() ? found.mtimeMs : NaN;
  } catch {
    return NaN;
  }
}

/**
 * The binary that results made elsewhere say they are about, unless it has been built again since.
 * It is as it was before CBMC added its library and its checks.
 * @param file where the results are
 */
export function foundProgram(
  output: CbmcOutput,
  file: string,
  { from = 0, to }: Period = { to: writtenAt(file) },
): Pick<Counterexample, 'program'> {
  const { binary } = output;
  if (!binary) return {};
  const folder = dirname(file);
  // A starter kit's proof may have been moved, and then its first place may hold another build.
  const isKits = basename(folder) === 'logs' && basename(dirname(binary)) === 'gotos';
  const path = isKits ? join(folder, '../gotos', basename(binary)) : resolve(folder, binary);
  const written = writtenAt(path);
  if (!(from <= written && written <= to)) return {};
  const program = async (): Promise<GotoModel> => {
    const model = await readGotoFile(path);
    if (writtenAt(path) === written && hasPlacesOf(output, model)) return model;
    throw new UserError(`${path} is not the program of these results. Run the proof again.`);
  };
  return { program };
}

/** Results that were copied are newer than any binary. But each of their properties is on a line of their own program. */
function hasPlacesOf({ results }: CbmcOutput, { functions }: GotoModel): boolean {
  const keyOf = (location: Location | undefined): string => `${location?.file}:${location?.line}`;
  const places = new Set<string>();
  const trees = new Set(
    [...functions.values()].flat().flatMap(({ location, code, condition }) => [location, code, condition]),
  );
  // A check is on the line of its expression.
  for (const tree of trees) {
    if (tree.named.has('line')) places.add(keyOf(locationIn(tree)));
    for (const part of tree.operands) trees.add(part);
    trees.add(partOf(tree, '#source_location'));
  }
  return results.every(({ location }) => !location || isBuiltIn(location.file) || places.has(keyOf(location)));
}
