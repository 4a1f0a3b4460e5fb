import { extname } from 'node:path';
import type { SourceLocator } from '../source/locator';
import type { ReadOptions } from '../model/steps';
import { cbmc } from './cbmc/cbmc';
import { jbmc } from './jbmc/jbmc';
import { kani } from './kani/kani';
import { kmir } from './kmir/kmir';
import type { RecordedResult, Verifier } from './verifier';

export const verifiers: readonly Verifier[] = [cbmc, kani, jbmc, kmir];

export const sourceExtensions = [...new Set(verifiers.flatMap(({ extensions }) => extensions))];

/** The one with an id if it takes the file or, without an id, the file's usual one. */
export function verifierFor(file: string, id?: string): Verifier | undefined {
  const extension = extname(file).slice(1).toLowerCase();
  return verifiers.find((one) => one.extensions.includes(extension) && (id ? one.id === id : !one.isOnRequest));
}

export type FoundResult = RecordedResult & { verifier: string; path: string };

/** The results in a file, from the first verifier that knows its format. */
export async function readOutput(file: string, locator: SourceLocator, options: ReadOptions): Promise<FoundResult[]> {
  for (const verifier of verifiers) {
    const results = await verifier.readResults(file, locator, options);
    if (results.length > 0) return results.map((result) => ({ ...result, verifier: verifier.id, path: file }));
  }
  return [];
}
