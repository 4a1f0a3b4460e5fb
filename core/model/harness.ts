export interface Harness {
  /** The file, relative to the folder that the user works in, and the name: `src/ring.c::harness`. */
  id: string;
  name: string;
  verifier: string;
  file?: string;
  line?: number;
  /** What its build calls the proof. In a starter kit, most functions are named just `harness`. */
  proof?: string;
}

export const titleOf = ({ proof, name }: Harness): string => proof ?? name;

/** A method such as `Acc.add(int)` also goes by `Acc.add` and `add`. */
export function spellingsOf(name: string): string[] {
  const path = name.replace(/ ?\(.*/, '');
  return [...new Set([name, path, path.replace(/.*\./, '')])];
}

/** A new proof: files that do not exist yet, the harness's first, or text for the end of one that does. */
export interface Draft {
  files: { path: string; text: string; isAppended?: boolean }[];
}

export const howToWriteOne =
  'In C, name a function harness, *_harness or harness_*, or name it in proofscope.json. In Rust, mark it #[kani::proof]. In Java, end its name in Harness.';

/** A unit test that runs a harness with the values of a counterexample. */
export interface Playback {
  /** The line of the harness's file that it belongs after. */
  afterLine: number;
  text: string;
}

/** A harness whose source is at hand, so that it can be run. */
export interface SourceHarness extends Harness {
  file: string;
  line: number;
}
