import type { Node } from 'web-tree-sitter';
import { ancestors, children, descendants, field, firstLine, spanOf } from '../parser';
import type { Span } from '../outline';
import { type Attribute, attributesOf, preambleOf, type Presence, presenceOf, within } from './attributes';
import { plainName, segmentsOf } from './expressions';
import { type Range, rangeOf } from './position';

/** Where in its file an item is. */
export interface Placement {
  /** The inline modules around it. */
  module: string[];
  presence: Presence;
}

export interface FunctionItem extends Placement, Span {
  name: string;
  /** Its path within the file, as Kani spells it. */
  path: string[];
  range: Range;
  attributes: Attribute[];
  comments: string[];
  /** The `impl` or trait that it is in. */
  owner?: { type: string; generics: string[] };
  generics: string[];
  returns: string;
}

/** A `mod name;` or an `include!`, whose code is in another file. */
export interface ModuleDeclaration extends Placement {
  /** Missing for an `include!`. */
  name?: string;
  /** The folders that its inline modules stand for. */
  folders: string[];
  /** What `#[path]` says. */
  file?: string;
}

export interface Import {
  module: string[];
  /** `*` for all that the path holds. */
  name: string;
  path: string[];
  /** Whether it is in a function, where it can hide what the module defines. */
  isLocal: boolean;
}

export function placementOf(item: Node): Placement {
  const around = [...ancestors(item)].reverse();
  return {
    module: around.flatMap((node) => (node.type === 'mod_item' ? (field(node, 'name')?.text ?? []) : [])),
    presence: [...around, item]
      .filter(({ type }) => /_item$|^source_file$/.test(type))
      .map((node) => presenceOf(attributesOf(node)))
      .reduce(within, 'always'),
  };
}

/** The names of an item's type and constant parameters. */
export function genericsOf(item: Node): string[] {
  const list = field(item, 'type_parameters');
  return (list ? children(list) : []).flatMap(({ text }) => /^(?:const\s+)?(\w+)/.exec(text)?.[1] ?? []);
}

export function functionItemOf(node: Node): FunctionItem {
  const name = field(node, 'name')?.text ?? '';
  const around = [...ancestors(node)].reverse();
  const owner = node.parent?.parent;
  const nameOf = (item: Node): string[] => {
    if (item.type === 'impl_item') return segmentsOf(field(item, 'type')?.text ?? '').slice(-1);
    return /^(mod|function|trait)_item$/.test(item.type) ? [field(item, 'name')?.text ?? ''] : [];
  };
  return {
    ...placementOf(node),
    ...spanOf(node),
    name: plainName(name),
    path: [...around.flatMap(nameOf), name],
    range: rangeOf(node),
    attributes: attributesOf(node),
    comments: preambleOf(node).flatMap(({ type, text }) => (type.endsWith('comment') ? text : [])),
    owner:
      owner && /^(impl|trait)_item$/.test(owner.type)
        ? { type: field(owner, 'type')?.text ?? '_', generics: genericsOf(owner) }
        : undefined,
    generics: genericsOf(node),
    returns: field(node, 'return_type')?.text ?? '()',
  };
}

const pathAttribute = (item: Node): string | undefined =>
  attributesOf(item)
    .find(({ name }) => name === 'path')
    ?.argument.replace(/^r?#*"|"#*$/g, '');

export function findModules(root: Node): ModuleDeclaration[] {
  return descendants(root, 'mod_item')
    .filter((node) => !field(node, 'body'))
    .map((node) => ({
      ...placementOf(node),
      name: field(node, 'name')?.text ?? '',
      folders: [...ancestors(node)]
        .reverse()
        .filter(({ type }) => type === 'mod_item')
        .map((inline) => pathAttribute(inline) ?? plainName(field(inline, 'name')?.text ?? '')),
      file: pathAttribute(node),
    }));
}

/** The files that `include!` puts among a module's items. */
export function findInclusions(root: Node): ModuleDeclaration[] {
  return descendants(root, 'macro_invocation').flatMap((call) => {
    const file = /^include!\s*\(\s*"([^"]+\.rs)"/.exec(call.text)?.[1];
    const isItem = ![...ancestors(call)].some(({ type }) => type === 'function_item');
    return file && isItem ? { ...placementOf(call), file, folders: [] } : [];
  });
}

export function findImports(root: Node): Import[] {
  const imports = (node: Node | undefined, prefix: string[]): Pick<Import, 'name' | 'path'>[] => {
    if (!node) return [];
    const path = [...prefix, ...segmentsOf(field(node, 'path')?.text ?? '')];
    if (node.type === 'use_list') return children(node).flatMap((item) => imports(item, prefix));
    if (node.type === 'scoped_use_list') return imports(field(node, 'list'), path);
    if (node.type === 'use_as_clause') return [{ name: field(node, 'alias')?.text ?? '', path }];
    const whole = [...prefix, ...segmentsOf(node.text)].filter((name, index) => name !== 'self' || index === 0);
    return [{ name: whole.at(-1) ?? '', path: node.type === 'use_wildcard' ? whole.slice(0, -1) : whole }];
  };
  return descendants(root, 'use_declaration').flatMap((node) => {
    const { module } = placementOf(node);
    const isLocal = [...ancestors(node)].some(({ type }) => type === 'function_item');
    return imports(field(node, 'argument'), []).map((one) => ({ ...one, module, isLocal }));
  });
}

/** The line of the first call of a macro at the level of items that mentions a name. */
export function macroCallNaming(root: Node, name: string): number | undefined {
  const call = descendants(root, 'macro_invocation').find(
    (node) =>
      ![...ancestors(node)].some(({ type }) => type === 'function_item') &&
      descendants(node, 'identifier').some(({ text }) => text === name),
  );
  return call && firstLine(descendants(call, 'identifier').find(({ text }) => text === name) ?? call);
}
