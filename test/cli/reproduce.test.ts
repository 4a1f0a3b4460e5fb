import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith } from '../support/files';

const head = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void);\n';

describe('a regression test', () => {
  async function reproduce(source, ...args) {
    const folder = folderWith({
      'a.c': head + source,
      'lib/half.c': '#include "half.h"\nint half(int n) { return n / PARTS; }\n',
      'lib/half.h': '#pragma once\nint half(int n);\n',
    });
    const { run } = await cliJson(folder, ['run', 'a.c', '--', '-DPARTS=2', ...args]);
    return { folder, again: (...more) => cli(folder, ['reproduce', run.results, ...more]) };
  }

  test.each([
    [
      'an assertion on inputs of every kind',
      `
      #include "half.h"
      struct pair { short low; long high; };
      void harness(int given, struct pair *both) {
        struct pair unset;
        int *fresh = malloc(2 * sizeof(int)), *lost = malloc(1), first = nondet_int(), second = nondet_int();
        __CPROVER_assume(fresh && !lost && both && both->high == -5 && first == 3);
        __CPROVER_assert(!(half(given) == 21 && unset.high == 1L << 40 && fresh[1] == 77 && second == -9), "all");
      }`,
    ],
    ['an overflow', 'int harness(int a) {\n  return a + nondet_int();\n}'],
    [
      'a write past a block',
      'void harness(unsigned n) {\n  char *p = malloc(4);\n  __CPROVER_assume(p && n < 6);\n  p[n] = 1;\n}',
    ],
    [
      'a use after free',
      'int harness(void) {\n  int *p = malloc(4);\n  __CPROVER_assume(p);\n  free(p);\n  return *p;\n}',
    ],
  ])('reproduces %s, from one file', async (_, source) => {
    const { folder, again } = await reproduce(source);
    const { code, stdout, stderr } = await again();
    expect(stdout, stderr).toMatch(/The failure reproduced at a\.c:\d+/);
    expect(code).toBe(0);
    expect(readFileSync(join(folder, 'harness_regression.c'), 'utf8')).not.toContain('#include "');
  });

  test('says so when the native run does not fail', async () => {
    const { again } = await reproduce('unsigned harness(unsigned a) { return a + 1; }', '--unsigned-overflow-check');
    expect(await again()).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('did not reproduce: the test passes'),
    });
  });

  test('replaces no file unasked', async () => {
    const { folder, again } = await reproduce('void harness(int n) { assert(n); }');
    expect(await again('--output', 'a.c')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('exists already'),
    });
    expect(readFileSync(join(folder, 'a.c'), 'utf8')).toContain('void harness(int n)');
    expect((await again('--output', 'lib/half.h', '--force')).stdout).toContain('Wrote lib/half.h');
  });

  test.each([
    [
      'quantifiers',
      'void harness(void) { int a[2]; assert(__CPROVER_forall { int i; (i >= 0 && i < 2) ==> a[i] == 0 }); }',
    ],
    ['threads', 'int g;\nvoid harness(void) { __CPROVER_ASYNC_1: g = 1; assert(g == 0); }'],
    ['contracts', 'int f(int n) __CPROVER_requires(n) { return n; }\nvoid harness(int n) { assert(f(n)); }'],
  ])('is refused for %s', async (reason, source) => {
    const { folder, again } = await reproduce(source);
    expect(await again()).toMatchObject({ code: 2, stderr: expect.stringContaining(`it uses ${reason}`) });
    expect(existsSync(join(folder, 'harness_regression.c'))).toBe(false);
  });
});
