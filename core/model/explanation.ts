/** Why a property fails. */
export interface Explanation {
  version: 1;
  property: string;
  /** The failed check with its operands and the inputs that matter. */
  summary: string;
  inputs: ShownInput[];
  /** The writes that led to the failure, in order. */
  steps: CauseStep[];
  /** The branches that decided on them, in order. */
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
