import { innermost } from '../source/outline';
import type { StackEntry } from '../trace/navigator';
import type { Inspector } from './inspector';

// What the names in the source mean at a moment, for hovers and inline values.

/** Each variable's value, on the last line up to the current one that names it. */
export function inlineValues(trace: Inspector, entry: StackEntry): { line: number; text: string }[] {
  const { outline } = entry.file;
  const body = outline && innermost(outline.functions, entry.line);
  if (!outline || !body) return [];
  const locals = trace.localsAt(entry);
  const shown = new Set<string>();
  const values: { line: number; text: string }[] = [];
  for (let line = entry.line; line >= body.first; line--) {
    const declared = outline.variables.filter((variable) => variable.line === line).map(({ name }) => name);
    const used = (outline.statements.get(line) ?? [])
      .filter(({ first }) => first === line)
      .flatMap(({ names }) => names);
    const texts = [...new Set([...declared, ...used])].flatMap((name) => {
      if (shown.has(name) || !trace.meansTheSame(entry, name, line)) return [];
      const value = locals.find((local) => local.name === name)?.value ?? trace.lookUp(name, entry);
      if (!value || (value.kind !== 'place' && !locals.some((local) => local.value === value))) return [];
      shown.add(name);
      const { text } = trace.present(value, { step: entry.step });
      return text.startsWith('<') ? [] : `${name} = ${text}`;
    });
    if (texts.length > 0) values.unshift({ line, text: texts.join(', ') });
  }
  return values;
}

const selection = /(?:[A-Za-z_$][\w$]*::)*[A-Za-z_$][\w$]*(?:(?:\.|->)[\w$]+|\[[^[\]]*(?:\[[^[\]]*\][^[\]]*)*\])*$/;

/** The variable, member or element at a column (from 0), unless it means something else where the frame is now. */
export function expressionAt(
  trace: Inspector,
  entry: StackEntry,
  line: number,
  column: number,
): { start: number; end: number } | undefined {
  const text = entry.file.outline?.lines[line - 1] ?? '';
  const end = column + (/^(?:\]|[\w$]*)/.exec(text.slice(column))?.[0].length ?? 0);
  const found = end > column ? selection.exec(text.slice(0, end)) : null;
  // A member of something that is not a plain name, as in `f(x).y`, is not the variable `y`.
  if (!found || /((?<!\.)\.|->|\w)$/.test(text.slice(0, found.index))) return undefined;
  const names = [...found[0].matchAll(/(?<![.>\w$])[A-Za-z_$][\w$]*/g)].map(([name]) => name);
  return names.every((name) => trace.meansTheSame(entry, name, line, found.index + 1))
    ? { start: found.index, end }
    : undefined;
}
