import { extname } from 'node:path';
import type { SourceLocator } from '../source/locator';
import type { ReadOptions } from '../trace/steps';
import { cbmc } from './cbmc/cbmc';
import { jbmc } from './jbmc/jbmc';
import { kani } from './kani/kani';
import type { RecordedResult, Verifier } from './verifier';

export const verifiers: readonly Verifier[] = [cbmc, kani, jbmc];

export const sourceExtensions = verifiers.flatMap(({ extensions }) => extensions);

export function verifierFor(file: string): Verifier | undefined {
  const extension = extname(file).slice(1).toLowerCase();
  return verifiers.find(({ extensions }) => extensions.includes(extension));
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
