import type { GotoModel } from '../formats/goto/model';
import type { Vocabulary } from '../model/authoring';
import type { Draft, Playback, SourceHarness } from '../model/harness';
import type { Project } from '../model/project';
import type { SymbolicState } from '../model/proof-graph';
import type { Outcome, Phase, Recipe } from '../model/run';
import type { Property } from '../model/property';
import type { SourceLocator } from '../source/locator';
import type { ReadOptions, StepReader } from '../model/steps';

/** All that the rest of the product knows about a verifier. */
export interface Verifier {
  id: string;
  /** The endings, without the dot, of the source files that can hold its harnesses. */
  extensions: readonly string[];
  /** The editor's names for those languages. */
  languages: readonly string[];
  /** What those languages call a function, if not that. */
  functionWord?: string;
  /** The programs that it starts. */
  needs: Need[];
  /** Whether it verifies only when it is asked for by name, as its files are another verifier's. */
  isOnRequest?: boolean;
  /** Whether it learns what a run reads only on the way. A run that has not come to `completeInputs` is never current. */
  discoversInputs?: boolean;
  /** A quick test that spares most files a parse. It may say yes too often, but never no. */
  mayHoldHarness(file: string, text: string, project: Project): boolean;
  findFunctions(file: string, text: string, project: Project): Promise<ProofFunction[]>;
  /** The names of the functions whose contracts it can verify with no harness. It is asked at each pause in typing. */
  findContracted?(file: string, text: string, project: Project): Set<string>;
  /** The program that verifies a file, for its version. */
  toolFor(file: string): Tool;
  /** Verifies one harness. The job's signal and time limit are the caller's concern. */
  verify(job: Job): Promise<Outcome>;
  /** Reads output of this verifier; there is none in a file of another format. */
  readResults(file: string, locator: SourceLocator, options?: ReadOptions): Promise<RecordedResult[]>;
  /** Reads results whose parts are several files. It gives none for a folder whose files each stand alone. */
  readFolder?(folder: string, locator: SourceLocator, options: ReadOptions): Promise<RecordedResult[]>;
  /** A harness for the function of a file that has a name, or is at a line. */
  draftProof?(file: string, text: string, wanted: string | number, project: Project): Promise<Draft>;
  /**
   * Harnesses of one lane share a build. Those that are waiting start together, and may `gather`;
   * nothing else runs in the lane until they are done.
   */
  laneOf?(file: string): string;
  /** The harnesses in a file's build that only the compiler can find. */
  expandMacros?(file: string, workplace: Workplace): Promise<{ name: string; file: string; line: number }[]>;
  /** Its primitives and options, for those who write proofs. */
  vocabulary?(): Promise<Vocabulary>;
  /** What CBMC prints of the program that a harness is built into. */
  list?(harness: SourceHarness, kind: ListingKind, workplace: Workplace): Promise<Listing>;
  /** Solves an edited copy of the program that a run has kept. */
  solveAgain?(request: Request, workplace: Workplace): Promise<Reply>;
  /** Unit tests that repeat a harness's counterexamples. */
  playBack?(harness: SourceHarness, workplace: Workplace): Promise<Playback[]>;
}

export interface Request extends Pick<Outcome, 'copies'> {
  model: GotoModel;
  recipe: Recipe;
  /** The ids of the properties to check, if not all. */
  only?: string[];
  /** The file for the counterexamples, if those are wanted. */
  tracesTo?: string;
  checksBounds: boolean;
  /** Whether one failure is all that need be known, which is found much sooner than each. */
  wantsAny?: boolean;
  /** With this, the bounds that loops outrun are raised for a while, until it accepts a reply. */
  isEnough?: (reply: Reply) => boolean;
  seconds?: number;
}

export interface Reply {
  failed: Pick<Property, 'id' | 'description'>[];
  /** The same in full, if they have traces. */
  properties?: Property[];
  /** Why more may be able to fail. */
  doubt?: string;
  /** With the bounds that the reply is for. */
  recipe?: Recipe;
}

export interface Need {
  tool: Tool;
  /** What it is for, such as `proofs of Rust`. */
  use: string;
  isOptional?: boolean;
  /** What makes it tell its version, if not `--version`. */
  args?: string[];
  /** The oldest version that has been tried. */
  oldest?: string;
  /** What is known of a version that is older, as sentences. */
  limitsOf?: (version: string) => string | undefined;
}

export type ListingKind = 'goto' | 'loops';

export interface Listing extends Pick<Outcome, 'directory' | 'copies'> {
  text: string;
  /** The configured bound of a loop. */
  boundOf?: (loop: string) => string | undefined;
}

/** A function that can be verified, whether or not it is a harness. */
export interface ProofFunction {
  name: string;
  line: number;
  lastLine: number;
  isHarness: boolean;
  /** What its build calls the proof. */
  proof?: string;
}

