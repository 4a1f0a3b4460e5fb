// The statements and expressions of GNU C and of CBMC's additions. Tree-sitter cannot tell a cast from a product, as it
// knows no names of types, and code that is compiled must not rest on a guess.
import type { Clause, Declaration, Declarations } from './declarations';
import { isWord, type Range, type Tokens } from './tokens';

export interface Node extends Range {
  /** What is `fixed` is not evaluated, or must stay constant. */
  kind:
    | 'name'
    | 'fixed'
    | 'brackets'
    | 'prefix'
    | 'postfix'
    | 'cast'
    | 'binary'
    | 'assignment'
    | 'conditional'
    | 'call'
    | 'index'
    | 'member'
    | 'quantifier'
    | 'list'
    | 'statement'
    | 'declaration'
    | 'loop';
  /** The index of its operator or keyword, and the text of that. */
  at: number;
  operator: string;
  parts: Node[];
  parent?: Node;
  declaration?: Declaration;
  /** A loop's clauses, and the tokens of its condition. */
  clauses?: Clause[];
  condition?: Range;
}

export class ParseError extends Error {}

const levels = ['==>', '||', '&&', '|', '^', '&', '== !=', '< > <= >=', '<< >>', '+ -', '* / %'];
const levelOf = new Map(levels.flatMap((level, index) => level.split(' ').map((one) => [one, index] as const)));
const takesTypes = /^(_Generic|_Static_assert|__builtin_(va_arg|offsetof|types_compatible_p|choose_expr|constant_p))$/;

export class Parser {
  constructor(
    private readonly tokens: Tokens,
    private readonly declarations: Declarations,
    private next: number,
  ) {}

