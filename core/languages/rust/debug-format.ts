import type { Float } from '../../trace/values';

// Scalars and text as `{:?}` prints them.

const escapes: Record<string, string | undefined> = {
  '\0': '\\0',
  '\t': '\\t',
  '\r': '\\r',
  '\n': '\\n',
  '\\': '\\\\',
};
const unprintable = /[\p{C}\p{Zl}\p{Zp}\p{Grapheme_Extend}]|(?! )\p{Zs}/u;

export function quoted(text: string, quote: '"' | "'"): string {
  const escape = (character: string): string => {
    if (character === quote) return `\\${quote}`;
    return (
      escapes[character] ?? (unprintable.test(character) ? `\\u{${character.codePointAt(0)?.toString(16)}}` : character)
    );
  };
  return `${quote}${[...text].map(escape).join('')}${quote}`;
}

/** The shortest digits that read back as the same value, with an exponent only for the very small and large. */
export function formatFloat({ value, type, digits }: Float): string {
  if (digits) return digits.replace('+', '');
  if (!Number.isFinite(value)) return Number.isNaN(value) ? 'NaN' : value > 0 ? 'inf' : '-inf';
  if (value === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  const shorter = Array.from({ length: 9 }, (_, index) => Number(value.toPrecision(index + 1)));
  const shortest = (type.bits === 32n && shorter.find((one) => Math.fround(one) === value)) || value;
  if (Math.abs(shortest) < 1e-4 || Math.abs(shortest) >= 1e16) return shortest.toExponential().replace('+', '');
  return Number.isInteger(shortest) ? `${shortest}.0` : String(shortest);
}
