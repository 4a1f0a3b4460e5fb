import type { Verifier } from '../verifier';
import { findProofMethods } from './harnesses';
import { readResults } from './results';
import { jbmcTool } from './tool';

export const jbmc: Verifier = {
  id: 'jbmc',
  extensions: ['java'],
  mayHoldHarness: (_file, text, project) => project.namesHarnesses || /[Hh]arness\s*\(/.test(text),
  findFunctions: (_file, text, project) => findProofMethods(text, project),
  toolFor: () => jbmcTool,
  verify: async (job) => (await import('./verify')).verify(job),
  readResults,
};
