/** A line of a source file, counted from 1. */
export interface Location {
  file: string;
  line: number;
  function?: string;
}

/** A location as a verifier wrote it, possibly on another machine. */
export interface RecordedLocation extends Location {
  /** The folder that a relative `file` starts from. */
  directory?: string;
  /** Counted from 1, where the verifier gives one. */
  column?: number;
}

/** CBMC's models of library functions have file names in angle brackets. */
export function isBuiltIn(file: string): boolean {
  return file.startsWith('<');
}

/** As a sentence names it: `ring.c:12`. */
export const placeName = ({ file, line }: Location): string => `${file.replace(/.*[\\/]/, '')}:${line}`;
