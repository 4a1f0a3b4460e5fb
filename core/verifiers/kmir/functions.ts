import { ancestors, descendants, field, treeReader } from '../../source/parser';
import { locateInCrate } from '../../source/rust/crates';
import { functionItemOf } from '../../source/rust/items';
import type { ProofFunction } from '../verifier';

/** It keeps the proof apart from Kani's of the same function. */
const suffix = ' (KMIR)';

export const pathOf = (name: string): string => name.replace(suffix, '');

/** KMIR can start at any free function that is not generic. */
export async function findProofFunctions(file: string, text: string): Promise<ProofFunction[]> {
  const items = (await treeReader('rust'))(text, (root) =>
    descendants(root, 'function_item')
      .filter((node) => !field(node, 'type_parameters')?.namedChildren.some((one) => !one?.type.startsWith('lifetime')))
      .filter((node) => ![...ancestors(node)].some(({ type }) => /^(impl|trait|function)_item$/.test(type)))
      .map(functionItemOf),
  );
  const { place } = await locateInCrate(file);
  return items.map(({ path, first, last }) => ({
    name: [...place.module, ...path].join('::') + suffix,
    line: first,
    lastLine: last,
    isHarness: false,
  }));
}
