import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { groupBy } from '../../model/collections';
import type { Project } from '../../model/project';
import { packageOf, withoutComments } from '../../source/java/methods';
import { readText } from '../../source/text';
import { filesBelow } from '../../source/walk';

export interface Source {
  file: string;
  /** Where its package puts it, which is how JBMC names it: `bank/Acc.java`. */
  path: string;
  text: string;
}

const sourceOf = (file: string, text: string): Source => ({
  file,
  path: [...packageOf(text).split('.'), basename(file)].filter(Boolean).join('/'),
  text,
});

/** The harness's file, then those that it may need: the files that it names, and so on. */
export async function sourcesFor(file: string, text: string, project: Project): Promise<Source[]> {
  const own = sourceOf(file, text);
  const roots = rootsOf(own, project);
  const listed = await Promise.all(
    roots.map(async (root) => (await filesBelow(root, '**/*.java')).sort().map((path) => join(root, path))),
  );
  const byName = groupBy(listed.flat(), (path) => basename(path, '.java'));
  const found = new Map([[own.path, own]]);
  for (const source of found.values()) {
    for (const name of new Set(withoutComments(source.text).match(/[\p{L}\p{N}_$]+/gu))) {
      for (const candidate of byName.get(name) ?? []) {
        const other = sourceOf(candidate, readText(candidate) ?? '');
        const isInPlace = roots.some((root) => join(root, other.path) === candidate);
        if ((isInPlace || dirname(candidate) === dirname(file)) && !found.has(other.path)) found.set(other.path, other);
      }
      byName.delete(name);
    }
  }
  return [...found.values()];
}

/** The folder that holds the harness's package, the main sources if it is among tests, and the configured folders. */
function rootsOf({ file, path }: Source, project: Project): string[] {
  const ending = sep + path.replaceAll('/', sep);
  const own = file.endsWith(ending) ? file.slice(0, -ending.length) : dirname(file);
  const main = own.replace(/(?<=[\\/]src[\\/])[^\\/]+(?=[\\/]java$)/, 'main');
  const configured = project.java.sourcepath.map((folder) => resolve(project.root, folder));
  return [...new Set([own, main, ...configured])].filter((folder) => existsSync(folder));
}
