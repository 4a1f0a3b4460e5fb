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
  /** Whether a kind of thing that the verifier leaves out, or a function that has one, may stand in a pass. */
  mayGoUnchecked: (name: string) => boolean;
  timeoutFor(name: string): number | undefined;
  stepsFor(name: string): BuildSteps | undefined;
  /** Whether functions that have a contract and a body are replaced by their contracts, where no build decides that. */
  replacesCallees(name: string): boolean;
  /** The index of the rule that decides that, if one does. */
  ruleOfCallees(name: string): number | undefined;
  usesMakefile(name: string): boolean;
  makeVariablesFor(name: string): Record<string, string>;
  /** Whether headers and sources that no option names are looked for. */
  infers: boolean;
  compileCommands?: string;
  /** The file that the user has chosen for a header or a function that several have. */
  choiceFor: (name: string) => string | undefined;
  java: JavaBuild;
}

/** How the classes of a harness are made. Paths start from the project's root. */
export interface JavaBuild {
  classpath: string[];
  sourcepath: string[];
  /** Whether the sources are compiled, as opposed to found on the class path. */
  compiles: boolean;
  javac?: string[];
}

/** How the goto binary of a harness is made. */
export interface BuildSteps {
  compile?: string[];
  instrument?: string[][];
  binary?: string;
}
