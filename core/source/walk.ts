import { join, posix } from 'node:path';
import ignore from 'ignore';
import { glob } from 'tinyglobby';
import { readText } from './text';

const skipped = ['**/node_modules/**', '**/.*/**'];

/** The files below a folder, relative to it and with forward slashes. Hidden folders and links to folders are skipped. */
export function filesBelow(cwd: string, pattern: string | string[], deep?: number): Promise<string[]> {
  return glob(pattern, { cwd, deep, dot: true, ignore: skipped, expandDirectories: false, followSymbolicLinks: false });
}

/** The files with these endings below a folder that no `.gitignore` within it ignores, in order. */
export async function sourcesBelow(folder: string, extensions: readonly string[]): Promise<string[]> {
  const endings = extensions.map((ending) => ending.replaceAll('+', '[+]')).join('|');
  const found = await filesBelow(folder, [`**/*.(${endings})`, '**/.gitignore']);
  const isRules = (path: string): boolean => posix.basename(path) === '.gitignore';
  const rules = found
    .filter(isRules)
    .map((path) => ({
      prefix: path.slice(0, -'.gitignore'.length),
      matcher: ignore().add(readText(join(folder, path)) ?? ''),
    }))
    .sort((a, b) => b.prefix.length - a.prefix.length);
  const isIgnored = (path: string): boolean => {
    // The nearest file that has an opinion decides.
    for (const { prefix, matcher } of rules) {
      const verdict = path.startsWith(prefix) ? matcher.test(path.slice(prefix.length)) : undefined;
      if (verdict?.ignored || verdict?.unignored) return verdict.ignored;
    }
    return false;
  };
  return found
    .filter((path) => !isRules(path) && !isIgnored(path))
    .sort()
    .map((path) => join(folder, path));
}
