import type { Node } from 'web-tree-sitter';
import { ancestors, children, field, fields } from '../parser';
import type { EnumSyntax, RecordSyntax, TypeSyntax } from '../../model/type-syntax';

function innerDeclarator(node: Node): Node | undefined {
  const wraps = /(parenthesized|reference|attributed)_declarator$/.test(node.type);
  return wraps ? children(node).find((child) => /declarator|identifier/.test(child.type)) : field(node, 'declarator');
}

export function declaredName(declarator: Node | undefined): Node | undefined {
  let at = declarator;
  while (at?.type.endsWith('declarator')) at = innerDeclarator(at);
  return at;
}

/** The parameters of a function's definition or prototype. */
export function parametersOf(definition: Node): Node[] {
  const name = declaredName(field(definition, 'declarator'));
  const declarator = name && [...ancestors(name)].find(({ type }) => type === 'function_declarator');
  const list = declarator && field(declarator, 'parameters');
  return list ? children(list).filter(({ type }) => type.endsWith('parameter_declaration')) : [];
}

/** The names that a declaration, parameter, member or typedef introduces, with their types. */
export function declared(declaration: Node): { name: Node; type: TypeSyntax }[] {
  const specifier = field(declaration, 'type');
  if (!specifier) return [];
  const base = specifiedType(specifier);
  return fields(declaration, 'declarator').flatMap((declarator) => {
    const name = declaredName(declarator);
    return name?.text ? [{ name, type: declaredType(base, declarator) }] : [];
  });
}

function declaredType(base: TypeSyntax, declarator: Node): TypeSyntax {
  let type = base;
  for (let at: Node | undefined = declarator; at?.type.endsWith('declarator'); at = innerDeclarator(at)) {
    if (at.type === 'pointer_declarator') type = { kind: 'pointer', target: type };
    else if (at.type === 'reference_declarator') type = { kind: 'pointer', target: type, reference: true };
    else if (at.type === 'array_declarator') type = { kind: 'array', element: type, length: field(at, 'size')?.text };
    else if (at.type === 'function_declarator') type = { kind: 'function', result: type };
  }
  return type;
}

export function specifiedType(specifier: Node): TypeSyntax {
  const keyword = /^(struct|union|class|enum)_specifier$/.exec(specifier.type)?.[1]?.replace('class', 'struct');
  if (!keyword) return { kind: 'name', name: specifier.text.replace(/\s+/g, ' ') };
  const name = [keyword, field(specifier, 'name')?.text].filter(Boolean).join(' ');
  const body = field(specifier, 'body');
  if (!body) return { kind: 'name', name };
  const outside = surroundings(specifier, body);
  return keyword === 'enum' ? enumeration(name, body, outside) : record(name, body, outside);
}

/** The text around a definition's body in which an attribute, or a macro for one, may stand. */
function surroundings(specifier: Node, body: Node): string {
  const { parent } = specifier;
  if (parent?.type === 'type_definition') return parent.text.replace(body.text, '');
  // `struct s { … } PACKED;` looks like the declaration of a variable.
  const rest = parent?.type.endsWith('declaration')
    ? parent.text.replace(specifier.text, '').replace(/=[^]*|\[.*?\]/g, '')
    : '';
  const macro = /\b(?:__\w+|[A-Z][A-Z\d_]+)\b/.exec(rest)?.[0];
  return specifier.text.replace(body.text, '') + (macro ? `(${macro})` : '');
}

/** What may stand around a body without changing its layout: keywords, a tag and typedef names. */
const plainSurroundings =
  /^(typedef\s+)?((const|volatile)\s+)*(struct|union|class|enum)\s*\w*\s*(\**\s*\w+\s*[,;]\s*)*$/;
const packedAttribute = /__attribute__\s*\(\(\s*(__)?packed(__)?\s*\)\)/;

function record(name: string, body: Node, outside: string): RecordSyntax {
  const parts = children(body);
  const unclear =
    body.hasError ||
    !plainSurroundings.test(outside.replace(packedAttribute, '')) ||
    /__attribute__|\b_?[aA]lignas\b|\bvirtual\b|^\s*#/m.test(body.text);
  return {
    kind: 'record',
    name,
    union: name.startsWith('union'),
    members: parts.flatMap(members),
    layout: unclear ? 'unclear' : packedAttribute.test(outside) ? 'packed' : 'natural',
  };
}

function members(node: Node): RecordSyntax['members'] {
  if (node.type.startsWith('preproc_')) return children(node).flatMap(members);
  const specifier = field(node, 'type');
  if (node.type !== 'field_declaration' || !specifier || /^static\b/.test(node.text)) return [];
  const asBitField = (type: TypeSyntax, clause: Node | null | undefined): TypeSyntax =>
    clause?.type === 'bitfield_clause' ? { kind: 'bit-field', base: type, width: clause.text.slice(1).trim() } : type;
  const named = declared(node);
  if (named.length === 0) {
    const type = asBitField(specifiedType(specifier), children(node).at(-1));
    return type.kind === 'bit-field' || (type.kind === 'record' && !type.name.includes(' ')) ? [{ type }] : [];
  }
  return named
    .filter(({ type }) => type.kind !== 'function')
    .map(({ name, type }) => ({ name: name.text, type: asBitField(type, name.nextNamedSibling) }));
}

function enumeration(name: string, body: Node, outside: string): EnumSyntax {
  const enumerators: EnumSyntax['enumerators'] = [];
  let next: { value?: string; plus: number } = { value: '0', plus: 0 };
  for (const node of children(body)) {
    // After a conditional or a macro that lists enumerators, only explicit values are certain.
    if (node.type !== 'enumerator' || node.hasError) {
      if (node.type !== 'enumerator' || !field(node, 'value')) next = { plus: 0 };
      if (node.type === 'ERROR' && enumerators.length > 0) enumerators.pop();
      continue;
    }
    const value = field(node, 'value')?.text;
    const own = value ? { value, plus: 0 } : next;
    enumerators.push({ name: field(node, 'name')?.text ?? '', ...own });
    next = { ...own, plus: own.plus + 1 };
  }
  return { kind: 'enum', name, enumerators, sized: !plainSurroundings.test(outside) };
}
