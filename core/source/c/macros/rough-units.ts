import { dirname, join, normalize } from 'node:path';

/** Stands for the definition of a macro that the sources do not settle. */
export const doubtful = ' @doubtful';

interface Directive {
  line: number;
  verb: string;
  name: string;
  rest: string;
  isConditional: boolean;
}

/** The directives of each translation unit, as `gcc -E -dD` would list them if it took every branch. */
export function roughUnits(texts: ReadonlyMap<string, string>): string[] {
  const paths = [...texts.keys()];
  const headers = (from: string, { verb, rest }: Directive): string[] => {
    const [, mark, name] = (verb === 'include' && /^\s*(["<])([^">]+)/.exec(rest)) || [];
    if (!name) return [];
    const beside = join(dirname(from), name);
    if (mark === '"' && texts.has(beside)) return [beside];
    return paths.filter((path) => normalize(`/${path}`).endsWith(normalize(`/${name}`)));
  };
  const files = new Map(
    [...texts].map(([path, text]) => [
      path,
      directivesOf(text).map((one) => ({ ...one, headers: headers(path, one) })),
    ]),
  );
  const included = new Set([...files.values()].flat().flatMap(({ headers }) => headers));

  const unitOf = (root: string): string => {
    const [entered, meanings] = [new Set<string>(), new Map<string, string>()];
    const visit = (path: string, mayBeSkipped: boolean): (string | Directive)[] => {
      if (entered.has(path)) return [];
      entered.add(path);
      const marker = (line: number): string => `# ${line} "${path.replace(/["\\]/g, '\\$&')}"`;
      const listed = files.get(path)?.flatMap((one) => {
        const isUnsure = mayBeSkipped || one.isConditional || one.headers.length > 1;
        if (one.verb === 'include')
          return [...one.headers.flatMap((header) => visit(header, isUnsure)), marker(one.line + 1)];
        const isSettled = !isUnsure && one.verb === 'define' && (meanings.get(one.name) ?? one.rest) === one.rest;
        meanings.set(one.name, isSettled ? one.rest : doubtful);
        return [marker(one.line), one];
      });
      return [marker(1), ...(listed ?? [])];
    };
    return visit(root, false)
      .map((one) => (typeof one === 'string' ? one : `#define ${one.name}${meanings.get(one.name)}`))
      .join('\n');
  };
  return paths.filter((path) => !included.has(path)).map(unitOf);
}

/** The `#define`, `#undef` and `#include` lines of a text. */
function directivesOf(text: string): Directive[] {
  // A comment or a backslash continues a line. The breaks that they hide become \r, to be counted.
  const lines = text
    .replace(/\r|^\uFEFF/g, '')
    .replace(/\\\n/g, '\r')
    .replace(
      /"(?:\\[^\n]|[^"\\\n])*"|'(?:\\[^\n]|[^'\\\n])*'|(\/\/[^\n]*|\/\*[^]*?(?:\*\/|$))/g,
      (all, comment?: string) => (comment ? ` ${comment.replace(/[^\r\n]/g, '').replace(/\n/g, '\r')}` : all),
    )
    .split('\n');
  let [line, depth] = [1, 0];
  const all = lines.flatMap((content) => {
    const [, verb, name = '', rest = ''] = /^\s*#\s*(\w+)\s*([\w$]*)(.*)/.exec(content.replace(/\r/g, '')) ?? [];
    const first = line;
    line += content.split('\r').length;
    if (verb === 'endif') depth--;
    const own = /^el/.test(verb ?? '') ? depth - 1 : depth;
    if (verb?.startsWith('if')) depth++;
    return verb && verb !== 'pragma' ? { line: first, verb, name, rest: rest.trimEnd(), depth: own } : [];
  });
  const [open, mark] = all;
  const isGuarded =
    mark?.verb === 'define' &&
    new RegExp(String.raw`^(ifndef|if!defined\(?)${mark.name}\)?$`).test(
      `${open?.verb}${open?.name}${open?.rest}`.replace(/\s/g, ''),
    ) &&
    (!mark.rest || (/_H(PP)?(_|$)/.test(mark.name) && mark.rest.trim() === '1')) &&
    all.slice(1, -1).every(({ depth }) => depth > 0);
  return all
    .filter(({ verb }) => /^(define|undef|include)$/.test(verb))
    .map((one) => ({ ...one, isConditional: one.depth > (isGuarded ? 1 : 0) }));
}
