import { array, type Fields, object, text } from '../json/fields';

// K's terms as JSON has them. They can nest very deeply, so nothing here recurses without a limit.

export type Term = Fields;

/** A label without what K adds to make it unique: `#expect(_,_,_)_KMIR-CONTROL-FLOW_KItem…` gives `#expect`. */
export function labelOf(term: Term | undefined): string {
  const name = text(object(term?.label).name);
  return name.replace(/(?<=.)\(.*|_[A-Z][A-Z-]{2,}_[A-Za-z_]*$/s, '');
}

export const argsOf = (term: Term | undefined): Term[] => array(term?.args ?? term?.items).map(object);

export const tokenOf = (term: Term | undefined): string | undefined =>
  term?.node === 'KToken' ? text(term.token) : undefined;

/** The number in a term such as `ty(3)`. */
export function numberIn(term: Term | undefined): number | undefined {
  const token = tokenOf(argsOf(term)[0]);
  return token && /^-?\d+$/.test(token) ? Number(token) : undefined;
}

/** A term and all within it, from left to right. */
export function* within(term: Term | undefined, enters: (inner: Term) => boolean = () => true): Generator<Term> {
  for (let stack = term ? [term] : [], next = stack.pop(); next; next = stack.pop()) {
    yield next;
    if (enters(next)) for (const arg of argsOf(next).reverse()) stack.push(arg);
  }
}

export function firstWithin(term: Term | undefined, label: string): Term | undefined {
  for (const inner of within(term)) if (labelOf(inner) === label) return inner;
  return undefined;
}

/** The content of each cell of a configuration, by its name. */
export function cellsOf(configuration: Term): Map<string, Term | undefined> {
  const isCell = (term: Term): boolean => /^<[\w-]+>$/.test(labelOf(term));
  const cells = [...within(configuration, isCell)].filter(isCell);
  return new Map(cells.reverse().map((cell) => [labelOf(cell).slice(1, -1), argsOf(cell)[0]]));
}

/** The items of a list, unless a part of it is symbolic. */
export function itemsOf(list: Term | undefined): Term[] | undefined {
  const isJoin = (term: Term): boolean => labelOf(term) === '_List_';
  const parts = [...within(list, isJoin)].filter((term) => !isJoin(term) && labelOf(term) !== '.List');
  return list && parts.every((term) => labelOf(term) === 'ListItem') ? parts.flatMap(argsOf) : undefined;
}

/** What is left to run begins with this. */
export const headOf = (k: Term | undefined): Term | undefined => (k?.node === 'KSequence' ? argsOf(k)[0] : k);

export function isSame(a: Term, b: Term): boolean {
  const others = within(b);
  const keyOf = (term: Term): string => `${labelOf(term)} ${text(term.token ?? term.name)} ${argsOf(term).length}`;
  for (const term of within(a)) if (keyOf(term) !== keyOf(object(others.next().value))) return false;
  return true;
}
