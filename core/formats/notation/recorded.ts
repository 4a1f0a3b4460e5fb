import { type Dialect, parse } from './expressions';
import type { Scanner } from './scanner';
import { type Expression, ExpressionError, integerLiteral } from '../../model/expression';
import { scanType } from './type-names';

/** `x!0@2` is thread 0's second instance of `x`; `#1` numbers a value of it. Kani's constants end in `AllocId(4)`. */
const symbol =
  /[A-Za-z_$\x80-\xff][\w$#'\x80-\xff]*(?:::[\w$#]+)*(?:(?<=AllocId)\(\d+\))?(?:![0-9]+)?(?:@[0-9]+)?(?:#[0-9]+)?/y;
const integer = /(-?\d+)(u?l{0,2})(?![\w.])/y;

const dialect: Dialect = {
  encoding: 'latin1',
  // CBMC never puts a lone variable in parentheses.
  isType: () => true,
  name: (scanner) => scanner.match(symbol)?.[0],
  primary(scanner, expression) {
    const [, digits, suffix] = scanner.match(integer) ?? [];
    if (digits) return integerLiteral(BigInt(digits), suffix);
    if (scanner.take('{')) return aggregate(scanner, expression);
    if (scanner.take('/*enum*/')) {
      const name = scanner.match(symbol)?.[0];
      return name ? { kind: 'enumerator', name } : expression();
    }
    const float = scanner.match(/[+-](?:NAN|INFINITY|NaN|inf)\b|-[\d.]+(?:e[+-]?\d+)?[fl]?/y)?.[0];
    if (float) return { kind: 'float', text: float.toLowerCase() };
    if (scanner.match(/INVALID(-\d+)?\b/y)) return { kind: 'name', name: 'INVALID' };
    if (scanner.match(/byte_extract_(?:little|big)_endian\(/y)) return extract(scanner, expression);
    return scanner.sees(/\(?sizeof\(/y) && scanner.attempt(() => annotatedSize(scanner));
  },
};

/** Parses a target or a value of a trace. What cannot be read becomes `unreadable`, as far in as possible. */
export function parseRecorded(text: string): Expression {
  try {
    return parse(text, dialect);
  } catch (error) {
    if (error instanceof ExpressionError) return { kind: 'unreadable' };
    throw error;
  }
}

function aggregate(scanner: Scanner, expression: () => Expression): Expression {
  const items: Expression[] = [];
  const sparse = new Map<bigint, Expression>();
  const fields = new Map<string, Expression>();
  while (!scanner.take('}')) {
    const name = scanner.match(/\.([^=\s]+)=/y)?.[1];
    const index = scanner.take('[') ? expression() : undefined;
    if (index) scanner.expect(']=');
    const item = scanner.attempt(() => {
      const read = expression();
      return ',}'.includes(scanner.peek() || ' ') ? read : undefined;
    });
    if (!item) scanner.skipTo(',}');
    scanner.take(',');
    const value = item ?? { kind: 'unreadable' };
    if (name) fields.set(unused(name, fields), value);
    else if (index) sparse.set(index.kind === 'integer' ? index.value : -1n, value);
    else items.push(value);
  }
  if (fields.size > 0) return { kind: 'fields', fields };
  return sparse.size > 0 ? { kind: 'sparse', items: sparse } : { kind: 'list', items };
}

function extract(scanner: Scanner, expression: () => Expression): Expression {
  const base = expression();
  scanner.expect(',');
  const offset = expression();
  scanner.expect(',');
  const type = scanType(scanner);
  scanner.expect(')');
  return { kind: 'extract', base, offset, type };
}

/** A constant that came from `sizeof` is written as a formula, with its value in a comment after it. */
function annotatedSize(scanner: Scanner): Expression | undefined {
  const [, formula = '', digits = '', suffix] = scanner.match(/([^/]*)\/\*(-?\d+)(u?l{0,2})\*\//y) ?? [];
  const balanced = formula.split('(').length === formula.split(')').length;
  return digits && balanced ? integerLiteral(BigInt(digits), suffix) : undefined;
}

const unused = (name: string, taken: Map<string, unknown>): string =>
  taken.has(name) ? unused(`${name}'`, taken) : name;
