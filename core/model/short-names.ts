import { labelOf, type Property } from './property';

/** What a side bar of the default width has room for, beside a line's number. */
const longest = 26;

/** The kind of check that an id names, as in `array bounds`. */
export const classOf = (id: string): string =>
  /\.(no-body)\.|\.(recursion)$|(?:^|\.)([\w-]+)\.\d+$/.exec(id)?.slice(1).find(Boolean)?.replace(/[_-]/g, ' ') ??
  'other';

/** Words in the verifiers' descriptions of their own checks, and fewer that say the same. */
const gists: [RegExp, string][] = [
  [/^pointer (arithmetic|relation): /, 'pointer $1'],
  [/pointer NULL|null pointer/i, 'null pointer'],
  [/deallocated dynamic object/, 'freed memory'],
  [/dead object/, 'dead object'],
  [/pointer invalid|invalid integer address/, 'invalid pointer'],
  [/outside object bounds|upper bound|lower bound|out of bounds|^Array index should be/, 'out of bounds'],
  [/^arithmetic overflow on .*(conversion|typecast)/, 'conversion overflow'],
  [/^arithmetic overflow|^attempt to .* with overflow/, 'overflow'],
  [/never freed/, 'memory leak'],
  [/^(?:unwinding assertion (loop \d+)|(recursion) unwinding)/, 'unwinding of $1$2'],
  [/^(\w+) (?:source|destination) region (readable|writeable)/, '$1 not $2'],
  [/^no uncaught exception/, 'uncaught exception'],
  [/^Check that (.+) is assignable/, 'assigns clause'],
  [/^(requires|ensures|assigns|frees|invariant|decreases)\b/, '$1'],
];

/** A name that fits a narrow row, and the words that it leaves out. */
export function shortNameOf(property: Property): { name: string; rest?: string } {
  const words = labelOf(property).replace(/^assertion(?: failed:)? (?!at file)/, '');
  if (words.length <= longest) return { name: words };
  if (property.kind === 'assertion' && !property.title) return { name: classOf(property.id), rest: words };
  const [head, expression] = words.replace(/ \(\w+Exception\)$/, '').split(/ in (.+)/);
  const names = gists.map(([pattern, gist]) => pattern.exec(words)?.[0].replace(pattern, gist));
  const name = [...names, head].find((one) => one && one.length <= longest);
  return name ? { name, rest: expression } : { name: classOf(property.id), rest: words };
}
