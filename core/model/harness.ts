export interface Harness {
  /** The file, relative to the folder that the user works in, and the name: `src/ring.c::harness`. */
  id: string;
  name: string;
  verifier: string;
  file?: string;
  line?: number;
}

/** A harness whose source is at hand, so that it can be run. */
export interface SourceHarness extends Harness {
  file: string;
  line: number;
}
