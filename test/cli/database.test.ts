import { describe, expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';

const limit = '#ifndef LIMIT\n#define LIMIT 8\n#endif\n';
const proving = (claim, head = limit) => `${head}\nvoid harness(void) { __CPROVER_assert(${claim}, "it"); }\n`;
const database = (...entries) => ({
  'compile_commands.json': JSON.stringify(entries.map(([file, command]) => ({ directory: '.', file, command }))),
});
const run = async (files, ...args) => (await cliJson(folderWith(files), ['run', 'a.c', ...args])).run;
const utf16 = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');

test.each([
  ['ccache cc -Wp,-MD,a.d,-DLIMIT=9', {}],
  ['clang -Xclang -include -Xclang b.h -Ii', { 'i/b.h': '#define LIMIT 9\n' }],
  ['cc -imacros b.h', { 'b.h': '#define LIMIT 9\n' }],
  ['cc -isystem s -I i -include c.h', { 'c.h': '#include <b.h>', 's/b.h': '', 'i/b.h': '#define LIMIT 9\n' }],
  ['cc -iquote q -I i -include c.h', { 'c.h': '#include <b.h>', 'q/b.h': '', 'i/b.h': '#define LIMIT 9\n' }],
  ['cd . && cc -DLIMIT=1 -ULIMIT "-DLIMIT=(4 + 5)"', {}],
  ['cc "@r s/outer"', { 'r s/outer': '-O2\n@inner', 'r s/inner': "'-DLIMIT=4 + 5'" }],
  ['sccache "C:\\Program Files\\LLVM\\clang-cl.exe" /FI"i n\\b.h"', { 'i n/b.h': '#define LIMIT 9\n' }],
  ['C:\\Program Files\\VC\\cl.exe @flags', { flags: utf16('/D "LIMIT#9"\r\n/link /DLIMIT=1') }],
])('the flags of %s are applied', async (command, files) => {
  const { verdict, reason } = await run({
    ...files,
    'a.c': proving('LIMIT != 9'),
    ...database(['a.c', `${command} -c a.c`]),
  });
  expect(verdict, reason).toBe('failed');
});

test.each([
  ['cc -funsigned-char', '(char)255 > 0'],
  ['cc -funsigned-char -iquote .', '(char)255 > 0 && __CPROVER__'],
  ['cl /J', '(char)255 > 0'],
  ['cc -funsigned-char -fsigned-char', '(char)255 < 0'],
  ['cc -m32', 'sizeof(long) == 4'],
  ['cc -fshort-wchar', "sizeof(L'a') == 2"],
  ['cc -std=c99', '__STDC_VERSION__ == 199901L'],
  ['cc -O2 -g -Wall -fPIC -march=native -MF -DLIMIT=9 -o a.o', 'LIMIT == 8'],
])('%s proves %s', async (command, claim) => {
  const { verdict, reason } = await run({ 'a.c': proving(claim), ...database(['a.c', `${command} -c a.c`]) });
  expect(verdict, reason).toBe('verified');
});

test.each(['@missing.rsp', '@self', '$FLAGS', '-fshort-enums', '-fpack-struct=1', '--target=arm-none-eabi'])(
  'there is no pass without %s',
  async (word) => {
    const { verdict, reason } = await run({
      self: '@self',
      'a.c': proving('1'),
      ...database(['a.c', `cc ${word} a.c`]),
    });
    expect([verdict, reason]).toEqual(['inconclusive', expect.stringContaining('compile_commands.json')]);
    expect(reason).toContain(word);
  },
);

describe('a choice among entries', () => {
  const library = { 'f.c': 'int g(void);\nint f(void) { return g(); }\n', 'g.c': 'int g(void) { return 1; }\n' };
  const others = database(['f.c', 'cc -DLIMIT=1 f.c'], ['g.c', 'cc -DLIMIT=9 g.c']);
  const twice = database(['a.c', 'cc -DLIMIT=1 a.c'], ['a.c', 'cc -DLIMIT=9 a.c']);

  test.each([
    ['no entry', others],
    ['several entries', twice],
  ])('leaves no pass for a source with %s, if it changes the code', async (words, entries) => {
    const { verdict, reason } = await run({ ...library, ...entries, 'a.c': proving('LIMIT < 9') });
    expect(verdict).toBe('inconclusive');
    expect(reason).toMatch(new RegExp(`a.c has ${words} in compile_commands.json.*-DLIMIT=1.*-DLIMIT=9`));
  });

  test.each([
    ['the source does not use what differs', others, proving('1', '#include <stdio.h>'), []],
    ['the harness calls a built source', others, proving('f() == LIMIT', `${limit}int f(void);`), []],
    ['the harness includes a built source', others, proving('g() + 8 == LIMIT', '#include "g.c"'), []],
    ['the user has settled it', twice, proving('LIMIT == 3'), ['--', '-DLIMIT=3']],
    [
      'the entries are of a static and a shared library',
      database(['a.c', 'cc a.c'], ['a.c', 'cc -fPIC -Da_EXPORTS a.c']),
      proving('1'),
      [],
    ],
    [
      'the database was made elsewhere',
      database(['/elsewhere/f.c', 'cc -DLIMIT=1'], ['/elsewhere/a.c', 'cc -DLIMIT=2']),
      proving('LIMIT == 2'),
      [],
    ],
  ])('is no alarm if %s', async (_, entries, text, args) => {
    const { verdict, reason } = await run({ ...library, ...entries, 'a.c': text }, ...args);
    expect(verdict, reason).toBe('verified');
  });

  test('is told', async () => {
    const { notes } = await run({ ...library, ...others, 'a.c': proving('1') });
    expect(notes).toContain('a.c has no entry in compile_commands.json, and is compiled like f.c.');
  });
});
