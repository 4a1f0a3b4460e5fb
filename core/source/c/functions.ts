import type { Node } from 'web-tree-sitter';
import { ancestors, descendants, field, firstLine, lastLine } from '../parser';
import { declaredName } from './declarators';
import { cReader, grammarOf, withoutCommentsAndLiterals } from './parse';

export interface FunctionDefinition {
  name: string;
  /** Where the definition starts and ends. */
  line: number;
  lastLine: number;
  /** The comments directly above it, with their delimiters. */
  comments: string[];
}

export interface FileFunctions {
  functions: FunctionDefinition[];
  /** Whether code, as opposed to a comment or a string, holds the name of a primitive. */
  usesPrimitive: boolean;
}

/** The free functions that a C or C++ file defines. */
export async function findFunctions(file: string, text: string, primitive: RegExp): Promise<FileFunctions> {
  const read = await cReader(grammarOf(file));
  return read(text, (root) => ({
    functions: descendants(root, 'function_definition').flatMap(describe),
    usesPrimitive: text.includes('main') && primitive.test(withoutCommentsAndLiterals(text)),
  }));
}

function describe(node: Node): FunctionDefinition[] {
  const name = declaredName(field(node, 'declarator'));
  if (name?.type !== 'identifier' || !field(node, 'type') || !isCallable(node)) return [];
  return [{ name: name.text, line: firstLine(node), lastLine: lastLine(node), comments: commentsAbove(node) }];
}

function isCallable(node: Node): boolean {
  let inner = node;
  for (const outer of ancestors(node)) {
    if (outer.type === 'template_declaration' || outer.type === 'field_declaration_list') return false;
    const disabled = outer.type === 'preproc_if' && field(outer, 'condition')?.text === '0';
    if (disabled && field(outer, 'alternative')?.id !== inner.id) return false;
    inner = outer;
  }
  return true;
}

function commentsAbove(definition: Node): string[] {
  const comments: string[] = [];
  const start = definition.parent?.type === 'linkage_specification' ? definition.parent : definition;
  for (let at = start.previousSibling; at?.type === 'comment'; at = at.previousSibling) {
    const before = at.previousSibling;
    const trailsCode = before && before.type !== 'comment' && before.endPosition.column > 0;
    if (trailsCode && lastLine(before) === firstLine(at)) break;
    comments.unshift(at.text);
  }
  return comments;
}
