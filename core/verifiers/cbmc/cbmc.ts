import { cExtensions, cppExtensions } from '../../source/c/parse';
import type { Verifier } from '../verifier';
import { findContracted } from './contracted';
import { findProofFunctions, mayHoldHarness } from './harnesses';
import { readResults } from './imports/file';
import { plan } from './plan';
import { besideCbmc, buildTool, cbmcTool, preprocessor } from './tool';
import { verify } from './verify';

export const cbmc: Verifier = {
  id: 'cbmc',
  extensions: [...cExtensions, ...cppExtensions],
  languages: ['c', 'cpp'],
  needs: [
    {
      tool: cbmcTool,
      use: 'proofs of C and C++',
      oldest: '6.6',
      limitsOf: (version) =>
        /^[0-5]\./.test(version)
          ? 'CBMC 5 is given the standard checks that it has, and needs goto-cc beside it. Contracts need CBMC 6, and only 5.12 has been tried.'
          : undefined,
    },
    { tool: preprocessor, use: "CBMC's preprocessing", args: process.platform === 'win32' ? [] : undefined },
    ...['goto-cc', 'goto-instrument'].map((name) => ({
      tool: besideCbmc(name),
      use: 'build steps and contracts',
      isOptional: true,
    })),
    { tool: buildTool('make'), use: 'proofs of the starter kit', isOptional: true },
  ],
  discoversInputs: true,
  mayHoldHarness,
  findFunctions: findProofFunctions,
  findContracted,
  toolFor: () => cbmcTool,
  verify,
  readResults,
  solveAgain: async (...args) => (await import('./again')).solveAgain(...args),
  vocabulary: async () => (await import('./vocabulary')).vocabulary,
  list: async (...args) => (await import('./listing')).list(...args, plan),
  readFolder: async (...args) => (await import('./imports/folder')).readFolder(...args),
  draftProof: async (...args) => (await import('./new-proof')).draftProof(...args),
};
