import { ExpressionError } from '../../model/expression';

const deepestExpression = 200;

/** A cursor over text. Patterns must be sticky. */
export class Scanner {
  position = 0;
  #depth = 0;

  constructor(readonly text: string) {}

  /** The next character that is not a space. */
  peek(): string {
    while (this.text.charCodeAt(this.position) <= 32) this.position++;
    return this.text[this.position] ?? '';
  }

  sees(pattern: RegExp): RegExpExecArray | undefined {
    this.peek();
    pattern.lastIndex = this.position;
    return pattern.exec(this.text) ?? undefined;
  }

  match(pattern: RegExp): RegExpExecArray | undefined {
    const found = this.sees(pattern);
    if (found) this.position += found[0].length;
    return found;
  }

  take(token: string): boolean {
    const found = this.peek() !== '' && this.text.startsWith(token, this.position);
    if (found) this.position += token.length;
    return found;
  }

  expect(token: string): void {
    if (!this.take(token)) this.fail(`"${token}"`);
  }

  fail(expected: string): never {
    const found = this.peek() ? `"${this.text.slice(this.position, this.position + 20)}"` : 'the end';
    throw new ExpressionError(`Expected ${expected} but found ${found}.`);
  }

  /** Runs a parse that may recurse, short of overflowing the stack. */
  nested<T>(parse: () => T): T {
    try {
      this.#depth++;
      this.checkChain(0);
      return parse();
    } finally {
      this.#depth--;
    }
  }

  /** A chain such as `a.b.c` needs no recursion to parse, but its tree is as deep as it is long. */
  checkChain(length: number): void {
    if (this.#depth + length > deepestExpression) {
      throw new ExpressionError(`The expression is nested deeper than the limit of ${deepestExpression} levels.`);
    }
  }

  /** Tries a parse, and goes back if it fails. */
  attempt<T>(parse: () => T | undefined): T | undefined {
    const start = this.position;
    try {
      const result = parse();
      if (result !== undefined) return result;
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
    }
    this.position = start;
    return undefined;
  }

  /** Moves to the first of `stops` outside brackets and literals, and returns what it passed. */
  skipTo(stops: string): string {
    const start = this.position;
    for (let depth = 0, next = this.peek(); depth > 0 || !stops.includes(next || ' '); next = this.peek()) {
      if (next === '') this.fail(`"${stops.at(-1)}"`);
      if ('([{'.includes(next)) depth++;
      if (')]}'.includes(next)) depth--;
      if (!this.match(quoted)) this.position++;
    }
    return this.text.slice(start, this.position).trim();
  }
}

const quoted = /"(?:\\.|[^"\\])*"|'(?:\\.[0-9a-f]*|[^'\\])'/y;
