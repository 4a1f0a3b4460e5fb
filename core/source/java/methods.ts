import type { Node } from 'web-tree-sitter';
import { ancestors, children, descendants, field, firstLine, lastLine, treeReader } from '../parser';

export interface Method {
  /** The classes around it, the outermost first. */
  classes: string[];
  name: string;
  /** Their types without packages and type arguments, such as `List` and `int[]`. */
  parameters: string[];
  isStatic: boolean;
  line: number;
  lastLine: number;
  /** The comments directly above it, with their delimiters. */
  comments: string[];
}

const typeDeclaration = /^(class|interface|enum|record)_declaration$/;

/** The methods with bodies of a file's named classes. Those of local and anonymous ones have no name to be run by. */
export async function findMethods(text: string): Promise<Method[]> {
  return (await treeReader('java'))(text, (root) =>
    descendants(root, 'method_declaration').flatMap((node) => {
      const around = [...ancestors(node)].slice(0, -1).filter(({ type }) => !/_body(_declarations)?$/.test(type));
      if (!field(node, 'body') || around.length === 0 || !around.every(({ type }) => typeDeclaration.test(type)))
        return [];
      return {
        classes: around.map((one) => field(one, 'name')?.text ?? '').reverse(),
        name: field(node, 'name')?.text ?? '',
        parameters: parametersOf(node).map(erasedType),
        isStatic: hasModifier(node, 'static'),
        line: firstLine(node),
        lastLine: lastLine(node),
        comments: commentsAbove(node),
      };
    }),
  );
}

export const withoutComments = (text: string): string =>
  text.replace(/"""[^]*?"""|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\/\/.*|\/\*[^]*?\*\//g, ' ');

export const packageOf = (text: string): string =>
  /(?:^|\s)package\s+([^;]+);/.exec(withoutComments(text))?.[1]?.replace(/\s/g, '') ?? '';

export const hasModifier = (node: Node, word: string): boolean =>
  children(node).some((child) => child.type === 'modifiers' && child.children.some((one) => one?.type === word));

export function parametersOf(callable: Node): Node[] {
  const list = field(callable, 'parameters');
  if (!list) return [];
  return list.type === 'identifier' ? [list] : children(list).filter(({ type }) => type !== 'receiver_parameter');
}

/** That of a parameter or a declarator. */
export function declaredName(node: Node): string {
  const declarator = node.type === 'spread_parameter' ? children(node).at(-1) : node;
  return (declarator && field(declarator, 'name')?.text) ?? node.text;
}

function erasedType(parameter: Node): string {
  const type = children(parameter).find((child) => child.type !== 'modifiers')?.text ?? '';
  const more = parameter.type === 'spread_parameter' ? '[]' : (field(parameter, 'dimensions')?.text ?? '');
  return `${type}${more}`.replace(/<.*>|\s/gs, '').replace(/.*\./, '');
}

function commentsAbove(method: Node): string[] {
  const comments: string[] = [];
  for (let at = method.previousSibling; at?.type.endsWith('comment'); at = at.previousSibling) {
    if (at.previousSibling && lastLine(at.previousSibling) === firstLine(at)) break;
    comments.unshift(at.text);
  }
  return comments;
}
