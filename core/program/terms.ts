// What can be said of terms and instructions without running them.
import type { Instruction, ProgramSymbol, Term, TermOf } from './program';
import type { Type } from './types';

export const primitive = (name: TermOf<'primitive'>['name'], ...operands: Term[]): Term => ({
  kind: 'primitive',
  name,
  operands,
});

export function operandsOf(term: Term): Term[] {
  switch (term.kind) {
    case 'unary':
    case 'convert':
      return [term.operand];
    case 'binary':
      return [term.left, term.right];
    case 'conditional':
      return [term.condition, term.then, term.otherwise];
    case 'field':
      return [term.base];
    case 'index':
      return [term.base, term.index];
    case 'view':
      return [term.base, term.offset];
    case 'span':
      return [term.pointer];
    case 'aggregate':
      return term.parts.map(({ value }) => value);
    case 'primitive':
      return term.operands;
    default:
      return [];
  }
}

/** The terms themselves and all within them, each once. */
export function within(terms: Iterable<Term>): Set<Term> {
  const found = new Set(terms);
  for (const term of found) for (const operand of operandsOf(term)) found.add(operand);
  return found;
}

/** What an instruction reads. Of a target, that is only the way to it. */
export const termsOf = ({ condition, assignments, calls }: Instruction): Term[] => [
  ...(condition ? [condition] : []),
  ...assignments.flatMap(({ target, value }) => [value, addressOf(target)]),
  ...calls.flatMap(({ args, through }) => (through ? [through, ...args] : args)),
];

export const quotedName = (name: string): Term => ({
  kind: 'quoted',
  access: { text: name, names: [name], members: [], route: 'direct' },
});

export const addressOf = (operand: Term): Term => ({ kind: 'unary', operator: '&', operand });

export const unconverted = (term: Term): Term => (term.kind === 'convert' ? unconverted(term.operand) : term);

const placeKinds = new Set<Term['kind']>(['symbol', 'field', 'index', 'view', 'span', 'quoted']);
export const isPlace = (term: Term): boolean =>
  placeKinds.has(term.kind) || (term.kind === 'unary' && term.operator === '*');

/** The variable that a place is part of, unless a pointer leads to it. */
export function rootOf(term: Term): ProgramSymbol | undefined {
  if (term.kind === 'symbol') return term.symbol;
  if (term.kind === 'convert') return rootOf(term.operand);
  if (term.kind === 'field' || term.kind === 'index' || term.kind === 'view') return rootOf(term.base);
  const pointer = term.kind === 'span' ? term.pointer : term.kind === 'unary' && term.operator === '*' && term.operand;
  const address = pointer && unconverted(pointer);
  return address && address.kind === 'unary' && address.operator === '&' ? rootOf(address.operand) : undefined;
}

/** The members on the way to a place from the last pointer, the outermost first. */
export function membersOf(term: Term): string[] {
  if (term.kind === 'quoted') return term.access.members;
  if (term.kind === 'field') return [...membersOf(term.base), term.member.name];
  return term.kind === 'index' ? membersOf(term.base) : [];
}

/** Whether a term may name a variable. */
export const names = (term: Term, symbol: ProgramSymbol): boolean =>
  term.kind === 'symbol'
    ? term.symbol.identifier === symbol.identifier
    : term.kind === 'quoted' && term.access.names.includes(symbol.baseName);

export function conjunctsOf(term: Term): Term[] {
  const bare = asCondition(term);
  // Around a call in a contract, `a && b` has become `a ? b : false`.
  if (bare.kind === 'conditional' && bare.otherwise.kind === 'constant' && bare.otherwise.bits === 0n) {
    const isTrue = bare.then.kind === 'constant' && bare.then.bits === 1n;
    return [bare.condition, ...(isTrue ? [] : [bare.then])].flatMap(conjunctsOf);
  }
  return bare.kind === 'binary' && bare.operator === '&&' ? [bare.left, bare.right].flatMap(conjunctsOf) : [term];
}

/** The condition that C has turned into an `int` and compared with 0, if that is what a term is. */
export function asCondition(term: Term): Term {
  const [bare, isTruth] = [
    unconverted(term),
    (one: Term): boolean => one.kind === 'binary' && /^(&&|\|\|)$/.test(one.operator),
  ];
  if (isTruth(bare)) return bare;
  if (bare.kind === 'unary' && bare.operator === '!') {
    const inner = unconverted(bare.operand);
    return inner.kind === 'unary' && inner.operator === '!' ? asCondition(inner.operand) : term;
  }
  const zero = bare.kind === 'binary' && bare.operator === '!=' && unconverted(bare.right);
  const inner = zero && zero.kind === 'constant' && zero.bits === 0n && asCondition(bare.left);
  return inner && isTruth(inner) ? inner : term;
}

/** The type of a place, or of a conversion. */
export function typeOf(place: Term): Type | undefined {
  if (place.kind === 'field') return place.member.type;
  if (place.kind === 'index') {
    const array = typeOf(place.base);
    return array?.kind === 'array' ? array.element : undefined;
  }
  if (place.kind !== 'unary')
    return 'type' in place && place.kind !== 'cast' && place.kind !== 'extract' ? place.type : undefined;
  const pointer = typeOf(place.operand);
  return pointer?.kind === 'pointer' ? pointer.target() : undefined;
}

/** A term with another in place of a variable. */
export function substituted(term: Term, symbol: ProgramSymbol, value: Term): Term {
  const of = (inner: Term): Term => substituted(inner, symbol, value);
  switch (term.kind) {
    case 'symbol':
      return term.symbol === symbol ? value : term;
    case 'unary':
    case 'convert':
      return { ...term, operand: of(term.operand) };
    case 'binary':
      return { ...term, left: of(term.left), right: of(term.right) };
    case 'conditional':
      return { ...term, condition: of(term.condition), then: of(term.then), otherwise: of(term.otherwise) };
    case 'field':
      return { ...term, base: of(term.base) };
    case 'index':
      return { ...term, base: of(term.base), index: of(term.index) };
    case 'view':
      return { ...term, base: of(term.base), offset: of(term.offset) };
    case 'primitive':
      return { ...term, operands: term.operands.map(of) };
    default:
      return term;
  }
}

export const isQuantified = (term: Term): boolean =>
  [...within([term])].some((one) => one.kind === 'primitive' && /^(forall|exists)$/.test(one.name));

/** Whether a condition is an `&&` or an `||` that one constant operand decides. */
export function isSettled(condition: Term): boolean {
  const truthOf = (given: Term): boolean | undefined => {
    const term = unconverted(given);
    if (term.kind === 'constant') return term.bits !== 0n;
    if (term.kind !== 'binary') return undefined;
    if (term.operator === '!=') return truthOf(term.right) === false ? truthOf(term.left) : undefined;
    const settling = term.operator === '||';
    return /^(&&|\|\|)$/.test(term.operator) && [term.left, term.right].some((side) => truthOf(side) === settling)
      ? settling
      : undefined;
  };
  const bare = unconverted(condition);
  if (bare.kind === 'unary' && bare.operator === '!') return isSettled(bare.operand);
  return bare.kind === 'binary' && bare.operator !== '!=' && truthOf(bare) !== undefined;
}
