import type { Span } from '../outline';
import { descendants, firstLine, spanOf, treeReader } from '../parser';
import { type Attribute, attributesOf } from './attributes';
import { functionItemOf } from './items';
import { lineOf } from './position';

/** Where a file has contracts. Kani's output does not tell of those that it leaves out. */
export interface Contracts {
  /** Their spans begin at their first attributes. */
  functions: (Span & { name: string; clauses: number[] })[];
  /** Each begins at its invariant. */
  loops: Span[];
  /** The functions that a harness is there to prove. */
  proved: string[];
}

const is = ({ name }: Attribute, wanted: RegExp): boolean => wanted.test(name.replace(/^kani::/, ''));

/** The functions that attributes such as `stub_verified(a::f)` are about, by their own names. */
export const targetsOf = (attributes: readonly Attribute[], wanted: RegExp): string[] =>
  attributes.flatMap((one) =>
    is(one, wanted) ? (/(\w+)\s*(?:,|$)/.exec(one.argument.replace(/(::)?<[^,]*>/g, '').trim())?.[1] ?? []) : [],
  );

export async function findContracts(text: string): Promise<Contracts> {
  if (!/requires|ensures|loop_invariant|proof_for_contract/.test(text)) return { functions: [], loops: [], proved: [] };
  return (await treeReader('rust'))(text, (root) => {
    const items = descendants(root, 'function_item').map(functionItemOf);
    return {
      functions: items.flatMap(({ name, last, attributes }) => {
        const clauses = attributes.filter((one) => is(one, /^(requires|ensures)$/)).map(startOf);
        return clauses.length > 0 ? { name, first: Math.min(...attributes.map(startOf)), last, clauses } : [];
      }),
      loops: descendants(root, 'while_expression', 'loop_expression', 'for_expression').flatMap((loop) => {
        const statement = loop.parent?.type === 'expression_statement' ? loop.parent : loop;
        const invariant = attributesOf(statement).find((one) => is(one, /^loop_invariant$/));
        return invariant ? { ...spanOf(loop), first: Math.min(startOf(invariant), firstLine(loop)) } : [];
      }),
      proved: items.flatMap(({ attributes }) => targetsOf(attributes, /^proof_for_contract$/)),
    };
  });
}

const startOf = ({ range }: Attribute): number => lineOf(range.from);
