import { detectFormat } from '../../formats/detect';
import type { Verifier } from '../verifier';
import { findProofFunctions } from './functions';
import { proverFor } from './tool';

export const kmir: Verifier = {
  id: 'kmir',
  extensions: ['rs'],
  languages: ['rust'],
  // It has no --version.
  needs: [{ tool: proverFor(), use: 'symbolic proofs of Rust', args: ['--help'] }],
  isOnRequest: true,
  mayHoldHarness: () => false,
  findFunctions: findProofFunctions,
  toolFor: proverFor,
  verify: async (job) => (await import('./verify')).verify(job),
  async readResults(file, locator, options) {
    const { format } = (await detectFormat(file, options?.signal)) ?? {};
    return format === 'k' ? (await import('./results')).readFile(file, locator) : [];
  },
  readFolder: async (folder, locator) => (await import('./results')).readFolder(folder, locator),
};
