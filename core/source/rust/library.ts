import { isBuiltIn } from '../../model/location';

const elsewhere = /^(\/|[a-z]:\/|\.\.\/)/i;
const libraryFolder = new RegExp(
  [
    '/lib/rustlib/src/rust/',
    '^/rustc/[0-9a-f]+/',
    '/(kani|kani-[\\d.]+)/library/',
    '/library/(kani|kani_core|kani_macros)/',
    '/registry/src/[^/]+-[0-9a-f]{16}/',
    '/git/checkouts/[^/]+-[0-9a-f]{16}/',
  ].join('|'),
);

/**
 * Whether a recorded file belongs to the standard library, to Kani or to a crate that Cargo
 * downloaded. The crate that is verified has relative paths, even if it is the standard library.
 */
export function isLibraryFile(file: string): boolean {
  const path = file.replaceAll('\\', '/');
  if (isBuiltIn(path) || path === 'wrapped functions for code contracts') return true;
  return elsewhere.test(path) && libraryFolder.test(path);
}