  statement(): Node {
    const { tokens } = this;
    const [first, word] = [this.next, this.#text];
    const made = (...parts: Node[]): Node => this.#node('statement', first, first, parts);
    if (isWord(word) && (word === 'case' || tokens.text(first + 1) === ':')) {
      this.#skipPast(':');
      return this.#text === '}' ? made() : made(this.statement());
    }
    if (this.declarations.beginsAt(first)) return this.#declaration();
    if (/^(for|while|do)$/.test(word)) return this.#loop();
    if (this.#take('{')) {
      const parts: Node[] = [];
      while (!this.#take('}')) parts.push(this.statement());
      return made(...parts);
    }
    if (this.#take('if') || this.#take('switch'))
      return made(
        this.#primary(),
        this.statement(),
        ...(word === 'if' && this.#take('else') ? [this.statement()] : []),
      );
    if (/^(;|goto|break|continue|_*asm_*|__attribute__|__label__)$/.test(word)) {
      this.#skipPast(';');
      return made();
    }
    this.#take('return');
    return made(...this.#upTo(';'));
  }

  expression(): Node {
    let left = this.assignment();
    while (this.#text === ',') left = this.#node('binary', left.first, this.next++, [left, this.assignment()]);
    return left;
  }

  assignment(): Node {
    const left = this.#binary(0);
    const at = this.next;
    if (this.#take('?'))
      return this.#node('conditional', left.first, at, [left, ...this.#upTo(':'), this.assignment()]);
    if (!/^([-+*/%&|^]|<<|>>)?=$/.test(this.#text)) return left;
    return this.#node('assignment', left.first, this.next++, [left, this.assignment()]);
  }

  #declaration(): Node {
    const declaration = this.declarations.read(this.next);
    const isFixed = declaration.specifiers.some((index) => this.tokens.text(index) === 'static');
    const parts = declaration.declarators.flatMap(({ initialiser }) => {
      if (!initialiser || isFixed) return [];
      this.next = initialiser.first;
      return this.#initialiser();
    });
    this.next = declaration.last + 1;
    return Object.assign(this.#node('declaration', declaration.first, declaration.first, parts), { declaration });
  }

  #initialiser(): Node {
    const first = this.next;
    if (!this.#take('{')) return this.assignment();
    const parts: Node[] = [];
    for (; !this.#take('}'); this.#take(',')) {
      if (this.#text === '.' || this.#text === '[') this.#skipPast('=');
      parts.push(this.#initialiser());
    }
    return this.#node('list', first, first, parts);
  }

  #loop(): Node {
    const [first, word] = [this.next, this.tokens.text(this.next++)];
    const [parts, clauses]: [Node[], Clause[]] = [[], []];
    const takeClauses = (): void => {
      clauses.push(...this.declarations.clausesAt(this.next));
      this.next = Math.max(this.next, (clauses.at(-1)?.last ?? 0) + 1);
    };
    takeClauses();
    if (word === 'do') parts.push(this.statement());
    if (word === 'do') this.#expect('while');
    this.#expect('(');
    if (word === 'for') parts.push(this.statement());
    const start = this.next;
    parts.push(...this.#upTo(word === 'for' ? ';' : ')'));
    const condition = { first: start, last: this.next - 2 };
    if (word === 'for') parts.push(...this.#upTo(')'));
    takeClauses();
    if (word === 'do') this.#expect(';');
    else parts.push(this.statement());
    return Object.assign(this.#node('loop', first, first, parts), { clauses, condition });
  }

  #binary(least: number): Node {
    let left = this.#unary();
    for (let level; (level = levelOf.get(this.#text) ?? -1) >= least;)
      left = this.#node('binary', left.first, this.next++, [left, this.#binary(level && level + 1)]);
    return left;
  }

  #unary(): Node {
    const { tokens } = this;
    const [first, word] = [this.next, this.#text];
    const hasType = (at: number): boolean => tokens.text(at) === '(' && this.declarations.beginsAt(at + 1);
    if (/^(sizeof|_Alignof|__alignof(__)?)$/.test(word)) {
      if (hasType(++this.next) && tokens.text(tokens.after(this.next)) !== '{') this.next = tokens.after(this.next);
      else this.#unary();
      return this.#node('fixed', first, first, []);
    }
    if (/^([-+*&!~]|\+\+|--|&&|__extension__|__real__|__imag__)$/.test(word))
      return this.#node('prefix', first, this.next++, [this.#unary()]);
    if (!hasType(first)) return this.#postfix(this.#primary());
    this.next = tokens.after(first);
    return this.#text === '{'
      ? this.#postfix(this.#node('list', first, first, [this.#initialiser()]))
      : this.#node('cast', first, first, [this.#unary()]);
  }

  #postfix(base: Node): Node {
    const at = this.next;
    const made = (kind: Node['kind'], ...parts: Node[]): Node =>
      this.#postfix(this.#node(kind, base.first, at, [base, ...parts]));
    if (this.#take('[')) return made('index', ...this.#upTo(']'));
    if (this.#take('++') || this.#take('--')) return made('postfix');
    if (this.#take('.') || this.#take('->')) return (this.next++, made('member'));
    if (!this.#take('(')) return base;
    const args: Node[] = [];
    for (; !this.#take(')'); this.#take(',')) args.push(this.assignment());
    return made('call', ...args);
  }

  #primary(): Node {
    const { tokens } = this;
    const [first, word] = [this.next, tokens.text(this.next++)];
    if (word === '(') {
      const inner = this.#text === '{' ? this.statement() : this.expression();
      this.#expect(')');
      return this.#node('brackets', first, first, [inner]);
    }
    if (/^__CPROVER_(forall|exists)$/.test(word)) {
      this.#expect('{');
      return this.#node('quantifier', first, first, [this.#declaration(), ...this.#upTo('}')]);
    }
    if (takesTypes.test(word)) this.next = tokens.after(this.next);
    else if (isWord(word)) return this.#node('name', first, first, []);
    else if (!/^\.?\d|['"]$/.test(word)) this.#fail(first);
    while (word.endsWith('"') && this.#text.endsWith('"')) this.next++;
    return this.#node('fixed', first, first, []);
  }

  /** The expression before a token, if there is one. */
  #upTo(end: string): Node[] {
    const parts = this.#text === end ? [] : [this.expression()];
    this.#expect(end);
    return parts;
  }

  #node(kind: Node['kind'], first: number, at: number, parts: Node[]): Node {
    const node = { kind, first, last: this.next - 1, at, operator: this.tokens.text(at), parts };
    for (const part of parts) part.parent = node;
    return node;
  }

  get #text(): string {
    return this.tokens.text(this.next);
  }

  #take(text: string): boolean {
    return this.#text === text && ++this.next > 0;
  }

  #expect(text: string): void {
    if (!this.#take(text)) this.#fail(this.next);
  }

  #skipPast(text: string): void {
    while (!this.#take(text)) this.next = this.#text ? this.tokens.after(this.next) : this.#fail(this.next - 1);
  }

  #fail(index: number): never {
    const { file, line, text } = this.tokens.at(index);
    throw new ParseError(`${file.slice(1, -1)}:${line} has "${text}" where C has none`);
  }
}
