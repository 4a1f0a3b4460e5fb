import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { ExpressionError } from '../../core/model/expression';
import { fromPreprocessed, fromSources, type Preprocessor } from '../../core/source/c/macros/preprocessor';

const folder = mkdtempSync(join(tmpdir(), 'macros-'));
afterAll(() => rmSync(folder, { recursive: true }));

const gcc = (...args: string[]): string => execFileSync('gcc', ['-E', ...args], { cwd: folder, encoding: 'utf8' });
const sources = (files: Record<string, string>): Preprocessor => fromSources(new Map(Object.entries(files)));
const tokens = (text: string): string[] => text.match(/"(?:\\.|[^"\\])*"|\w+|--|\+\+|\S/g) ?? [];

function compiled(files: Record<string, string>, ...flags: string[]): Preprocessor {
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const units = Object.keys(files).filter((name) => name.endsWith('.c'));
  return fromPreprocessed(
    units.map((name) => gcc('-dD', ...flags, name)),
    (recorded, path) => recorded === path,
  );
}

const definitions = String.raw`
#define N 4 /* a comment
  that goes on */ + 1
#define NEG -1
#define EMPTY
#define SELF (SELF + PING)
#define PING PONG
#define PONG PING * N
#define URL "http://N" // N
#define ID(x) x
#define CALL(f, x) f(x)
#define LATER ID
#define NONE() 7
#define MAX(a, b) \
  ((a) > (b) ? (a) : (b))
#define STR(x) #x
#define XSTR(x) STR(x)
#define CAT(a, b) a ## b
#define CAT3(a, b, c) a ## b ## c
#define ALL(...) g(__VA_ARGS__)
#define LOG(f, ...) g(f, ## __VA_ARGS__)
#define NAMED(a, rest...) a + #rest
#define f(a) a * h
#define h(a) f(a)
`;

test('macros expand as in gcc', () => {
  const table =
    String.raw`-NEG; SELF; URL; "N" 'N' 1N; ID; LATER(N); NONE(); f(2)(9); ID(ID)(1); CALL(ID, N); ID((a, b))
    STR( a  +b "c\n" ); XSTR(N); STR(); CAT(N, EG); CAT(, N); CAT(1, 2); CAT(-, -); CAT3(a, , c); CAT3(, , )
    ALL(); ALL(1, N); LOG(1); LOG(1, N, 3); NAMED(1, 2,3); -EMPTY-1; p->N`.split(/[;\n]/);
  const { text } = fc.letrec<{ text: string }>((tie) => ({
    text: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('N', 'NEG', 'SELF', 'PING', 'x', 'ID', 'LATER', 'f', '1'),
      fc.tuple(fc.constantFrom('ID', 'LATER', 'STR', 'ALL', 'f', 'h'), tie('text')).map(([f, a]) => `${f}(${a})`),
      fc.tuple(fc.constantFrom('MAX', 'ALL', 'NAMED'), tie('text'), tie('text')).map(([f, a, b]) => `${f}(${a}, ${b})`),
      fc.tuple(tie('text'), fc.constantFrom('-', ' + '), tie('text')).map((parts) => parts.join('')),
      tie('text').map((a) => `${a}(2)`),
    ),
  }));
  const texts = [...table, ...fc.sample(text, { numRuns: 500, seed: 1 })];
  const files = { 'all.c': definitions + texts.map((one) => `${one};\n`).join('') };
  const both = [compiled(files), sources(files)];
  const expected = gcc('-P', 'all.c').split(';');
  for (const macros of both)
    texts.forEach((one, index) => expect(tokens(macros.expand(one)), one).toEqual(tokens(expected[index] ?? '')));
});

test("the debugger's own names pass through", () => {
  const macros = sources({ 'a.c': '#define a 1\n#define malloc my\n#define x 2\n#define return 3\n' });
  expect(macros.expand('malloc@a.c:11#2[a] + $return + ::x + f::x')).toBe('malloc@a.c:11#2[1] + $return + ::x + f::x');
});

const project = {
  'shared.h': '#ifndef SHARED_H\n#define SHARED_H\n#define SIZE 8\nint in_header;\n#endif\n',
  'one.c': `int LATE;\n#define MODE 1\n#include "shared.h"\nint a;\n#define LATE 5${'\n'.repeat(20)}int b;\n#define OWN 1\n`,
  'two.c': '#define MODE 2\n#include "shared.h"\nint OWN;\n',
};

test.each([compiled, sources])('a line has the macros that are in force there (%#)', (read) => {
  const macros = read(project);
  const at = (file: string, line: number): string => macros.expand('MODE SIZE LATE OWN', { file, line });
  expect(at('one.c', 1)).toBe('MODE SIZE LATE OWN');
  expect(at('one.c', 4)).toBe('1 8 LATE OWN');
  expect(at('one.c', 25)).toBe('1 8 5 OWN');
  expect(at('two.c', 3)).toBe('2 8 LATE OWN');
  expect(macros.expand('SIZE', { file: 'shared.h', line: 4 })).toBe('8');
  expect(() => at('shared.h', 4)).toThrow(/MODE may have more than one meaning/);
});

test('preprocessed text knows flags, system headers, #undef and its code', () => {
  const text = '#include <limits.h>\n#ifndef N\n#define N 4\n#endif\nint a[N];\n#undef N\nint N;\n';
  const macros = compiled({ ...project, 'flag.c': text }, '-DN=9');
  expect(macros.expand('N + CHAR_BIT', { file: 'flag.c', line: 5 })).toBe('9 + 8');
  expect(macros.expand('N', { file: 'flag.c', line: 7 })).toBe('N');
  expect(macros.unitAt({ file: 'flag.c', line: 5 })).toBe('int a[9];\nint N;');
  expect(macros.unitAt({ file: 'shared.h', line: 4 })).toBeUndefined();
});

test.each([
  '#ifndef N\n#define N 4\n#endif',
  '#ifndef N\n#define N 1\n#endif',
  '#ifndef G\n#define G\n#else\n#define N 4\n#endif',
  '#if A\n#define N 4\n#endif',
  '#define N 4\n#undef N',
  '#define N 4\n#define N 5',
  '#ifdef A\n#include "n.h"\n#endif',
])('sources do not settle %j', (text) => {
  const macros = sources({ 'a.c': `${text}\n#define M N\n`, 'n.h': '#define N 4\n' });
  expect(() => macros.expand('M', { file: 'a.c', line: 9 })).toThrow(/N may have more than one meaning/);
});

test('a wrong call and a huge expansion are refused', () => {
  const doubling = Array.from({ length: 40 }, (_, n) => `#define D${n + 1} D${n} D${n}\n`).join('');
  const macros = sources({ 'a.c': `${definitions}${doubling}#define TWICE(x) CAT(x, x)\n` });
  const nested = (name: string, depth: number): string => `${`${name}(`.repeat(depth)}a${')'.repeat(depth)}`;
  const huge = ['D40', nested('ID', 500), nested('TWICE', 60), nested('XSTR', 60)];
  for (const text of ['MAX(1)', 'NONE(1)', 'ID(1', 'CAT(+, a)', ...huge])
    expect(() => macros.expand(text), text.slice(0, 20)).toThrow(ExpressionError);
});
