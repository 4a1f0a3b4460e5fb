/** A source as the proof's build has compiled it. Paths are from the folder of the test. */
export interface NativeUnit {
  file: string;
  /** Those that decide its text and its types. */
  flags: string[];
  /** The functions whose bodies the build takes out of it. */
  removed?: string[];
  /** Whether the build compiles a copy without `static`. */
  isExposed?: boolean;
}

/** CBMC's checks that a test makes itself, as the sanitizers lack them or may miss them. */
export const ownChecks = [
  'access',
  'pointer-overflow',
  'unsigned-overflow',
  'conversion',
  'primitives',
  'assigns',
] as const;
export type OwnCheck = (typeof ownChecks)[number];

/** How a regression test is built from the sources as they are when it runs. */
export interface Recipe {
  version: 1;
  harness: string;
  units: NativeUnit[];
  /** As `-fsanitize` takes them. */
  sanitizers: string[];
  /** The functions whose results come from the counterexample, though the system or a source has them. */
  standIns: string[];
  /** The functions whose contracts the proof checks, and those whose contracts stand for them. */
  enforced: string[];
  assumed: string[];
  /** By function, the one that is called in its place. */
  redirected: Record<string, string>;
  /** By function. */
  checks: Record<string, OwnCheck[]>;
  /** The statics that begin with a chosen value, and the functions and variables that such values point to. */
  statics: string[];
  addressed: string[];
  checksLoops: boolean;
  checksLeaks: boolean;
  /** Whether an object is too large for real memory, so that every access must be looked at. */
  hasVastObjects: boolean;
}

/** In bytes. A larger object has addresses, and memory only where it is touched. */
export const largestRealObject = 1 << 27;

/** Where a pointer to no object leads. No machine maps it. */
export const invalidAddress = 1n << 54n;

export interface NativeProgram {
  units: { text: string; flags: string[] }[];
  /** The C that they are linked with, which is not checked itself. */
  runtime: string;
  sanitizers: string[];
  /** Whether to keep the variables of each call apart, which takes them off the stack. */
  findsDeadFrames: boolean;
}

export interface NativeResult {
  isBuilt: boolean;
  /** What the compiler wrote, or else the program. */
  output: string;
  code?: number | null;
  timedOutAfter?: number;
}

/** The machine's C compiler. */
export interface Toolchain {
  /** @param folder the one that the unit's paths start from */
  preprocess(unit: NativeUnit, folder: string): Promise<string>;
  run(program: NativeProgram): Promise<NativeResult>;
}
