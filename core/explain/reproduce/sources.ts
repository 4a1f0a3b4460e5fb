import { dirname, extname, resolve } from 'node:path';
import { cExtensions, withoutCommentsAndLiterals } from '../../source/c/parse';
import { shortPath } from '../../source/paths';
import { readText } from '../../source/text';

/** By file and line, what stands in its place. */
export type Edits = Map<string, Map<number, string>>;

const include = /^\s*#\s*include\s*["<]([^">]+)[">]/;
const once = /^\s*#\s*pragma\s+once/;
const guarded = /^\s*#\s*ifndef\s+(\w+)\s+#\s*define\s+\1\s[^]*#\s*endif\s*$/;

/** The compiler finds the system's headers itself. */
export const isOwn = (file: string): boolean => !/\/usr\/(local\/)?(include|lib\d*)\//.test(file);

/** The sources one after the other, with the project's files in place of the lines that include them. */
export function joinSources(files: string[], edits: Edits, base: string): string {
  const texts = new Map(files.map((file) => [file, readText(file) ?? '']));
  const meant = (line: string, from: string): string | undefined => {
    const name = include.exec(line)?.[1];
    const beside = name && resolve(dirname(from), name);
    return (
      beside && (texts.has(beside) ? beside : files.find((file) => file.replaceAll('\\', '/').endsWith(`/${name}`)))
    );
  };
  const included = new Set([...texts].flatMap(([file, text]) => text.split('\n').map((line) => meant(line, file))));
  const done = new Set<string>();
  /** @param isSure whether no `#if` may skip this copy */
  const expand = (file: string, open: string[], isSure: boolean): string => {
    if (open.includes(file) || done.has(file)) return '';
    const mark = (line: number): string => `#line ${line} ${JSON.stringify(shortPath(base, file))}`;
    const text = texts.get(file) ?? '';
    const [own, hasGuard] = [text.split(/\r?\n/), guarded.test(withoutCommentsAndLiterals(text))];
    const flag = own.some((line) => once.test(line)) && `PROOFSCOPE_ONCE_${files.indexOf(file)}`;
    if (isSure && (flag || hasGuard)) done.add(file);
    let [depth, hasGrown] = [hasGuard ? -1 : 0, false];
    const lines = own.map((line, index) => {
      const [header, verb] = [meant(line, file), /^\s*#\s*(if|el|endif)/.exec(line)?.[1]];
      depth += Number(verb === 'if') - Number(verb === 'endif');
      hasGrown ||= !!header && depth > 0;
      if (header) return `${expand(header, [...open, file], isSure && depth <= 0)}\n${mark(index + 2)}`;
      // The marks within a branch that is skipped are skipped too.
      if (hasGrown && verb && verb !== 'if' && !/\\$|\/\*(?!.*\*\/)/.test(line)) return `${line}\n${mark(index + 2)}`;
      return edits.get(file)?.get(index + 1) ?? line.replace(once, '');
    });
    const all = [mark(1), ...lines].join('\n');
    return flag ? `#ifndef ${flag}\n#define ${flag}\n${all}\n#endif` : all;
  };
  return files
    .filter((file) => cExtensions.includes(extname(file).slice(1)) && !included.has(file))
    .map((file) => expand(file, [], true))
    .join('\n');
}

/** The lines of joined or preprocessed sources that lie in some files, each with its `file:line`. */
export function linesIn(text: string, files: string[]): { place: string; code: string }[] {
  let [file, next] = ['', 0];
  return text.split('\n').flatMap((code) => {
    const [, line, name] = /^#(?:line)? (\d+) "(.*)"/.exec(code) ?? [];
    if (name === undefined) return files.includes(file) ? { place: `${file}:${next++}`, code } : [];
    [file, next] = [name.replace(/\\(.)/g, '$1'), Number(line)];
    return [];
  });
}
