import type { TypeSyntax } from '../../model/type-syntax';
import { Scanner } from './scanner';

const qualifiers = /(?:(?:const|volatile|restrict|__restrict|_Atomic)\b\s*)+/y;
const keyword =
  /(?:(?:un)?signed|char|short|int|long|float|double|void|_Bool|bool|__int128)\b|__CPROVER_bitvector\[\d+\]/y;
const tag = /(struct|union|enum|class)\b/y;
const word = /[A-Za-z_$\x80-\uffff][\w$#\x80-\uffff]*(?:-union)?(?:::[\w$#-]+)*/y;
const innerDeclarator = /\((?=\s*[*&])/y;

/** Whether the text at the cursor can only be the start of a type. */
export const startsType = (scanner: Scanner): boolean => [qualifiers, keyword, tag].some((p) => scanner.sees(p));

/** A type as a trace names it. One that cannot be read keeps its text as its name. */
export function parseRecordedType(text: string): TypeSyntax {
  const scanner = new Scanner(text);
  const type = scanner.attempt((): TypeSyntax => {
    const base = scanType(scanner);
    return scanner.take(':') ? { kind: 'bit-field', base, width: scanner.match(/\d+/y)?.[0] ?? '' } : base;
  });
  return type && scanner.peek() === '' ? type : { kind: 'name', name: text };
}

/** Reads a type such as `const struct node *[4]`. */
export function scanType(scanner: Scanner): TypeSyntax {
  const base: TypeSyntax = { kind: 'name', name: scanSpecifier(scanner) };
  return scanDeclarator(scanner).reduce((type, derive) => derive(type), base as TypeSyntax);
}

function scanSpecifier(scanner: Scanner): string {
  scanner.match(qualifiers);
  const kind = scanner.match(tag)?.[1]?.replace('class', 'struct');
  if (kind) {
    const name = scanner.match(word)?.[0];
    if (scanner.take('{')) {
      scanner.skipTo('}');
      scanner.expect('}');
    }
    return name ? `${kind} ${name}` : kind;
  }
  const words: string[] = [];
  for (let found = scanner.match(keyword); found; found = scanner.match(keyword)) {
    words.push(found[0]);
    scanner.match(qualifiers);
  }
  return words.join(' ') || (scanner.match(word)?.[0] ?? scanner.fail('a type'));
}

type Derivation = (from: TypeSyntax) => TypeSyntax;

/** The derivations of an abstract declarator, in the order in which they apply to the base type. */
function scanDeclarator(scanner: Scanner): Derivation[] {
  const prefixes: Derivation[] = [];
  for (scanner.match(qualifiers); '*&'.includes(scanner.peek() || ' '); scanner.match(qualifiers)) {
    const reference = scanner.match(/\*|&&?/y)?.[0] !== '*';
    scanner.checkChain(prefixes.push((target) => ({ kind: 'pointer', target, reference })));
  }
  let inner: Derivation[] = [];
  if (scanner.match(innerDeclarator)) {
    inner = scanner.nested(() => scanDeclarator(scanner));
    scanner.expect(')');
  }
  const suffixes: Derivation[] = [];
  for (let open = scanner.match(/[[(]/y)?.[0]; open; open = scanner.match(/[[(]/y)?.[0]) {
    const inside = scanner.skipTo(open === '[' ? ']' : ')');
    scanner.position++;
    const derive: Derivation = (from) =>
      open === '[' ? { kind: 'array', element: from, length: inside || undefined } : { kind: 'function', result: from };
    scanner.checkChain(suffixes.unshift(derive));
  }
  return [...prefixes, ...suffixes, ...inner];
}
