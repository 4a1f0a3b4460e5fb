import { isWord, type Range, type Tokens } from './tokens';

export interface Declaration extends Range {
  /** The words before its first declarator that are in no brackets, by their indexes. */
  specifiers: number[];
  declarators: Declarator[];
  body?: Range;
}

/** Its range ends before any clause or initialiser. */
export interface Declarator extends Range {
  name: string;
  nameAt: number;
  /** The bracket that opens a function's parameters. */
  parameters?: number;
  clauses: Clause[];
  initialiser?: Range;
}

/** A clause of a contract, such as `requires`. Its range has the keyword and the brackets. */
export interface Clause extends Range {
  kind: string;
}

const oneOf = (words: string): RegExp => new RegExp(`^(${words.replaceAll(' ', '|')})$`);
const qualifier = oneOf(
  '_*(const|volatile|restrict|inline)_* static extern typedef register auto _Noreturn _Atomic __extension__ _Thread_local __thread __CPROVER_thread_local _Nonnull _Nullable',
);
const basic = oneOf(
  'void char short int long float double _*signed_* unsigned _Bool _Complex __int128 __u?int128_t __auto_type __builtin_va_list __CPROVER_(bool|s?size_t)',
);
export const annotation = oneOf('__attribute(__)? _*asm_* _Alignas __declspec');
const computed = oneOf('_*typeof_* _Atomic');
const tagged = oneOf('struct union enum');
const clause = /^__CPROVER_(requires|ensures|assigns|frees|loop_invariant|decreases)$/;

/** Reads declarations, and keeps track of the names of types, without which C cannot be parsed. */
export class Declarations {
  constructor(
    private readonly tokens: Tokens,
    private readonly types = new Set<string>(),
  ) {}

  /** One whose names do not outlast it. */
  inner(): Declarations {
    return new Declarations(this.tokens, new Set(this.types));
  }

  beginsAt(index: number): boolean {
    const text = this.tokens.text(index);
    if (text === '__extension__') return this.beginsAt(index + 1);
    if (/^__attribute/.test(text)) return this.beginsAt(this.tokens.after(index + 1));
    return this.types.has(text) || [qualifier, basic, computed, tagged, /^_Alignas$/].some((kind) => kind.test(text));
  }

  /** @param end the last index that it may reach */
  read(first: number, end = this.tokens.all.length - 1): Declaration {
    const { tokens } = this;
    const [specifiers, start] = this.#specifiers(first);
    const declaration: Declaration = { first, last: start, specifiers, declarators: [] };
    for (let at = start; at <= end; at++) {
      const [declarator, next] = this.#declarator(at, end);
      if (declarator) declaration.declarators.push(declarator);
      declaration.last = Math.min((at = next), end);
      if (tokens.text(at) === '{') declaration.body = { first: at, last: (declaration.last = tokens.after(at) - 1) };
      if (tokens.text(at) !== ',') break;
    }
    const isType = specifiers.some((index) => tokens.text(index) === 'typedef');
    for (const { name } of declaration.declarators) this.types[isType ? 'add' : 'delete'](name);
    return declaration;
  }

  parametersOf({ parameters }: Declarator): Declaration[] {
    const parts = parameters === undefined ? [] : this.tokens.split(this.tokens.inside(parameters), ',');
    return parts.map(({ first, last }) => this.read(first, last)).filter(({ declarators }) => declarators.length > 0);
  }

  clausesAt(first: number): Clause[] {
    const kind = clause.exec(this.tokens.text(first))?.[1];
    const next = this.tokens.after(first + 1);
    return kind ? [{ kind, first, last: next - 1 }, ...this.clausesAt(next)] : [];
  }

  #specifiers(first: number): [number[], number] {
    const { tokens } = this;
    const words: number[] = [];
    const pastAnnotations = (at: number): number =>
      annotation.test(tokens.text(at)) ? pastAnnotations(tokens.after(at + 1)) : at;
    let [at, hasType] = [pastAnnotations(first), false];
    for (; ; at = pastAnnotations(at)) {
      const [text, next] = [tokens.text(at), tokens.text(at + 1)];
      const isComputed = computed.test(text) && next === '(';
      // The compiler has types of its own, such as `_Float128`.
      const isNamed = !hasType && isWord(text) && (this.types.has(text) || next === '*' || isWord(next));
      if (!isComputed && !isNamed && ![qualifier, basic, tagged].some((kind) => kind.test(text))) return [words, at];
      words.push(at++);
      hasType ||= isComputed || !qualifier.test(text);
      if (isComputed) at = tokens.after(at);
      if (!tagged.test(text)) continue;
      at = pastAnnotations(at);
      if (isWord(tokens.text(at))) at++;
      if (tokens.text(at) === '{') at = tokens.after(at);
    }
  }

  #declarator(first: number, end: number): [Declarator | undefined, number] {
    const { tokens } = this;
    const upTo = (from: number, stop: RegExp): number => {
      let at = from;
      while (at <= end && !stop.test(tokens.text(at)) && !clause.test(tokens.text(at))) at = tokens.after(at);
      return at;
    };
    const last = upTo(first, /^[,;={]$/) - 1;
    const clauses = this.clausesAt(last + 1);
    const sign = upTo((clauses.at(-1)?.last ?? last) + 1, /^[,;={]$/);
    const next = tokens.text(sign) === '=' ? upTo(sign, /^[,;]$/) : sign;
    let nameAt = first;
    for (let text; (text = tokens.text(nameAt)) && nameAt <= last; nameAt++) {
      if (annotation.test(text)) nameAt = tokens.after(nameAt + 1) - 1;
      else if (text !== '*' && text !== '(' && !qualifier.test(text)) break;
    }
    if (nameAt > last || !isWord(tokens.text(nameAt))) return [undefined, next];
    const opener = nameAt + (tokens.text(nameAt - 1) === '(' && tokens.text(nameAt + 1) === ')' ? 2 : 1);
    const parameters = tokens.text(opener) === '(' ? opener : undefined;
    const initialiser = next > sign ? { first: sign + 1, last: next - 1 } : undefined;
    return [{ first, last, name: tokens.text(nameAt), nameAt, parameters, clauses, initialiser }, next];
  }
}

export const specifies = (tokens: Tokens, { specifiers }: Declaration, word: string): boolean =>
  specifiers.some((index) => tokens.text(index) === word);
