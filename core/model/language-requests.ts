import type { SourceHarness } from './harness';

/** The requests that the language server takes beyond those of the protocol. */
export interface LanguageRequests {
  /** The harnesses below files and folders, with open documents as they are in the editor. */
  'proofscope/harnesses': { params: { paths: string[] }; result: { harnesses: SourceHarness[]; errors: string[] } };
  /** The function around a line, counted from 1, whether or not it is a harness. */
  'proofscope/functionAt': { params: { file: string; line: number; verifier?: string }; result: SourceHarness | null };
  /** The harness that a launch configuration means: the one named, at the line, or alone in its file. */
  'proofscope/pickHarness': {
    params: { file: string; name?: string; line?: number };
    result: { harness?: SourceHarness; error?: string };
  };
}

/** The commands that the server's lenses and actions ask the editor for. Each takes a `SourceHarness`. */
export const runCommand = 'proofscope.run';
export const debugCommand = 'proofscope.debug';
export const coverageCommand = 'proofscope.cover';
/** This one takes the function at the cursor. */
export const newProofCommand = 'proofscope.newProof';
