import type { ByteRange } from '../bytes';

export interface SectionHandler {
  startDocument(): void;
  endDocument(): void;
  /** XML of the document outside its traces, a character per byte. */
  outside(xml: string): void;
  /** A whole trace: where its content lies, and how that ends. */
  trace(range: ByteRange, ending: string): void;
}

type State = 'between' | 'outside' | 'trace';

const marks: Record<State, [mark: string, next: State][]> = {
  between: [['<cprover>', 'outside']],
  outside: [
    ['<goto_trace>', 'trace'],
    ['</cprover>', 'between'],
    ['<cprover>', 'outside'],
  ],
  trace: [['</goto_trace>', 'outside']],
};
const longestMark = '</goto_trace>'.length;
/** Enough to hold the failure that ends a trace. */
const endingSize = 64 * 1024;

/**
 * Splits CBMC's XML by searching bytes, so that traces, which are nearly all of it, are never
 * parsed just to list properties. Whatever a shell or `make` wrote around the documents is dropped.
 */
export class SectionSplitter {
  #state: State = 'between';
  #offset = 0;
  #held: Buffer = Buffer.alloc(0);
  #traceStart = 0;
  #ending: Buffer = Buffer.alloc(0);

  constructor(private readonly handler: SectionHandler) {}

  write(chunk: Buffer): void {
    let bytes = Buffer.concat([this.#held, chunk]);
    for (;;) {
      const [found] = marks[this.#state]
        .map(([mark, next]) => ({ mark, next, index: bytes.indexOf(mark) }))
        .filter(({ index }) => index >= 0)
        .sort((a, b) => a.index - b.index);
      // A mark may straddle two chunks.
      const length = found?.index ?? Math.max(0, bytes.length - longestMark);
      this.#take(bytes.subarray(0, length));
      bytes = bytes.subarray(length + (found?.mark.length ?? 0));
      if (!found) break;
      this.#cross(found.mark, found.next);
    }
    this.#held = bytes;
  }

  end(): void {
    this.#take(this.#held);
  }

  #take(bytes: Buffer): void {
    this.#offset += bytes.length;
    if (this.#state === 'outside') this.handler.outside(bytes.toString('latin1'));
    if (this.#state !== 'trace') return;
    this.#ending = (bytes.length >= endingSize ? bytes : Buffer.concat([this.#ending, bytes])).subarray(-endingSize);
  }

  #cross(mark: string, next: State): void {
    if (this.#state === 'trace') {
      this.handler.trace({ start: this.#traceStart, end: this.#offset }, this.#ending.toString('latin1'));
    }
    this.#offset += mark.length;
    this.#state = next;
    [this.#traceStart, this.#ending] = [this.#offset, Buffer.alloc(0)];
    if (mark === '<cprover>') this.handler.startDocument();
    this.handler.outside(mark);
    if (mark === '</cprover>') this.handler.endDocument();
  }
}
