import { extname } from 'node:path';
import { cbmc } from './cbmc/cbmc';
import type { Verifier } from './verifier';

export const verifiers: readonly Verifier[] = [cbmc];

export const sourceExtensions = verifiers.flatMap(({ extensions }) => extensions);

export function verifierFor(file: string): Verifier | undefined {
  const extension = extname(file).slice(1).toLowerCase();
  return verifiers.find(({ extensions }) => extensions.includes(extension));
}
