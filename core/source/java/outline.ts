import type { Node } from 'web-tree-sitter';
import { getOrCreate } from '../../model/collections';
import type { DeclaredVariable, Outline, Span, Statement } from '../outline';
import { ancestors, descendants, field, fields, firstLine, lastLine, spanOf, treeReader } from '../parser';
import { constructorName } from './effects';
import { declaredName, hasModifier, parametersOf } from './methods';
import { FlowGraph, type JavaStatement } from './statements';

export interface JavaFunction extends Span {
  /** Empty for a lambda and an initialiser. */
  name: string;
  /** Missing where the arguments do not match them one to one. */
  parameters?: string[];
  entry: Statement[];
  statements: JavaStatement[];
}

export interface JavaOutline extends Outline {
  functions: JavaFunction[];
  statements: Map<number, JavaStatement[]>;
  /** The initialisers of static final fields, which the compiler puts in place of their names. */
  constants: { owner: string; name: string; type: string; value: string }[];
}

const classes = ['class', 'interface', 'enum', 'record'].map((kind) => `${kind}_declaration`);
const callables = ['method_declaration', 'constructor_declaration', 'compact_constructor_declaration'];
const initialisers = ['field_declaration', 'constant_declaration', 'enum_constant'];

export async function outlineJava(text: string): Promise<JavaOutline> {
  return (await treeReader('java'))(text, (root) => {
    const variables = variablesIn(root);
    const isLocal = (name: string, line: number): boolean =>
      variables.some((one) => one.name === name && one.line <= line && line <= (one.scopeEnd ?? 0));
    const functions = descendants(root, ...classes, ...callables, ...initialisers, 'lambda_expression', 'block')
      .filter(({ type, parent }) => type !== 'block' || /^(class_body|static_initializer)$/.test(parent?.type ?? ''))
      .map((node) => functionOf(node, isLocal));
    const statements = new Map<number, JavaStatement[]>();
    for (const statement of functions.flatMap((one) => one.statements).sort((a, b) => a.start - b.start)) {
      const isOwn = (line: number): boolean =>
        !statement.holes.some(({ first, last }) => first <= line && line <= last);
      for (const line of linesOf(statement).filter(isOwn)) getOrCreate(statements, line, () => []).push(statement);
    }
    return {
      lines: text.split(/\r?\n/),
      statements,
      functions,
      blocks: [],
      variables,
      unclearLines: new Set(descendants(root, 'ERROR').map(spanOf).flatMap(linesOf)),
      constants: descendants(root, 'field_declaration', 'constant_declaration').flatMap(constantsOf),
    };
  });
}

const linesOf = ({ first, last }: Span): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** A class counts as a function without statements, as the code that the compiler adds is located at its head. */
function functionOf(node: Node, isLocal: (name: string, line: number) => boolean): JavaFunction {
  const isWhole = node.type === 'block' || initialisers.includes(node.type);
  const body = classes.includes(node.type) ? undefined : isWhole ? node : field(node, 'body');
  const { entry = [], statements = [] } = body ? new FlowGraph(body, isLocal) : {};
  const parameters = parametersOf(node);
  const name = node.type === 'method_declaration' ? field(node, 'name')?.text : undefined;
  return {
    ...spanOf(node),
    name: name ?? (callables.includes(node.type) ? constructorName : ''),
    parameters: parameters.some(({ type }) => type === 'spread_parameter') ? undefined : parameters.map(declaredName),
    entry,
    statements,
  };
}

const scopeTypes = /^(block|constructor_body|switch_block|for_statement|try_with_resources_statement)$/;

function variablesIn(root: Node): DeclaredVariable[] {
  const declare = (node: Node, scope: Node | undefined, line = firstLine(node)): DeclaredVariable => ({
    name: declaredName(node),
    line,
    scopeEnd: lastLine(scope ?? root),
    inLoopHead: !!scope?.type.endsWith('for_statement'),
  });
  const scopeOf = (node: Node): Node | undefined => [...ancestors(node)].find(({ type }) => scopeTypes.test(type));
  return [
    ...descendants(root, ...callables, 'lambda_expression').flatMap((callable) =>
      parametersOf(callable).map((parameter) => declare(parameter, callable, firstLine(callable))),
    ),
    ...descendants(root, 'local_variable_declaration').flatMap((node) =>
      fields(node, 'declarator').map((declarator) => declare(declarator, scopeOf(node), firstLine(node))),
    ),
    ...descendants(root, 'resource', 'instanceof_expression')
      .filter((node) => field(node, 'name'))
      .map((node) => declare(node, scopeOf(node))),
    ...descendants(root, 'enhanced_for_statement').map((node) => declare(node, node)),
    ...descendants(root, 'catch_formal_parameter').map((node) => declare(node, node.parent ?? undefined)),
  ].sort((a, b) => a.line - b.line);
}

function constantsOf(node: Node): JavaOutline['constants'] {
  if (node.type === 'field_declaration' && !(hasModifier(node, 'static') && hasModifier(node, 'final'))) return [];
  const owner = [...ancestors(node)].find(({ type }) => classes.includes(type));
  return fields(node, 'declarator').flatMap((declarator) => {
    const [value, type = ''] = [field(declarator, 'value')?.text, field(node, 'type')?.text];
    return value && owner ? { owner: declaredName(owner), name: declaredName(declarator), type, value } : [];
  });
}
