const [quote, backslash] = [0x22, 0x5c];
/** `[` and `]` differ from `{` and `}` in one bit. */
const [caseBit, opening, closing] = [0x20, 0x7b, 0x7d];

/**
 * Follows the brackets of JSON that comes in chunks, so that its parts can be cut out and given to
 * `JSON.parse`. A streaming parser makes a token of everything; docs/performance.md compares them.
 */
export class Nesting {
  depth = 0;
  #inString = false;
  #isEscaped = false;

  /**
   * Calls back at each bracket up to `deepest`, with the depth inside it, and stops after one for
   * which that returns false. Gives the index that it has come to.
   */
  scan(
    chunk: Buffer,
    start: number,
    deepest: number,
    onBracket: (index: number, depth: number, opens: boolean) => boolean | void,
  ): number {
    for (let index = start; index < chunk.length; index++) {
      const byte = chunk[index] ?? 0;
      if (this.#inString) {
        this.#inString = this.#isEscaped || byte !== quote;
        this.#isEscaped = !this.#isEscaped && byte === backslash;
      } else if (byte === quote) this.#inString = true;
      else if ((byte | caseBit) === opening || (byte | caseBit) === closing) {
        const opens = (byte | caseBit) === opening;
        const depth = opens ? ++this.depth : this.depth--;
        if (depth <= deepest && onBracket(index, depth, opens) === false) return index + 1;
      }
    }
    return chunk.length;
  }
}
