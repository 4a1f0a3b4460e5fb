import type { Location } from './location';

export interface Answer {
  version: 1;
  /** `impossible`: no execution meets the conditions. */
  answer: 'yes' | 'no' | 'impossible' | 'unknown';
  /** Always there for `unknown`. */
  reason?: string;
  /** For `yes`: what `show`, `explain` and a launch accept. */
  results?: string;
  /** For `no` or `impossible`: a minimal set of assumptions that says so. */
  blockers?: Location[];
  /** The least and the greatest value that fails. */
  range?: { min: string; max: string };
}

/** What a session's counterexample has been made to meet: a value for an input, or a condition before a line. */
export interface Condition {
  text: string;
  input?: string;
  location?: Location;
}

export interface Finding {
  kind: 'needless-assumption' | 'unchecked-write';
  harness: string;
  location: Location;
  message: string;
}

export interface Audit {
  version: 1;
  /** False if the budget ran out. */
  isComplete: boolean;
  findings: Finding[];
  /** The lines that write, and on whose values the proof depends. There are none unless it is complete. */
  checked: Location[];
}

/** The verifiers that can solve a program again. The editor offers questions before it has loaded any. */
export const askable: readonly string[] = ['cbmc'];
