export const configFileName = 'proofscope.json';

/** What the nearest `proofscope.json` says about one source file. */
export interface Project {
  /** The folder of that file or, without one, the folder that the user works in. */
  root: string;
  configFile?: string;
  excluded: boolean;
  /** Whether any rule names harnesses in this file. */
  namesHarnesses: boolean;
  isHarness(name: string): boolean;
  /** The argument lists that apply to a harness, from the weakest to the strongest. */
  argsFor(verifier: string, name: string): string[][];
  /** Whether a function is meant to have no body. */
  mayLackBody: (name: string) => boolean;
  timeoutFor(name: string): number | undefined;
}
