import { innermost } from '../source/outline';
import type { StackEntry } from './navigator';
import type { Trace } from './trace';
import { localsAt } from './variables';

// What the names in the source mean at a moment, for hovers and inline values.

/** Whether a name on another line of the frame's function is the variable that it is on the current line. */
function meansTheSame({ file, line: current }: StackEntry, name: string, line: number): boolean {
  const { outline } = file;
  const body = outline && innermost(outline.functions, current);
  if (!outline || !body || line < body.first || line > body.last) return false;
  const declaredFor = (at: number, started: boolean): unknown =>
    outline.variables.findLast(
      (variable) =>
        variable.name === name &&
        at <= (variable.scopeEnd ?? 0) &&
        (variable.line < at || (variable.line === at && (started || variable.inLoopHead))),
    );
  return declaredFor(line, true) === declaredFor(current, false) || (line === current && !declaredFor(current, false));
}

/** Each variable's value, on the last line up to the current one that names it. */
export function inlineValues(trace: Trace, entry: StackEntry): { line: number; text: string }[] {
  const { outline } = entry.file;
  const body = outline && innermost(outline.functions, entry.line);
  if (!outline || !body) return [];
  const locals = localsAt(trace, entry);
  const shown = new Set<string>();
  const values: { line: number; text: string }[] = [];
  for (let line = entry.line; line >= body.first; line--) {
    const declared = outline.variables.filter((variable) => variable.line === line).map(({ name }) => name);
    const used = (outline.statements.get(line) ?? [])
      .filter(({ first }) => first === line)
      .flatMap(({ names }) => names);
    const texts = [...new Set([...declared, ...used])].flatMap((name) => {
      if (shown.has(name) || !meansTheSame(entry, name, line)) return [];
      const value = locals.find((local) => local.name === name)?.value ?? trace.scopes.lookUp(name, entry);
      if (value?.kind !== 'place') return [];
      shown.add(name);
      const { text } = trace.language.present(value, { trace, step: entry.step });
      return text.startsWith('<') ? [] : `${name} = ${text}`;
    });
    if (texts.length > 0) values.unshift({ line, text: texts.join(', ') });
  }
  return values;
}

const selection = /(?:[A-Za-z_$][\w$]*::)*[A-Za-z_$][\w$]*(?:(?:\.|->)[\w$]+|\[[^[\]]*(?:\[[^[\]]*\][^[\]]*)*\])*$/;

/** The variable, member or element at a column (from 0), unless it means something else where the frame is now. */
export function expressionAt(
  entry: StackEntry,
  line: number,
  column: number,
): { start: number; end: number } | undefined {
  const text = entry.file.outline?.lines[line - 1] ?? '';
  const end = column + (/^(?:\]|[\w$]*)/.exec(text.slice(column))?.[0].length ?? 0);
  const found = end > column ? selection.exec(text.slice(0, end)) : null;
  // A member of something that is not a plain name, as in `f(x).y`, is not the variable `y`.
  if (!found || /(\.|->|\w)$/.test(text.slice(0, found.index))) return undefined;
  const names = [...found[0].matchAll(/(?<![.>\w$])[A-Za-z_$][\w$]*/g)].map(([name]) => name);
  return names.every((name) => meansTheSame(entry, name, line)) ? { start: found.index, end } : undefined;
}
