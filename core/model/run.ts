import type { Coverage } from './coverage';
import type { Harness } from './harness';
import type { Location } from './location';
import type { ProofGraph } from './proof-graph';
import type { Property } from './property';

export const verdicts = ['error', 'failed', 'inconclusive', 'cancelled', 'verified'] as const;
export type Verdict = (typeof verdicts)[number];

export type Phase = 'queued' | 'building' | 'solving' | 'reading';

export interface Warning {
  kind: string;
  message: string;
  location?: Location;
}

export interface BuildError {
  message: string;
  location: Location;
}

/** How far loops and recursions were unwound, by a verifier that can search for bounds. */
export interface Bounds {
  /** As a `proofscope:` comment takes them. */
  args: string[];
  /** Whether they are the search's, as opposed to configured. */
  isFound: boolean;
  isEnough: boolean;
}

/** A header or a function that several of the project's files have, so that the user must choose. */
export interface Question {
  kind: 'header' | 'definition';
  name: string;
  candidates: string[];
  /** Where the configuration that keeps the answer is, or belongs. */
  folder: string;
}

export const jobOutcomes = ['passed', 'failed', 'timed out', 'running', 'waiting', 'not run'] as const;

/** A step of a run that another tool has made. */
export interface JobRecord {
  description: string;
  stage: string;
  outcome: (typeof jobOutcomes)[number];
  seconds?: number;
  /** In bytes. */
  peakMemory?: number;
}

/** What a run has cost. */
export interface Usage {
  /** In bytes. */
  peakMemory?: number;
  symexSeconds?: number;
  solverSeconds?: number;
  /** The size of the formula: its steps after slicing, its conditions after simplification, and as the solver has it. */
  programSteps?: number;
  conditions?: number;
  variables?: number;
  clauses?: number;
}

/** What a run has done with the contract of a function that its harness can call. */
export interface ContractUse {
  function: string;
  /** `assumed` has stood in for the function at its calls. With `unused`, the body ran, and no clause was looked at. */
  use: (typeof contractUses)[number];
  /** That of its first clause. */
  location?: Location;
  /** Of an assumed one: whether a current, passing proof enforces it, and which. This is never stored. */
  isProved?: boolean;
  provedBy?: string;
}

export const calleeChoices = ['bodies', 'contracts'] as const;
export type Callees = (typeof calleeChoices)[number];

export const contractUses = ['enforced', 'assumed', 'unused'] as const;

/** A root failure and those that only follow from it, by their ids. */
export interface Cause {
  property: string;
  follows: string[];
}

/** How a verifier solves the program that a run has kept. */
export interface Recipe {
  args: string[];
  cwd: string;
}

/** What a verifier found out about one harness. */
export interface Outcome {
  verdict: Verdict;
  /** A sentence; always there for `inconclusive` and `error`. */
  reason?: string;
  warnings: Warning[];
  properties: Property[];
  /** Each root failure, earliest first. */
  causes?: Cause[];
  buildErrors?: BuildError[];
  /** The program that could not be found, when that is the error. */
  missingTool?: string;
  /** Whether the verifier can turn its counterexamples into unit tests. */
  canPlayBack?: boolean;
  coverage?: Coverage;
  /** That of a symbolic proof, which has paths in place of traces. */
  graph?: ProofGraph;
  bounds?: Bounds;
  contracts?: ContractUse[];
  /** What stood for the callees that have contracts, if there are any and the project's own build does not decide. */
  callees?: Callees;
  /** The folder that relative paths in its traces start from, where those do not say. */
  directory?: string;
  /** The originals of the sources that the build has copied. */
  copies?: Record<string, string>;
  /** What is worth knowing and no cause for doubt, such as what was inferred. */
  notes?: string[];
  questions?: Question[];
  /** Missing if its program cannot be solved again. */
  recipe?: Recipe;
  jobs?: JobRecord[];
  usage?: Usage;
  /** How the result compares with what its project expects. */
  baseline?: { matches: boolean; found?: string; expected?: string };
}

export const shrinkings = ['off', 'cut off', 'done'] as const;

export interface Run extends Outcome {
  harness: Harness;
  /** A path that `show` and the debugger accept. */
  results?: string;
  /** When it ended, in milliseconds since 1970. */
  time?: number;
  seconds?: number;
  /** Files that would hide an input if they existed, and folders, which end in a separator, that could hold one. */
  absent?: string[];
  /** Whether it may have read more than is recorded. */
  hasUnknownInputs?: boolean;
  /** What it depends on beyond its inputs: digests of files such as the system's headers, and one of some variables. */
  surroundings?: { files: Record<string, string>; variables: string[]; environment: string };
  /** Whether it was stopped or timed out, so that its outcome may be only a part. */
  isCutOff?: boolean;
  /** Whether it is reported from the store, and was not run again. */
  isStored?: boolean;
  /** Whether its counterexamples are to stay as they are or, of a smaller one, how far the search has come. */
  shrinking?: (typeof shrinkings)[number];
  commands?: string[];
  /** By tool. */
  versions?: Record<string, string>;
  /** The same text for the same options. */
  settings?: string;
  /** The digest of each file that the verdict depends on, taken before the verifier read it. */
  inputs?: Record<string, string>;
}

export interface Report {
  version: 1;
  runs: Run[];
}

export function withoutProperties(verdict: Exclude<Verdict, 'verified'>, reason: string): Outcome {
  return { verdict, reason, warnings: [], properties: [] };
}

export const isSliced = ({ warnings }: Outcome): boolean => warnings.some(({ kind }) => kind === 'sliced');
