import { extname } from 'node:path';
import { cbmc } from './cbmc/cbmc';
import { kani } from './kani/kani';
import type { Verifier } from './verifier';

export const verifiers: readonly Verifier[] = [cbmc, kani];

export const sourceExtensions = verifiers.flatMap(({ extensions }) => extensions);

export function verifierFor(file: string): Verifier | undefined {
  const extension = extname(file).slice(1).toLowerCase();
  return verifiers.find(({ extensions }) => extensions.includes(extension));
}
