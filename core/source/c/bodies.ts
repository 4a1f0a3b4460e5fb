import type { Span } from '../outline';
import { ancestors, descendants, field, firstLine, spanOf } from '../parser';
import { declaredName } from './declarators';
import { cReader, grammarOf } from './parse';

export interface Body extends Span {
  name: string;
  /** The lines on which its statements begin. */
  statements: number[];
  /** Whether the preprocessor may have left it out. */
  isConditional: boolean;
}

const statementKinds = ['expression', 'return', 'if', 'for', 'while', 'switch', 'break', 'continue', 'goto'];

/** Every function that a file defines, methods too. */
export async function findBodies(file: string, text: string): Promise<Body[]> {
  return (await cReader(grammarOf(file)))(text, (root) =>
    descendants(root, 'function_definition').flatMap((node): Body | [] => {
      const name = declaredName(field(node, 'declarator'))?.text;
      const statements = descendants(node, 'init_declarator', ...statementKinds.map((kind) => `${kind}_statement`));
      const isConditional = [...ancestors(node)].some(({ type }) => /^preproc_(if|el)/.test(type));
      return name ? { name, ...spanOf(node), statements: statements.map(firstLine), isConditional } : [];
    }),
  );
}
