import { UserError } from '../../model/user-error';
import { buildRootOf } from '../../source/rust/crates';
import type { Verifier } from '../verifier';
import { findProofFunctions, mayHoldHarness } from './harnesses';
import { cargoKaniTool, kaniTool } from './tool';

export const kani: Verifier = {
  id: 'kani',
  extensions: ['rs'],
  languages: ['rust'],
  needs: [
    { tool: kaniTool, use: 'proofs of Rust', oldest: '0.58' },
    { tool: { ...cargoKaniTool, title: 'cargo-kani' }, use: 'proofs in Cargo packages', isOptional: true },
  ],
  mayHoldHarness: (_, text) => mayHoldHarness(text),
  findFunctions: findProofFunctions,
  toolFor: () => kaniTool,
  verify: async (job) => (await import('./verify')).verify(job),
  readResults: async (file, locator, options) => (await import('./results')).readResults(file, locator, options),
  expandMacros: async (file, workplace) => (await import('./macros')).expandMacros(file, workplace),
  draftProof: async (file, text, wanted) => (await import('./new-proof')).draftProof(file, text, wanted),
  vocabulary: async () => (await import('./vocabulary')).vocabulary,
  list: async (...args) => (await import('./listing')).list(...args),
  playBack: async (harness, workplace) => (await import('./playback')).playBack(harness, workplace),

  /** Kani links every harness of a package anew on each run, over the files that another run may be reading. */
  laneOf(file) {
    try {
      return buildRootOf(file) ?? file;
    } catch (error) {
      // The run itself reports a broken manifest.
      if (error instanceof UserError) return file;
      throw error;
    }
  },
};
