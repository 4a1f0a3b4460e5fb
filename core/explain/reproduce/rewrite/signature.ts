import { specifies } from '../syntax/declarations';
import { isWord } from '../syntax/tokens';
import type { Entity } from '../syntax/unit';

/** What it takes to write another function of the same type as one that is declared. */
export interface Signature {
  /** The head of a definition under some name. */
  head: (name: string) => string;
  parameters: { name: string; code: string }[];
  /** The declaration of a variable for its result, unless it has none. */
  result?: (name: string) => string;
}

export const implicitSignature: Signature = {
  head: (name) => `int ${name}()`,
  parameters: [],
  result: (name) => `int ${name};`,
};

/** The declaration is taken as it stands now, so this comes before any code is added to it. */
export function signatureOf(entity: Entity): Signature {
  const { unit, declaration, first, last, nameAt, parameters: opener = last } = entity;
  const { tokens } = unit;
  const start = declaration.declarators[0]?.first ?? first;
  const specifiers: string[] = [];
  for (let at = declaration.first; at < start; at = tokens.after(at))
    if (!/^(static|extern|_*inline_*|__extension__|\{)$/.test(tokens.text(at)))
      specifiers.push(tokens.code({ first: at, last: tokens.after(at) - 1 }));
  const part = (from: number, to: number): string => tokens.code({ first: from, last: to });
  const [before, between] = [`${specifiers.join(' ')} ${part(first, nameAt - 1)}`, part(nameAt + 1, opener - 1)];
  const after = part(tokens.after(opener), last);
  const declared = unit.declarations.inner();
  const listed = tokens.split(tokens.inside(opener), ',').map((range, index) => {
    const [own] = declared.read(range.first, range.last).declarators;
    const [code, end] = [tokens.code(range), tokens.text(range.last)];
    if (own) return { text: code, name: own.name, code: tokens.at(own.nameAt).output };
    // Older compilers take no parameter without a name.
    const name = code.trim() !== 'void' && (isWord(end) || end === '*') ? `proofscope_unnamed_${index}` : '';
    return { text: `${code} ${name}`, name, code: name };
  });
  const isVoid = specifies(tokens, declaration, 'void') && !part(first, nameAt - 1).includes('*');
  return {
    head: (name) => `${before} ${name} ${between}(${listed.map(({ text }) => text).join(', ')}) ${after}`,
    parameters: listed.filter(({ name }) => name),
    result: isVoid
      ? undefined
      : (name) =>
          `typedef ${before} proofscope_type ${between}(void) ${after}; __typeof__(((proofscope_type *)0)()) ${name};`,
  };
}
