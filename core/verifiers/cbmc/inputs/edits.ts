import { lstatSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Job } from '../../verifier';
import { gotoFolder } from '../build/steps';

/** Tells which files were written while a run was going, which their texts cannot if the edit came before they were read. */
export class Edits {
  readonly #stamp: string;
  readonly #start: number;
  readonly #excused: [number, number][] = [];

  constructor(job: Job) {
    mkdirSync(gotoFolder(job), { recursive: true });
    this.#stamp = join(gotoFolder(job), 'stamp');
    this.#start = this.#now();
  }

  /** What is written during this work is the build's doing. */
  async excuse<T>(work: () => Promise<T>): Promise<T> {
    const start = this.#now();
    const result = await work();
    this.#excused.push([start, this.#now()]);
    return result;
  }

  /** The first that was written, or reached by a link that was. */
  among(files: Iterable<string>): string | undefined {
    const end = this.#now();
    const isRecent = (time = 0): boolean =>
      time > this.#start && time <= end && !this.#excused.some(([from, to]) => from <= time && time <= to);
    const seen = new Set<string>();
    const hasNewLink = (path: string): boolean => {
      if (seen.has(path)) return false;
      seen.add(path);
      const found = lstatSync(path, { throwIfNoEntry: false });
      return (!!found?.isSymbolicLink() && isRecent(found.ctimeMs)) || hasNewLink(dirname(path));
    };
    return [...files].find((file) => isRecent(statSync(file, { throwIfNoEntry: false })?.ctimeMs) || hasNewLink(file));
  }

  /** By the clock of the file system, which may be a server's. */
  #now(): number {
    writeFileSync(this.#stamp, '.');
    return statSync(this.#stamp).ctimeMs;
  }
}
