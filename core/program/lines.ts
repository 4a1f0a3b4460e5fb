import { getOrCreate } from '../model/collections';
import type { Statement } from '../source/outline';
import { type SourceFile, statementsOn } from './sources';

/** A line that execution can stop at. A statement of several lines counts as its first. */
export interface Line {
  id: number;
  file: SourceFile;
  number: number;
  statements: Statement[] | undefined;
  /** Whether it may have run at times that left no trace. */
  mayRunUnseen?: boolean;
}

/** Makes each line of a trace's sources once. */
export class Lines {
  readonly byId: Line[] = [];
  readonly #byFile = new Map<SourceFile, Map<number, Line>>();

  /** The line that stands for `number`: the first of the statement that it is part of. */
  at(file: SourceFile, number: number): Line {
    const first = statementsOn(file, number)?.[0]?.first ?? number;
    return first < number ? this.at(file, first) : this.exactly(file, number);
  }

  exactly(file: SourceFile, number: number): Line {
    const lines = getOrCreate(this.#byFile, file, () => new Map());
    return getOrCreate(lines, number, () => {
      const line = { id: this.byId.length, file, number, statements: statementsOn(file, number) };
      this.byId.push(line);
      return line;
    });
  }
}
