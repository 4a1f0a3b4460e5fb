import { ExpressionError } from '../../../model/expression';

/** What follows the name in the `#define` of a macro, if the name is one. */
export type Lookup = (name: string) => string | undefined;

interface Token {
  text: string;
  isSpaced: boolean;
  /** The macros that it came out of, which it does not call again. */
  hidden: readonly string[];
}

const mostTokens = 100_000;
const deepestNesting = 200;
// A name with `::` or `@` is the debugger's own, and one token, so that no part of it is taken for a macro.
const tokenPattern =
  /(\s*)((?:u8|[uUL])?(?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|\.?\d(?:[eEpP][+-]|[\w.])*|(?:::)?[\p{L}\w$]+(?:::[\w$]+)*(?:@[\w./-]+:\d+(?:#\d+)?|@\w+)?|\.\.\.|->|##|\+\+|--|&&|\|\||(?:<<|>>|[-+*/%&|^<>=!])=?|\S)/guy;

const tokenize = (text: string): Token[] =>
  [...text.matchAll(tokenPattern)].map(([, space, text = '']) => ({ text, isSpaced: !!space, hidden: [] }));

const spell = (tokens: Token[]): string =>
  tokens.map(({ text, isSpaced }, index) => (index && isSpaced ? ` ${text}` : text)).join('');

const spaced = (tokens: Token[], isSpaced: boolean): Token[] =>
  tokens.map((token, index) => (index ? token : { ...token, isSpaced }));

/** Prosser's algorithm, on which the C standard's wording is based. */
export function expandMacros(text: string, lookup: Lookup): string {
  let budget = mostTokens;
  const spend = (count: number, depth = 0): void => {
    if ((budget -= count) < 0 || depth > deepestNesting)
      throw new ExpressionError('The macros in this expression expand to too much text. Watch a part of it.');
  };

  const expand = (tokens: Token[], depth: number): Token[] => {
    const [pending, done]: [Token[], Token[]] = [[...tokens].reverse(), []];
    for (let token = pending.pop(); token; token = pending.pop()) {
      const name = token.text;
      const definition = token.hidden.includes(name) ? undefined : lookup(name);
      const [, list, body = ''] = /^(?:\(([^)]*)\))?(.*)/s.exec(definition ?? '') ?? [];
      if (definition === undefined || (list !== undefined && pending.at(-1)?.text !== '(')) {
        done.push(token);
        continue;
      }
      const call = list === undefined ? undefined : takeArguments(name, list, pending);
      const hidden = [...token.hidden.filter((one) => call?.close.hidden.includes(one) ?? true), name];
      spend(1 + (call ? [...call.values.values()].flat().length : 0), depth + hidden.length);
      const result = substitute(tokenize(body), call, (argument) => expand(argument, depth + 1), spend);
      for (const one of spaced(result, token.isSpaced).reverse())
        pending.push({ ...one, hidden: one.hidden.length ? [...new Set([...one.hidden, ...hidden])] : hidden });
    }
    return done;
  };

  const tokens = expand(tokenize(text), 0);
  const joins = ({ text }: Token, before = ''): boolean => tokenize(before + text)[0]?.text !== before;
  if (budget === mostTokens) return text;
  return spell(tokens.map((one, index) => ({ ...one, isSpaced: one.isSpaced || joins(one, tokens[index - 1]?.text) })));
}

interface Call {
  values: Map<string, Token[]>;
  /** The parameter that takes the remaining arguments. */
  rest?: string;
  close: Token;
}

function takeArguments(name: string, list: string, pending: Token[]): Call {
  const parameters = list.split(',').map((one) => one.replace(/\s|\.\.\./g, '') || (list.trim() && '__VA_ARGS__'));
  const rest = list.includes('...') ? parameters.at(-1) : undefined;
  const values: Token[][] = [[]];
  pending.pop();
  for (let depth = 0, token = pending.pop(); token; token = pending.pop()) {
    if (token.text === '(') depth++;
    if (token.text === ')' && depth-- === 0) {
      if (rest && values.length === parameters.length - 1) values.push([]);
      if (values.length !== parameters.length || (!parameters[0] && values[0]?.length))
        throw new ExpressionError(`Wrong number of arguments for the macro ${name}(${list}).`);
      return { values: new Map(parameters.map((one, index) => [one, values[index] ?? []])), rest, close: token };
    }
    if (token.text === ',' && depth === 0 && !(rest && values.length === parameters.length)) values.push([]);
    else values.at(-1)?.push(token);
  }
  throw new ExpressionError(`Expected ")" after the arguments of the macro ${name}.`);
}

function substitute(
  body: Token[],
  call: Call | undefined,
  expand: (argument: Token[]) => Token[],
  spend: (count: number) => void,
): Token[] {
  const result: Token[] = [];
  for (let index = 0, token = body[0]; token; token = body[++index]) {
    if (token.text === '##') continue;
    if (token.text === '__VA_OPT__') throw new ExpressionError('A macro with __VA_OPT__ cannot be used here.');
    const left = body[index - 1]?.text === '##' ? result.pop() : undefined;
    const quoted = token.text === '#' ? call?.values.get(body[index + 1]?.text ?? '') : undefined;
    const value = call?.values.get(token.text);
    let tokens = value ? (left || body[index + 1]?.text === '##' ? value : expand(value)) : [token];
    if (quoted) {
      tokens = [{ ...token, text: `"${spell(quoted.map(escaped))}"` }];
      index++;
    }
    // An empty argument holds its place until the pasting is done.
    const [first = { ...token, text: '' }, ...others] = spaced(tokens, token.isSpaced);
    spend(tokens.reduce((sum, { text }) => sum + 1 + (text.length >> 3), left ? left.text.length >> 3 : 0));
    // GNU's `, ## __VA_ARGS__` drops the comma before no arguments, and pastes nothing.
    if (left?.text === ',' && token.text === call?.rest) result.push(...(first.text ? [left, ...tokens] : []));
    else result.push(left ? paste(left, first) : first, ...others);
  }
  return result.filter(({ text }) => text);
}

const escaped = (token: Token): Token =>
  /["']$/.test(token.text) ? { ...token, text: token.text.replace(/["\\]/g, '\\$&') } : token;

function paste(left: Token, right: Token): Token {
  const text = left.text + right.text;
  if (tokenize(text).length > 1) throw new ExpressionError(`A macro cannot paste "${left.text}" and "${right.text}".`);
  return { text, isSpaced: left.isSpaced, hidden: left.text && right.text ? [] : (left.text ? left : right).hidden };
}
