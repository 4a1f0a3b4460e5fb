import type { Node } from 'web-tree-sitter';
import { children, descendants, field, firstLine, lastLine, treeReader } from '../../source/parser';
import { type Presence, within } from '../../source/rust/attributes';
import { locateInCrate } from '../../source/rust/crates';
import { findImports, type FunctionItem, functionItemOf, placementOf } from '../../source/rust/items';
import type { ProofFunction } from '../verifier';

export interface KaniFunction extends ProofFunction {
  presence: Presence;
  /** Missing for one that a macro makes. */
  item?: FunctionItem;
  /** The lines of the assertions that every run passes through, unless it is cut off before. */
  unavoidable: number[];
}

export const mayHoldHarness = (text: string): boolean => text.includes('kani') && text.includes('proof');

const proofAttribute = /^(kani::)?proof(_for_contract)?$/;
const assertion = /^(kani::)?((debug_)?assert(_eq|_ne)?!?|cover!)\s*[([{]/;

export const hasAttribute = ({ item }: KaniFunction, name: string): boolean =>
  !!item?.attributes.some((attribute) => attribute.name.replace(/^kani::/, '') === name);

/** The harnesses of a file, and the names that it gives to macros of its own which make harnesses. */
export async function findProofFunctions(file: string, text: string): Promise<KaniFunction[]> {
  if (!mayHoldHarness(text)) return [];
  const found = (await treeReader('rust'))(text, (root) => [...written(root), ...madeByMacros(root)]);
  if (found.length === 0) return [];
  const { place } = await locateInCrate(file);
  return found
    .map((one) => ({
      ...one,
      name: [...place.module, one.name].join('::'),
      presence: within(place.presence, one.presence),
    }))
    .filter(({ presence }) => presence !== 'never');
}

function written(root: Node): KaniFunction[] {
  const isImported = (): boolean => findImports(root).some(({ path }) => path[0] === 'kani');
  const isHarness = ({ attributes }: FunctionItem): boolean =>
    attributes.some(({ name }) => proofAttribute.test(name) && (name.startsWith('kani::') || isImported()));
  return descendants(root, 'function_item')
    .filter((node) => /^attribute_item$|comment$/.test(node.previousNamedSibling?.type ?? ''))
    .flatMap((node): KaniFunction | [] => {
      const item = functionItemOf(node);
      const { path, first: line, last, presence } = item;
      return isHarness(item)
        ? {
            name: path.join('::'),
            line,
            lastLine: last,
            isHarness: true,
            presence,
            item,
            unavoidable: unavoidableIn(node),
          }
        : [];
    });
}

function unavoidableIn(fn: Node): number[] {
  const statements = children(field(fn, 'body') ?? fn);
  const exit = statements.findIndex((node) => /\breturn\b|\?|\bexit\b|^#\[cfg/.test(node.text));
  return statements
    .slice(0, exit < 0 ? undefined : exit)
    .flatMap((node) => (assertion.test(node.text) ? firstLine(node) : []));
}

/** Only the compiler knows what such a call makes, but its first word is usually the name. */
function madeByMacros(root: Node): KaniFunction[] {
  const makers = descendants(root, 'macro_definition').filter(({ text }) => /kani::proof\b[^]*\bfn\s+\$/.test(text));
  const names = makers.map((node) => field(node, 'name')?.text);
  return descendants(root, 'macro_invocation').flatMap((call): KaniFunction | [] => {
    const word = names.includes(field(call, 'macro')?.text) ? children(call).at(-1)?.namedChild(0) : undefined;
    if (word?.type !== 'identifier') return [];
    const { module, presence } = placementOf(call);
    return {
      name: [...module, word.text].join('::'),
      line: firstLine(call),
      lastLine: lastLine(call),
      isHarness: false,
      presence,
      unavoidable: [],
    };
  });
}
