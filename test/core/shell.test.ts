import { expect, test } from 'vitest';
import { splitPosix, splitWindows } from '../../core/formats/shell';

test.each([
  ['"a b c" d e', ['a b c', 'd', 'e']],
  [String.raw`"ab\"c" "\\" d`, ['ab"c', '\\', 'd']],
  [String.raw`a\\\b d"e f"g h`, [String.raw`a\\\b`, 'de fg', 'h']],
  [String.raw`a\\\"b c`, [String.raw`a\"b`, 'c']],
  [String.raw`a\\\\"b c" d`, [String.raw`a\\b c`, 'd']],
  ['a"b"" c d', ['ab" c d']],
  ['"" it\'s\r\nx', ['', "it's", 'x']],
])('Windows splits %s', (line, words) => expect(splitWindows(line)).toEqual(words));

test.each([
  [String.raw`-DA=\"b\" '-DC="d e"' f\ g`, ['-DA="b"', '-DC="d e"', 'f g']],
  [String.raw`"a\n\"" -DB=$C#(d) ""`, [String.raw`a\n"`, '-DB=$C#(d)', '']],
])('POSIX splits %s', (line, words) => expect(splitPosix(line)).toEqual(words));
