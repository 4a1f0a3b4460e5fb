// Contract clauses in source text. No grammar knows them, and projects put them behind macros of their own.

export const commentOrLiteral = /\/\/.*|\/\*[^]*?\*\/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/;
export const notCode = new RegExp(String.raw`${commentOrLiteral.source}|^[ \t]*#(?:\\\r?\n|/\*[^]*?\*/|.)*`, 'gm');
const builtIn = /^(__CPROVER_(requires|ensures|assigns|frees|loop_invariant|decreases)|__contract__|__loop__)$/;
/** What a macro for a clause is likely to be called, where its definition is not at hand. */
const likely =
  /^(requires|ensures|assigns|frees|(loop_?)?[iI]nvariant|decreases|([A-Z_]+_)?(REQUIRES|ENSURES|ASSIGNS|FREES|INVARIANT|DECREASES))$/;
const definition = /^[ \t]*#[ \t]*define[ \t]+(\w+)(?:\([^)]*\))?(?:[ \t]|\\\r?\n)+(\w+)/gm;

const blank = (text: string): string => text.replace(/[^\r\n]/g, ' ');

interface Clause {
  start: number;
  end: number;
  kind: 'clause' | 'guess' | 'quantifier';
  /** The name before the parentheses that it follows: a function's, or the keyword of a loop. */
  owner?: string;
}

/** The macros of some texts that stand for clauses, directly or through one another. */
export function clauseMacrosIn(texts: Iterable<string>): Set<string> {
  const definitions = [...texts].flatMap((text) => [...text.matchAll(definition)]);
  const macros = new Set<string>();
  for (let size = -1; size < macros.size;) {
    size = macros.size;
    for (const [, name = '', first = ''] of definitions) if (builtIn.test(first) || macros.has(first)) macros.add(name);
  }
  return macros;
}

/** The offset after the bracket that closes the one at `start`. */
function endOf(code: string, start: number): number | undefined {
  for (let [at, depth] = [start, 0]; at < code.length; at++) {
    if (code[at] === '(' || code[at] === '{') depth++;
    else if ((code[at] === ')' || code[at] === '}') && --depth === 0) return at + 1;
  }
  return undefined;
}

function clausesIn(text: string, macros: ReadonlySet<string>): Clause[] {
  const code = text.replace(notCode, blank);
  const tokens = /\b(__CPROVER_(?:forall|exists)\s*\{)|(?:\b(\w+)\s*)?\(|\)/g;
  const clauses: Clause[] = [];
  const open: (string | undefined)[] = [];
  let last: { name?: string; end: number } = { end: 0 };
  for (let found; (found = tokens.exec(code));) {
    const { 0: token, 1: quantifier, 2: name = '', index: start } = found;
    if (token === ')') {
      last = { name: open.pop(), end: start + 1 };
      continue;
    }
    const owner = name && last.name && !code.slice(last.end, start).trim() ? last.name : undefined;
    const isKnown = builtIn.test(name) || macros.has(name);
    const end = quantifier || isKnown || owner ? endOf(code, tokens.lastIndex - 1) : undefined;
    // A call in the body of an `if` follows parentheses too, but no block and no further clause follows it.
    const isGuess = end && owner && owner !== 'if' && likely.test(name) && /^\s*[{\w]/.test(code.slice(end, end + 200));
    if (end && (quantifier || isKnown || isGuess)) {
      clauses.push({ start, end, owner, kind: quantifier ? 'quantifier' : isKnown ? 'clause' : 'guess' });
      [tokens.lastIndex, last] = [end, { name: owner, end }];
    } else open.push(name === '__attribute__' ? owner : name);
  }
  return clauses;
}

const hint =
  /__CPROVER_(?:requires|ensures|assigns|frees|loop_invariant|decreases|forall|exists)|__contract__|__loop__/;
const mayGuess = /\)\s*\w*(?:requires|ensures|assigns|frees|invariant|decreases)\s*\(/i;

/** Clauses and quantifiers derail the grammars, so they are blanked, except in directives; every offset stays. */
export function withoutContracts(text: string): string {
  if (!hint.test(text) && !mayGuess.test(text)) return text;
  let result = '';
  for (const { start, end, kind } of clausesIn(text, clauseMacrosIn([text]))) {
    const spaces = blank(text.slice(start, end));
    result += text.slice(result.length, start) + (kind === 'quantifier' ? `1${spaces.slice(1)}` : spaces);
  }
  return result + text.slice(result.length);
}

/** By text. Between two keystrokes, all texts but one are the same. */
const scanned = new Map<string, { macros: string; owners: string[] }>();
const mostScanned = 300;

/** The functions that some texts declare or define with clauses. Conditionals are ignored. */
export function functionsWithClauses(texts: readonly string[]): Set<string> {
  if (!texts.some((text) => hint.test(text))) return new Set();
  if (scanned.size > mostScanned) scanned.clear();
  const macros = clauseMacrosIn(texts);
  const key = [...macros].join();
  for (const text of texts.filter((one) => scanned.get(one)?.macros !== key)) {
    const owners = clausesIn(text, macros).flatMap(({ kind, owner }) => (kind === 'clause' && owner) || []);
    scanned.set(text, { macros: key, owners });
  }
  return new Set(texts.flatMap((text) => scanned.get(text)?.owners ?? []));
}