export interface RecordedResult {
  /** The harness, as far as the output tells. */
  harness: { name: string; file?: string; line?: number };
  outcome: Outcome;
  /** Whether it is the whole output of a run that was not meant to give a verdict, such as a list of properties. */
  isListing: boolean;
  counterexamples: Map<string, Counterexample>;
  /** The folder that it was read from, if it is of several files. */
  path?: string;
  seconds?: number;
}

/** A trace or, where the outcome has a graph, what is known of its nodes beyond that. */
export interface Counterexample {
  read?: StepReader;
  /** For all traces of its output, by property: the failures that come before that one. No step is read for it. */
  earlier?: () => Promise<Map<string, string[]>>;
  /** What was verified. Throws a `UserError` if it is damaged or of an unknown version. */
  program?: () => Promise<GotoModel>;
  /** Each C or C++ unit as the preprocessor gave it to the verifier, with line markers and `-dD`'s macros. */
  preprocessed?: () => Promise<string[]>;
  stateAt?: (node: number) => Promise<SymbolicState | undefined>;
}

/** What the user or the machine adds to a harness's own options. */
export interface RunOptions {
  /** The program to start for a tool, by the tool's name, where it is not the one on PATH. */
  tools?: Record<string, string | undefined>;
  /** The words to put in front of each command. */
  launcher?: string[];
  /** Bytes beyond which a command is ended. */
  memoryLimit?: number;
  /** Arguments for the verifier that override all others. */
  args?: string[];
  /** Seconds; a rule in the project's configuration overrides `defaultTimeout`, but not `timeout`. */
  timeout?: number;
  defaultTimeout?: number;
  /** Whether to check, with a second solver run, that what passed was reached. It is by default. */
  reachability?: boolean;
  coverage?: boolean;
  /** Seconds for the search for bounds, where none is configured; 0 for no search. */
  boundBudget?: number;
  /** Whether that search may raise configured bounds too. */
  searchBounds?: boolean;
  /** The id of a property for which a trace without slicing is wanted, in place of a verdict. */
  retrace?: string;
  /** Whether the run is only for a question, and so is stored apart from the harness's verdicts. */
  isAside?: boolean;
  /** Whether its counterexamples are made smaller when they are opened. They are by default. */
  shrink?: boolean;
}

/** A verifier's means for any piece of work. */
export interface Workplace {
  project: Project;
  options: RunOptions;
  /** A path for output of this work. */
  scratchFile(name: string): string;
  /** A folder for what may be kept from one run to the next. */
  buildFolder(key: string): string;
  execute(command: Command): Promise<Exit>;
}

/** A verifier's means for one run. */
export interface Job extends Workplace {
  harness: SourceHarness;
  /** Where the output that holds the counterexamples belongs. */
  resultsFile: string;
  /** Aborts when the run is stopped or times out. */
  signal: AbortSignal;
  /** The first line of what the verifier says to `--version`, if it can be asked. */
  version: Promise<string | undefined>;
  /** While a run is queued its time does not count, and the time-out starts anew afterwards. */
  enter(phase: Phase): void;
  /** Waits until no other run of a pool is under way, and keeps others waiting until this one ends. */
  joinPool(pool: string): Promise<void>;
  /** Tells the user what was decided for them. */
  note(text: string): void;
  /** Names files, with their texts, whose change makes the verdict outdated, and files that must stay absent. */
  dependOn(texts: Map<string, string>, absent?: string[]): void;
  /** Says that all inputs are named, with the files and variables of the environment that only the store need watch. */
  completeInputs(texts: Map<string, string>, variables: string[]): void;
  /** Shows what is known while work goes on. If the run is cut off, a failure stands, and so does what is final. */
  publish(outcome: Outcome, rest: { activity: string; isFinal?: boolean }): void;
  /** Gives the same list to all runs of the lane that started together, with what each of them has put in. */
  gather<T>(own: T): Promise<T[]>;
  /** Runs a command for several runs. It is not stopped with this one, and each must `log` it. */
  share(command: Command, signal: AbortSignal): Promise<Exit>;
  log(command: Command, isFirst: boolean): void;
}

export interface Command {
  tool: Tool;
  args: string[];
  cwd: string;
  /** What it has beyond the environment of this process. */
  env?: Record<string, string>;
  /** Seconds after which it is ended. */
  timeout?: number;
  /** The file that takes standard output. */
  output?: string;
  /** Whether it should give way to the commands that the verdict waits for. */
  inBackground?: boolean;
  onOutput?: (chunk: Buffer) => void;
  onErrorOutput?: (chunk: Buffer) => void;
}

export interface Tool {
  /** That of its setting, if it has one. */
  name: string;
  title: string;
  /** The program to start, if that is not the tool itself. `given` is the user's path to the tool. */
  program?(given: string | undefined): string;
  /** How to get it on a platform, as a sentence. */
  installAdvice(platform: NodeJS.Platform): string;
}

export interface Exit {
  code: number | null;
  signal: NodeJS.Signals | null;
  /** The end of what it wrote to standard error. */
  stderr: string;
  timedOutAfter?: number;
  /** In bytes, where it ran long enough to be looked at. */
  peakMemory?: number;
}
