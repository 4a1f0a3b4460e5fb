// The expressions within a piece of C, Java or Rust, for quoting. It need not be whole, and may have macros.

export interface Subexpression {
  text: string;
  /** A binary operator, a prefix with `u` before it, `[]`, `()`, `.`, `cast`, `group`, or nothing for a word. */
  operator: string;
  parts: Subexpression[];
}

const tokenPattern =
  /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\])*"|'(?:\\.[^']*|[^'\\])'|\d\w*(?:\.\d\w*)?|[\p{L}_$][\p{L}\w$]*(?:::[\w$]+)*(?:!(?=[([]))?|==>|->|=>|\.\.=?|\+\+|--|&&|\|\||(?:<<|>>>?|[-+*/%&|^<>=!])=?|\S/gu;

export const tokensOf = (text: string): string[] => (text.match(tokenPattern) ?? []).filter((one) => !isComment(one));
const isComment = (token: string): boolean => /^\/[/*]/.test(token);

const levels = [
  '= += -= *= /= %= &= |= ^= <<= >>= >>>=',
  '.. ..=',
  '? :',
  '==>',
  '||',
  '&&',
  '|',
  '^',
  '&',
  '== !=',
  '< <= > >= instanceof',
  '<< >> >>>',
  '+ -',
  '* / %',
  'as',
];
const precedence = new Map(levels.flatMap((level, index) => level.split(' ').map((operator) => [operator, index])));
const keyword = /^(if|else|while|for|do|switch|case|return|let|mut|match|in|unsafe|throw|assert)$/;
const typeName = /^\((\w+ )*(void|char|byte|short|int|long|float|double|(un)?signed|\w+_t|\w+ ?\*)[ *]*(const)? ?\)$/;
const closers: Record<string, string | undefined> = { '(': ')', '[': ']' };
const mostTokens = 2000;

/** Each before its own parts. */
export function subexpressionsOf(code: string): Subexpression[] {
  const tokens = [...code.matchAll(tokenPattern)].filter(([text]) => !isComment(text));
  const all = new Set(tokens.length > mostTokens ? [] : new Splitter(code, tokens).sequence());
  for (const { parts } of all) for (const part of parts) all.add(part);
  return [...all];
}

export const ungrouped = (one: Subexpression): Subexpression =>
  one.operator === 'group' && one.parts.length === 1 && one.parts[0] ? ungrouped(one.parts[0]) : one;

class Splitter {
  #at = 0;

  constructor(
    private readonly code: string,
    private readonly tokens: RegExpExecArray[],
  ) {}

  /** Passes over whatever begins no expression. */
  sequence(closer?: string): Subexpression[] {
    const found: Subexpression[] = [];
    while (this.#next && this.#next !== closer) {
      const isHead = /^(if|while|for|switch)$/.test(this.tokens[this.#at - 1]?.[0] ?? '');
      const one = this.#binary(0, isHead);
      if (one) found.push(one);
      else this.#at++;
    }
    this.#at++;
    return found;
  }

  get #next(): string {
    return this.tokens[this.#at]?.[0] ?? '';
  }

  #binary(lowest: number, isHead = false): Subexpression | undefined {
    const start = this.#at;
    let left = this.#unary(isHead);
    for (let level; left && (level = precedence.get(this.#next) ?? -1) >= lowest;) {
      const operator = this.#next;
      this.#at++;
      const right = this.#binary(level === 0 ? 0 : level + 1);
      if (!right) break;
      left = this.#made(start, operator, left, right);
    }
    return left;
  }

  #unary(isHead = false): Subexpression | undefined {
    const [start, token] = [this.#at, this.#next];
    if (/^([-+!~*&]|\+\+|--|new)$/.test(token)) {
      this.#at++;
      const operand = this.#unary();
      if (!operand) this.#at = start;
      return operand && this.#made(start, `u${token}`, operand);
    }
    if (!/^[\p{L}\w$"'(]/u.test(token) || keyword.test(token)) return undefined;
    this.#at++;
    const first = token === '(' ? this.#made(start, 'group', ...this.sequence(')')) : this.#made(start, '');
    const isFollowed = /^[\p{L}\w$("]/u.test(this.#next) && !precedence.has(this.#next);
    if (token === '(' && isHead && isFollowed) return first;
    const isCast =
      token === '(' && (typeName.test(first.text) || (isFollowed && /^\([\w.<>[\] ]+\)$/.test(first.text)));
    const operand = isCast && this.#unary();
    return operand ? this.#made(start, 'cast', first, operand) : this.#postfixed(start, first);
  }

  #postfixed(start: number, first: Subexpression): Subexpression {
    for (let left = first; ;) {
      const [token, closer] = [this.#next, closers[this.#next]];
      if (!closer && !/^(\.|->|\+\+|--)$/.test(token)) return left;
      this.#at += token === '.' || token === '->' ? 2 : 1;
      left = closer
        ? this.#made(start, token + closer, left, ...this.sequence(closer))
        : this.#made(start, token === '->' ? '.' : token, left);
    }
  }

  #made(start: number, operator: string, ...parts: Subexpression[]): Subexpression {
    const own = this.tokens.slice(start, this.#at);
    const text = own
      .map(({ 0: token, index }, at) => {
        const before = own[at - 1];
        const isApart = before && this.code.slice(before.index + before[0].length, index) !== '';
        return isApart && !closers[before[0]] && !/^[)\]]$/.test(token) ? ` ${token}` : token;
      })
      .join('');
    return { text, operator, parts };
  }
}
