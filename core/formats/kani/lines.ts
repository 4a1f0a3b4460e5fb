import { StringDecoder } from 'node:string_decoder';
import { stripVTControlCharacters } from 'node:util';

/** CBMC's progress. A loop without a bound writes it for ever. */
const progress =
  /^(Unwinding (loop|recursion) |Not unwinding |aborting path on assume|Runtime (?!Symex|Solver)[\w -]+: [\d.e-]+s$)/;
const longestLine = 2 ** 20;

/** Cuts Kani's output into lines, without colours and without CBMC's progress. */
export class LineSplitter {
  readonly #decoder = new StringDecoder();
  #rest = '';

  constructor(private readonly onLine: (line: string) => void) {}

  write(chunk: Buffer): void {
    const lines = (this.#rest + this.#decoder.write(chunk)).split('\n');
    this.#rest = (lines.pop() ?? '').slice(0, longestLine);
    for (const line of lines) this.#take(line);
  }

  end(): void {
    if (this.#rest) this.#take(this.#rest);
    this.#rest = '';
  }

  #take(raw: string): void {
    const line = (raw.includes('\x1b') ? stripVTControlCharacters(raw) : raw).replace(/^\ufeff|\r+$/g, '');
    if (!progress.test(line)) this.onLine(line);
  }
}
