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
}
