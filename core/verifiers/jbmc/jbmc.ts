import type { Verifier } from '../verifier';
import { findProofMethods } from './harnesses';
import { readResults } from './results';
import { javacTool, jbmcTool } from './tool';

export const jbmc: Verifier = {
  id: 'jbmc',
  extensions: ['java'],
  languages: ['java'],
  functionWord: 'method',
  needs: [
    { tool: jbmcTool, use: 'proofs of Java', oldest: '6.6' },
    { tool: javacTool, use: 'compiling Java', args: ['-version'] },
  ],
  mayHoldHarness: (_file, text, project) => project.namesHarnesses || /[Hh]arness\s*\(/.test(text),
  findFunctions: (_file, text, project) => findProofMethods(text, project),
  toolFor: () => jbmcTool,
  verify: async (job) => (await import('./verify')).verify(job),
  readResults,
  vocabulary: async () => (await import('./vocabulary')).vocabulary,
  async list(...args) {
    const [{ list }, { plan }] = await Promise.all([import('../cbmc/listing'), import('./plan')]);
    // Its paths start from the packages.
    return { ...(await list(...args, plan)), directory: undefined };
  },
};
