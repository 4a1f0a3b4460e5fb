import type { Node } from 'web-tree-sitter';
import { children, descendants, field, firstLine, lastLine, treeReader } from '../../source/parser';
import { type Presence, within } from '../../source/rust/attributes';
import { nothingUnavoidable, type Unavoidable, unavoidableIn } from '../../source/rust/certainty';
import { locateInCrate } from '../../source/rust/crates';
import { findImports, type FunctionItem, functionItemOf, placementOf } from '../../source/rust/items';
import type { ProofFunction } from '../verifier';

export interface KaniFunction extends ProofFunction {
  presence: Presence;
  /** Missing for one that a macro makes. */
  item?: FunctionItem;
  unavoidable: Unavoidable;
}

export const mayHoldHarness = (text: string): boolean => text.includes('kani') && text.includes('proof');

const proofAttribute = /^(kani::)?proof(_for_contract)?$/;

export const hasAttribute = ({ item }: KaniFunction, name: string): boolean =>
  !!item?.attributes.some((attribute) => attribute.name.replace(/^kani::/, '') === name);

/** The harnesses of a file, and the names that it gives to macros of its own which make harnesses. */
export async function findProofFunctions(file: string, text: string): Promise<KaniFunction[]> {
  if (!mayHoldHarness(text)) return [];
  const read = await treeReader('rust');
  const plain = /\bcfg_\w+\s*!/.test(text) ? read(text, (root) => withoutCfgMacros(root, text)) : text;
  const found = read(plain, (root) => [...written(root), ...madeByMacros(root)]);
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

/** `cfg_if!` and its like pass their items on as they are. Blanks in their place keep the lines. */
function withoutCfgMacros(root: Node, text: string): string {
  const blank = (all: string, from: number, to: number): string =>
    all.slice(0, from) + all.slice(from, to).replace(/[^\n]/g, ' ') + all.slice(to);
  return descendants(root, 'macro_invocation').reduce((all, call) => {
    const [name = '', body] = [field(call, 'macro')?.text, children(call).at(-1)];
    if (!body || !/\bcfg_\w+$/.test(name) || !body.text.includes('proof')) return all;
    const blocks = /cfg_if$/.test(name) ? children(body).filter((part) => part.text.startsWith('{')) : [body];
    const edges = [
      call.startIndex,
      ...blocks.flatMap((block) => [block.startIndex + 1, block.endIndex - 1]),
      call.endIndex,
    ];
    return edges.reduce((rest, from, index) => (index % 2 ? rest : blank(rest, from, edges[index + 1] ?? from)), all);
  }, text);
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
      unavoidable: nothingUnavoidable,
    };
  });
}
