import type { Location } from './location';

/** Why a property fails. */
export interface Explanation {
  version: 1;
  property: string;
  /** One sentence in the source's terms: what fails, and with which operands. */
  summary: string;
  /** What the verifier says of the property. */
  message: string;
  /** The user's line at which it fails. */
  location: Location;
  inputs: ShownInput[];
  /** What has led to the failure, in the order of execution. The last entry is the failure. */
  cause: CauseEntry[];
  /** The same entries by kind, without the failure, and with the harness's lines that choose an input. */
  steps: CauseStep[];
  branches: CauseStep[];
  /** Where more was kept than may be needed, and why. */
  doubts: string[];
  /** How many lines run in the whole trace, and how many of those runs matter. */
  size: { all: number; relevant: number };
}

export interface ShownInput {
  name: string;
  value: string;
  file: string;
  line: number;
  relevant: boolean;
  /** Whether it matters only as it has to pass an assumption or a check of validity on the way. */
  isEnabling?: boolean;
  /** The elements of an array, each as an input. */
  parts?: ShownInput[];
  kind: string;
  /** The index of the stop before it. */
  stop: number;
}

export interface CauseStep {
  file: string;
  line: number;
  text: string;
  /** The index of the stop before it. */
  stop: number;
}

export interface CauseEntry extends CauseStep {
  kind: 'write' | 'branch' | 'fold' | 'failure';
  /** The source, as in `if (length > capacity)`, and what came of it, as in `3 > 3 is false`. */
  code: string;
  outcome: string;
  /** What it opens into: the lines of the set-up or of earlier rounds, or lesser ones that have led to it. */
  parts?: CauseEntry[];
}
