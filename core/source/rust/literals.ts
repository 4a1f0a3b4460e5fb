export type Literal =
  /** `type` is what the suffix or the form of the literal says. */
  | { kind: 'integer'; value: bigint; type?: string }
  | { kind: 'float'; value: number; type?: string }
  | { kind: 'string'; bytes: number[]; isText: boolean };

const escapes: Record<string, string | undefined> = { n: '\n', r: '\r', t: '\t', '0': '\0' };

/** The value of a literal, by the parser's name for its kind. */
export function readLiteral(kind: string, text: string): Literal | undefined {
  switch (kind) {
    case 'boolean_literal':
      return { kind: 'integer', value: text === 'true' ? 1n : 0n, type: 'bool' };
    case 'integer_literal':
    case 'float_literal':
      return readNumber(text.replaceAll('_', ''));
    case 'char_literal': {
      const value = BigInt(unescape(text.replace(/^b?'|'$/g, '')).codePointAt(0) ?? 0);
      return { kind: 'integer', value, type: text.startsWith('b') ? 'u8' : 'char' };
    }
    case 'string_literal':
    case 'raw_string_literal': {
      const [, prefix = '', body = ''] = /^([a-z]*)#*"([^]*)"#*$/.exec(text.replaceAll('\r\n', '\n')) ?? [];
      const isText = !prefix.includes('b');
      const bytes = Buffer.from(prefix.includes('r') ? body : unescape(body), isText ? 'utf8' : 'latin1');
      return prefix.includes('c') ? undefined : { kind: 'string', bytes: [...bytes], isText };
    }
    default:
      return undefined;
  }
}

function readNumber(text: string): Literal | undefined {
  const [, digits, type] = /^(0x[\da-fA-F]+|0o[0-7]+|0b[01]+|\d+)([iu](?:\d+|size))?$/.exec(text) ?? [];
  if (digits) return { kind: 'integer', value: BigInt(digits), type };
  const [, number, suffix] = /^(.*?)(f32|f64)?$/.exec(text) ?? [];
  return Number.isNaN(Number(number)) ? undefined : { kind: 'float', value: Number(number), type: suffix };
}

function unescape(text: string): string {
  return text.replace(/\\(?:x(\w\w)|u\{(\w+)\}|\n\s*|(.))/g, (_, byte?: string, point?: string, letter?: string) => {
    const code = parseInt((byte ?? point ?? '').replaceAll('_', ''), 16);
    return code <= 0x10ffff ? String.fromCodePoint(code) : letter ? (escapes[letter] ?? letter) : '';
  });
}
