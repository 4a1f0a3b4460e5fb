import type { Node } from 'web-tree-sitter';
import { getOrCreate } from '../../model/collections';
import type { DeclaredVariable, Outline, Span, Statement } from '../outline';
import { ancestors, descendants, field, firstLine, spanOf, type TreeReader } from '../parser';
import { declared, declaredName, parametersOf } from './declarators';
import { type Definitions, findDefinitions } from './definitions';
import { findStatements } from './statements';
import type { TypeSyntax } from '../../model/type-syntax';

export interface CVariable extends DeclaredVariable {
  type: TypeSyntax;
  /** The offsets of the blocks and `for` loops around it, the outermost first. */
  blocks: number[];
  isParameter: boolean;
  isStatic: boolean;
  isExtern: boolean;
  initialiser: string | undefined;
  threadLocal: boolean;
}

export interface CFunction extends Span {
  name: string;
  parameters: string[];
  entry: Statement[];
}

export interface COutline extends Outline, Definitions {
  functions: CFunction[];
  variables: CVariable[];
}

export function outlineC(read: TreeReader, text: string): COutline {
  const lines = text.split(/\r?\n/);
  return read(text, (root) => {
    const functions = descendants(root, 'function_definition').map((node) => ({
      head: { ...spanOf(node), ...signatureOf(node) },
      ...findStatements(field(node, 'body') ?? node),
    }));
    const statements = new Map<number, Statement[]>();
    for (const statement of functions.flatMap((found) => found.statements)) {
      for (const line of linesOf(statement)) getOrCreate(statements, line, () => []).push(statement);
    }
    return {
      lines,
      statements,
      functions: functions.map(({ head, entry }) => ({ ...head, entry })),
      blocks: descendants(root, 'compound_statement', 'for_statement').map(spanOf),
      variables: descendants(root, 'declaration', 'parameter_declaration').flatMap((node) => variables(node, lines)),
      unclearLines: new Set(descendants(root, 'ERROR').map(affected).flatMap(linesOf)),
      ...findDefinitions(root, text),
    };
  });
}

function signatureOf(definition: Node): Pick<CFunction, 'name' | 'parameters'> {
  return {
    name: declaredName(field(definition, 'declarator'))?.text ?? '',
    parameters: parametersOf(definition).flatMap((parameter) => declared(parameter).map(({ name }) => name.text)),
  };
}

const linesOf = ({ first, last }: Span): number[] => Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** A macro's odd argument spoils one line, but a brace out of place spoils its whole function. */
function affected(error: Node): Span {
  const outer = /[{}]/.test(error.text) && [...ancestors(error)].find(({ type }) => type === 'function_definition');
  return spanOf(outer || error);
}

const scopeTypes = /^(compound_statement|for_statement|for_range_loop|function_definition)$/;

function variables(declaration: Node, lines: string[]): CVariable[] {
  const isParameter = declaration.type === 'parameter_declaration';
  const outer = [...ancestors(declaration)];
  if (isParameter && outer.some((node) => /declaration$|^type_definition$/.test(node.type))) return [];
  const scope = outer.find((node) => scopeTypes.test(node.type));
  // A local `extern` declares no object of its own.
  if (scope && /^extern\b/.test(declaration.text)) return [];
  return declared(declaration)
    .filter(({ type }) => isParameter || type.kind !== 'function')
    .map(({ name, type }) => ({
      name: name.text,
      line: firstLine(name),
      type: isParameter ? decayed(type) : type,
      scopeEnd: scope && lastLineInside(scope, lines),
      blocks: outer
        .filter(({ type }) => type === 'compound_statement' || type === 'for_statement')
        .map(({ startIndex }) => startIndex)
        .reverse(),
      isParameter,
      isStatic: /^(\w+\s+)*static\b/.test(declaration.text),
      isExtern: /^(\w+\s+)*extern\b/.test(declaration.text),
      initialiser: [...ancestors(name)]
        .find(({ type, parent }) => type === 'init_declarator' && parent?.id === declaration.id)
        ?.childForFieldName('value')?.text,
      inLoopHead: scope?.type === 'for_statement',
      threadLocal: /\b(_Thread_local|__thread|thread_local|__CPROVER_thread_local)\b/.test(
        lines[firstLine(name) - 1] ?? '',
      ),
    }));
}

function decayed(type: TypeSyntax): TypeSyntax {
  if (type.kind === 'array') return { kind: 'pointer', target: type.element };
  return type.kind === 'function' ? { kind: 'pointer', target: type } : type;
}

/** Code after a closing brace, as in `} while (n);`, is outside the block. */
function lastLineInside(scope: Node, lines: string[]): number {
  const { row, column } = scope.endPosition;
  const endsFunction = [scope.type, scope.parent?.type].includes('function_definition');
  return !endsFunction && lines[row]?.slice(0, column).trim() === '}' ? row : row + 1;
}
