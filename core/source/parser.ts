import { resolve } from 'node:path';
import c from 'tree-sitter-c/tree-sitter-c.wasm';
import cpp from 'tree-sitter-cpp/tree-sitter-cpp.wasm';
import java from 'tree-sitter-java/tree-sitter-java.wasm';
import rust from 'tree-sitter-rust/tree-sitter-rust.wasm';
import { Language, type Node, Parser } from 'web-tree-sitter';
import runtime from 'web-tree-sitter/tree-sitter.wasm';
import { getOrCreate } from '../model/collections';
import type { Span } from './outline';

const grammars = { c, cpp, java, rust };
export type Grammar = keyof typeof grammars;

/** That of one of the editor's languages. */
export const grammarNamed = (language: string): Grammar | undefined =>
  Object.hasOwn(grammars, language) ? (language as Grammar) : undefined;

let started: Promise<void> | undefined;
const parsers = new Map<Grammar, Promise<Parser>>();

async function createParser(grammar: Grammar): Promise<Parser> {
  await (started ??= Parser.init({ locateFile: () => resolve(__dirname, runtime) }));
  return new Parser().setLanguage(await Language.load(resolve(__dirname, grammars[grammar])));
}

/** Trees live outside the garbage collector's reach, so `read` must return plain data. */
export type TreeReader = <T>(text: string, read: (root: Node) => T) => T;

export async function treeReader(grammar: Grammar): Promise<TreeReader> {
  const parser = await getOrCreate(parsers, grammar, () => createParser(grammar));
  return (text, read) => {
    const tree = parser.parse(text);
    if (!tree) throw new Error(`The ${grammar} parser gave no tree.`);
    try {
      return read(tree.rootNode);
    } finally {
      tree.delete();
    }
  };
}

const present = (node: Node | null): node is Node => node !== null;

export const firstLine = (node: Node): number => node.startPosition.row + 1;
export const lastLine = (node: Node): number => node.endPosition.row + 1;
export const spanOf = (node: Node): Span => ({ first: firstLine(node), last: lastLine(node) });
export const field = (node: Node, name: string): Node | undefined => node.childForFieldName(name) ?? undefined;
export const fields = (node: Node, name: string): Node[] => node.childrenForFieldName(name).filter(present);
export const descendants = (node: Node, ...types: string[]): Node[] => node.descendantsOfType(types).filter(present);

export function children(node: Node): Node[] {
  return node.namedChildren.filter(present).filter((child) => !child.type.endsWith('comment'));
}

export function* ancestors(node: Node): Generator<Node> {
  for (let at = node.parent; at; at = at.parent) yield at;
}
