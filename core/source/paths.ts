import { dirname, isAbsolute, relative, sep } from 'node:path';

export function isInside(folder: string, path: string): boolean {
  if (path.startsWith(folder + sep) && !path.includes('..')) return true;
  const route = relative(folder, path);
  return route !== '..' && !route.startsWith(`..${sep}`) && !isAbsolute(route);
}

/** The path as someone who works in `folder` would type it. */
export function shortPath(folder: string, path: string): string {
  return isAbsolute(path) && isInside(folder, path) ? relative(folder, path) || '.' : path;
}

/** A folder and those above it, as far as they are within `root`. */
export function foldersUpTo(root: string, folder: string): string[] {
  const parent = dirname(folder);
  return parent !== folder && isInside(root, parent) ? [folder, ...foldersUpTo(root, parent)] : [folder];
}
