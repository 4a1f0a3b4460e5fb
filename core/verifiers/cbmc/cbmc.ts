import { cExtensions, cppExtensions } from '../../source/c/parse';
import type { Verifier } from '../verifier';
import { findProofFunctions, mayHoldHarness } from './harnesses';
import { readResults } from './imports/file';
import { cbmcTool } from './tool';
import { verify } from './verify';

export const cbmc: Verifier = {
  id: 'cbmc',
  extensions: [...cExtensions, ...cppExtensions],
  mayHoldHarness,
  findFunctions: findProofFunctions,
  toolFor: () => cbmcTool,
  verify,
  readResults,
  readFolder: async (...args) => (await import('./imports/folder')).readFolder(...args),
  draftProof: async (...args) => (await import('./new-proof')).draftProof(...args),
};
