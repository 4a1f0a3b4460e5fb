import type { Node } from 'web-tree-sitter';
import { descendants, field, firstLine, lastLine } from '../parser';
import { declared, declaredName, parametersOf } from './declarators';
import { cReader, grammarOf } from './parse';
import type { TypeSyntax } from '../../model/type-syntax';

export interface Signature {
  name: string;
  isStatic: boolean;
  parameters: Parameter[];
}

export interface Parameter {
  name: string;
  /** As that of a variable which can be assigned. */
  declaration: string;
  /** The type of the data that it points to, and how many of them its declaration asks for. */
  pointee?: string;
  length?: string;
}

/** @param wanted the name of a function, or a line of it */
export async function signatureOf(file: string, text: string, wanted: string | number): Promise<Signature | undefined> {
  const nameOf = (node: Node): string => declaredName(field(node, 'declarator'))?.text ?? '';
  const isWanted = (node: Node): boolean =>
    typeof wanted === 'number' ? firstLine(node) <= wanted && wanted <= lastLine(node) : nameOf(node) === wanted;
  return (await cReader(grammarOf(file)))(text, (root) => {
    const node = descendants(root, 'function_definition').find((one) => isWanted(one) && /^\w+$/.test(nameOf(one)));
    return (
      node && {
        name: nameOf(node),
        isStatic: /^(\w+\s+)*static\b/.test(node.text),
        parameters: parametersOf(node).flatMap(describe),
      }
    );
  });
}

function describe(node: Node): Parameter[] {
  return declared(node).map(({ name: { text: name }, type }) => {
    const declaration = node.text.replace(/\s+/g, ' ').replace(/\b(const|register|restrict) |&/g, '');
    if (type.kind === 'array') return { name, declaration, pointee: spell(type.element), length: type.length };
    return { name, declaration, pointee: type.kind === 'pointer' && !type.reference ? spell(type.target) : undefined };
  });
}

function spell(type: TypeSyntax): string | undefined {
  const target = type.kind === 'pointer' ? spell(type.target) : undefined;
  return type.kind === 'name' ? type.name : target && `${target}${target.endsWith('*') ? '' : ' '}*`;
}
