import type { Node } from 'web-tree-sitter';
import { children } from '../parser';
import { type Range, rangeOf } from './position';

export interface Attribute {
  /** Such as `kani::unwind`. */
  name: string;
  /** What stands in its brackets or after its `=`. */
  argument: string;
  /** Of the whole `#[…]` that it is in. */
  range: Range;
}

/** Whether code is compiled under Kani. Features, and most other conditions, are not known here. */
export type Presence = 'always' | 'perhaps' | 'in tests' | 'never';

/** The attributes and comments in front of an item, nearest last. */
export function preambleOf(item: Node): Node[] {
  const preamble: Node[] = [];
  for (
    let at = item.previousNamedSibling;
    at && /^attribute_item$|comment$/.test(at.type);
    at = at.previousNamedSibling
  )
    preamble.unshift(at);
  return preamble;
}

/** An item's attributes, with those of each `cfg_attr` that can apply under Kani. */
export function attributesOf(item: Node): Attribute[] {
  const inner = children(item.childForFieldName('body') ?? item).filter(({ type }) => type === 'inner_attribute_item');
  return [...preambleOf(item).filter(({ type }) => type === 'attribute_item'), ...inner].flatMap((node) =>
    expand(children(node)[0]?.text ?? '', rangeOf(node)),
  );
}

function expand(text: string, range: Range): Attribute[] {
  const { name, argument } = split(text);
  if (name !== 'cfg_attr') return [{ name, argument, range }];
  const [condition = '', ...applied] = listed(argument);
  // `cfg_attr(test, test)` makes a harness a test as well, without hiding it from Kani.
  const applies = holdsUnderKani(condition, false) !== false || /\bkani\b/.test(applied.join());
  return applies && holdsUnderKani(condition, undefined) !== false ? applied.flatMap((one) => expand(one, range)) : [];
}

export function presenceOf(attributes: readonly Attribute[]): Presence {
  const conditions = attributes.flatMap(({ name, argument }) =>
    name === 'cfg' ? argument : name === 'test' ? name : [],
  );
  const all = `all(${conditions.join()})`;
  const [plain, inTests] = [holdsUnderKani(all, false), holdsUnderKani(all, true)];
  if (plain === false) return inTests === false ? 'never' : 'in tests';
  return plain && inTests ? 'always' : 'perhaps';
}

/** The presence of code inside other code. */
export function within(outer: Presence, inner: Presence): Presence {
  return (['never', 'in tests', 'perhaps'] as const).find((one) => one === outer || one === inner) ?? 'always';
}

function holdsUnderKani(condition: string, isTest: boolean | undefined): boolean | undefined {
  const { name, argument } = split(condition);
  const parts = (): (boolean | undefined)[] => listed(argument).map((part) => holdsUnderKani(part, isTest));
  const settled = (decisive: boolean): boolean | undefined => {
    const values = parts();
    return values.includes(decisive) ? decisive : values.includes(undefined) ? undefined : !decisive;
  };
  if (name === 'all' || name === 'any') return settled(name === 'any');
  if (name === 'not') return parts().map((value) => (value === undefined ? value : !value))[0];
  return name === 'kani' ? true : name === 'test' ? isTest : undefined;
}

function split(text: string): { name: string; argument: string } {
  const [, name = '', bracketed, assigned] = /^\s*([\w:\s]*\w)\s*(?:[([{]([^]*)[)\]}]|=([^]*))?\s*$/.exec(text) ?? [];
  return { name: name.replace(/\s/g, '').replace(/^::/, ''), argument: (bracketed ?? assigned ?? '').trim() };
}

/** The parts between the commas that are in no brackets and no string. */
function listed(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:\\[^]|[^"\\])*"|\/\/.*|[^]/g)) {
    depth += Number('([{'.includes(token)) - Number(')]}'.includes(token));
    if (token === ',' && depth === 0) parts.push('');
    else if (!token.startsWith('//')) parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}
