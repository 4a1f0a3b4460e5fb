import { expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { kitProject, kitProof } from '../support/starter-kit';

const config = (cbmc, rest = {}) => ({ 'proofscope.json': JSON.stringify({ cbmc, ...rest }) });
const release = config({ args: ['-DNDEBUG'] });
const source = (line2, body, head = '') => `${head}#include <assert.h>\n${line2}\nvoid harness(int n) {\n${body}\n}\n`;
const lostIn = ({ warnings }) =>
  warnings.flatMap(({ kind, location }) => (kind === 'compiled-out' ? location.line : []));

test.each([
  ['a build step', { ...config({ compile: ['-D', 'NDEBUG=1'] }), 'a.c': source('', 'assert(n);') }, 4],
  ['the source', { 'a.c': source('', 'assert(n);', '#define NDEBUG\n') }, 5],
  ['a header', { 'c.h': '#define NDEBUG\n', 'a.c': source('', 'assert(n);', '#include "c.h"\n') }, 5],
  ['an option, in a callee', { ...release, 'a.c': source('static void f(int n) { assert(n); }', 'f(n);') }, 2],
  [
    'an option, behind a pointer',
    { ...release, 'a.c': source('void f(int n) { assert(n); }', 'void (*p)(int) = f; p(n);') },
    2,
  ],
  ['an option, in a macro', { ...release, 'a.c': source('#define CHECK(c) assert(c)', 'CHECK(n >\n0);') }, 4],
  [
    'an option, with its block',
    { ...release, 'a.c': source('', '#ifndef NDEBUG\n__CPROVER_assert(n, "it");\n#endif') },
    5,
  ],
  [
    'an option, in a header',
    { ...release, 'c.h': 'static inline void f(int n) { assert(n); }', 'a.c': source('#include "c.h"', 'f(n);') },
    1,
  ],
  [
    'an option, in C++',
    { ...release, 'a.cpp': source('namespace own { void f(int n) { assert(n); } }', 'own::f(n);') },
    2,
  ],
  [
    'another source',
    {
      'lib.c': '#define NDEBUG\n#include <assert.h>\nvoid f(int n) { assert(n); }\n',
      'a.c': source('void f(int);', 'f(n); assert(1);'),
    },
    3,
  ],
  ['a source, after <assert.h>', { 'a.c': source('#define NDEBUG', '#ifndef NDEBUG\nassert(n);\n#endif') }, 5],
  [
    "a header, in a macro of the project's own",
    {
      'c.h': '#pragma once\n#define NDEBUG 1\n',
      'check.h': '#include "c.h"\n#ifdef NDEBUG\n#define CHECK(c)\n#else\n#define CHECK(c) assert(c)\n#endif\n',
      'a.c': source('#include "check.h"', 'CHECK(n);'),
    },
    4,
  ],
])('NDEBUG from %s takes a pass away', async (_, files, line) => {
  const { run } = await cliJson(folderWith(files), ['run']);
  expect([run.verdict, run.reason]).toEqual(['inconclusive', expect.stringMatching(`NDEBUG.*:${line}\\b`)]);
  expect(lostIn(run)).toEqual([line]);
});

test.each([
  ['no assertion is written', source('// assert(0);', '__CPROVER_assert(1, "assert(0)");')],
  [
    'the assertion is in a function that is not called',
    source('void f(int n) { static int s = 1; assert(n); }', 'n = 1;'),
  ],
  ['it is in a branch that the preprocessor skips', source('', '#if 0\nassert(0);\n#endif')],
  ['it is undefined again', source('', 'assert(n == n);', '#undef NDEBUG\n')],
])('NDEBUG is no alarm if %s', async (_, text) => {
  const { run } = await cliJson(folderWith({ ...release, 'a.c': text }), ['run']);
  expect([run.verdict, lostIn(run)]).toEqual(['verified', []]);
});

test('a project may accept the loss in a function', async () => {
  const files = config({ args: ['-DNDEBUG'] }, { allowUnchecked: ['f'] });
  const { run } = await cliJson(folderWith({ ...files, 'a.c': source('void f(int n) { assert(n); }', 'f(n);') }), [
    'run',
  ]);
  expect([run.verdict, lostIn(run)]).toEqual(['verified', [2]]);
});

test("NDEBUG from a starter kit's Makefile takes a pass away", async () => {
  const text = '#include <assert.h>\nvoid harness(void) {\n  assert(0);\n}\n';
  const folder = kitProject(folderWith(), kitProof('own', text, 'DEFINES += -DNDEBUG'));
  const { run } = await cliJson(folder, ['run', 'cbmc/proofs/own']);
  expect([run.verdict, lostIn(run)]).toEqual(['inconclusive', [3]]);
});
