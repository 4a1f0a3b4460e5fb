// Preprocessed C as tokens that can be changed in place, and written out again on their own lines.

export interface Token {
  readonly text: string;
  readonly file: string;
  readonly line: number;
  readonly isSystems: boolean;
  /** The checks that `#pragma CPROVER check disable` has turned off here. */
  readonly unchecked: readonly string[];
  /** The compiler's own pragmas that stand before it. */
  readonly pragmas: string;
  /** For an opening bracket, the index of the closing one. */
  closer: number;
  /** What is written for it. */
  output: string;
}

/** The indexes of some tokens, both included. */
export interface Range {
  first: number;
  last: number;
}

const lexeme =
  /(?:u8|[uUL])?(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\.?\d(?:[eEpP][+-]|[\w.])*|[\w$\\\u0080-\uffff]+|==>|\.\.\.|<<=|>>=|->|\+\+|--|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|\S/g;
const nothing: Token = {
  text: '',
  file: '',
  line: 0,
  isSystems: false,
  unchecked: [],
  pragmas: '',
  closer: 0,
  output: '',
};

export const isWord = (text: string): boolean => /^[A-Za-z_$\\\u0080-\uffff][^'"]*$/.test(text);

export class Tokens {
  readonly all: Token[] = [];

  constructor(preprocessed: string) {
    const [open, outer]: [Token[], string[][]] = [[], []];
    let [file, line, isSystems, pragmas, unchecked] = ['', 1, false, '', [] as string[]];
    for (const code of preprocessed.split('\n')) {
      const [, number, name, flags = ''] = /^# (\d+) (".*")([ \d]*)/.exec(code) ?? [];
      if (name) {
        [file, line, isSystems] = [name, Number(number), flags.includes('3')];
        continue;
      }
      const [, verb, check = ''] = /^\s*#\s*pragma CPROVER check (\w+)(?: "(.*)")?/.exec(code) ?? [];
      if (verb === 'push') outer.push(unchecked);
      else if (verb === 'pop') unchecked = outer.pop() ?? [];
      else if (verb) unchecked = verb === 'disable' ? [...unchecked, check] : unchecked.filter((one) => one !== check);
      else if (/^\s*#\s*pragma\s+pack/.test(code)) pragmas += `${code}\n`;
      for (const text of /^\s*#/.test(code) ? [] : (code.match(lexeme) ?? [])) {
        const token = { text, file, line, isSystems, unchecked, pragmas, closer: Infinity, output: text };
        if (/^[([{]$/.test(text)) open.push(token);
        else if (/^[)\]}]$/.test(text)) (open.pop() ?? token).closer = this.all.length;
        this.all.push(token);
        pragmas = '';
      }
      line++;
    }
  }

  at(index: number): Token {
    return this.all[index] ?? { ...nothing };
  }

  text(index: number): string {
    return this.all[index]?.text ?? '';
  }

  /** The index after a token or, if that is an opening bracket, after its group. */
  after(index: number): number {
    return Math.min(this.all.length, (/^[([{]$/.test(this.text(index)) ? this.at(index).closer : index) + 1);
  }

  in({ first, last }: Range): Token[] {
    return this.all.slice(first, last + 1);
  }

  /** The parts of a range between separators that are in no brackets. */
  split({ first, last }: Range, separator: string): Range[] {
    const parts: Range[] = [];
    let start = first;
    for (let at = first; at <= last; at = this.after(at)) {
      if (this.text(at) !== separator) continue;
      parts.push({ first: start, last: at - 1 });
      start = at + 1;
    }
    return start <= last ? [...parts, { first: start, last }] : parts;
  }

  inside(opener: number): Range {
    return { first: opener + 1, last: this.after(opener) - 2 };
  }

  /** What a range has become, on one line. */
  code(range: Range): string {
    return this.in(range)
      .map(({ output }) => output)
      .join(' ');
  }

  /** The arguments that name a token's place in a report. */
  place(index: number): string {
    return `${this.at(index).file}, ${this.at(index).line}`;
  }

  /** What is wrapped later comes outside. */
  wrap({ first, last }: Range, before: string, after: string): void {
    this.at(first).output = `${before} ${this.at(first).output}`;
    this.at(last).output += ` ${after}`;
  }

  replace(range: Range, code: string): void {
    for (const token of this.in(range)) token.output = '';
    this.at(range.first).output = code;
  }

  write(): string {
    const parts: string[] = [];
    let [file, line] = ['', 0];
    for (const token of this.all) {
      if (token.pragmas) parts.push(`\n${token.pragmas}`);
      if (token.pragmas) file = '';
      if (!token.output) continue;
      const gap = token.line - line;
      const isNear = token.file === file && gap >= 0 && gap < 8;
      parts.push(isNear ? '\n'.repeat(gap) || ' ' : `\n# ${token.line} ${token.file}\n`, token.output);
      ({ file, line } = token);
    }
    return `${parts.join('')}\n`;
  }
}

export const just = (index: number): Range => ({ first: index, last: index });
