import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith } from '../support/files';

async function found(files) {
  const { harnesses } = await cliJson(folderWith(files), ['list']);
  return harnesses.map(({ id, line }) => `${id}:${line}`);
}

test('finds harnesses by name, and never in comments, strings or disabled code', async () => {
  const source = `
    void harness(void) {}
    static int *push_harness(void) { return 0; }
    void
    harness_pop(void) {}
    void declared_harness(void);
    void harnessed(void) {}
    // void line_harness(void) {}
    /* void block_harness(void) {} */
    const char *text = "void string_harness(void) {}";
    #if 0
    void disabled_harness(void) {}
    #else
    void enabled_harness(void) {}
    #endif`;
  expect(await found({ 'a.c': source })).toEqual([
    'a.c::harness:1',
    'a.c::push_harness:2',
    'a.c::harness_pop:3',
    'a.c::enabled_harness:13',
  ]);
});

test('takes main only where code uses a primitive', async () => {
  const files = {
    'assume.c': 'int main(void) { __CPROVER_assume(1); }',
    'nondet.cpp': 'int nondet_int();\nint main() { return nondet_int(); }',
    'plain.c': '// Not for __CPROVER_assume or nondet_int.\nint main(void) { puts("nondet_x"); }',
  };
  expect(await found(files)).toEqual(['assume.c::main:1', 'nondet.cpp::main:2']);
});

test('is not derailed by contracts, and skips C++ methods', async () => {
  const files = {
    'a.c': `
      int first(int *a, int n)
        __CPROVER_requires(n > 0 ==> __CPROVER_forall { int i; (0 <= i && i < n) ==> a[i] > 0 })
        __CPROVER_assigns()
      { return a[0]; }
      void first_harness(void) {}`,
    'b.cc': 'struct S { void harness() {} };\nnamespace n { void b_harness() {} }',
  };
  expect(await found(files)).toEqual(['a.c::first_harness:5', 'b.cc::b_harness:2']);
});

test.each([
  ['CRLF and a byte order mark', Buffer.from('\ufeff// é\r\n\r\nvoid harness(void) {}\r\n')],
  ['Latin-1', Buffer.from('// é\n\nvoid harness(void) {}\n', 'latin1')],
])('gives the right line in a file with %s', async (_, bytes) => {
  expect(await found({ 'a.c': bytes })).toEqual(['a.c::harness:3']);
});

test('follows the configuration and .gitignore', async () => {
  const harness = 'void harness(void) {}\nvoid tb_one(void) {}';
  const files = {
    'proofscope.json':
      '{ "harnesses": [{ "name": "tb_*", "files": "benches" }], "exclude": ["vendor/"], // why not\n }',
    '.gitignore': 'build/',
    'benches/a.c': harness,
    'src/b.c': harness,
    'vendor/c.c': harness,
    'build/d.c': harness,
  };
  expect(await found(files)).toEqual(['benches/a.c::harness:1', 'benches/a.c::tb_one:2', 'src/b.c::harness:1']);
});

test('describes a harness as the interface promises', async () => {
  const folder = folderWith({ 'a.c': 'void harness(void) {}' });
  const { version, harnesses } = await cliJson(folder, ['list', 'a.c']);
  expect({ version, harnesses }).toEqual({
    version: 1,
    harnesses: [{ id: 'a.c::harness', name: 'harness', verifier: 'cbmc', file: join(folder, 'a.c'), line: 1 }],
  });
  expect((await cli(folder, ['list'])).stdout).toBe('harness  a.c:1\n');
});

test.each([
  ['{\n  "harneses": []\n}', /proofscope\.json:2: "harneses" is an unknown key/],
  ['{ "cbmc": {\n"args": "--unwind 3" } }', /proofscope\.json:2: "cbmc\.args" is wrong .*array/],
  ['{\n\n  "exclude" []\n}', /proofscope\.json:3: this is not JSON \(colon expected\)/],
])('names the fault in the configuration %j', async (config, message) => {
  const { code, stderr } = await cli(folderWith({ 'proofscope.json': config, 'a.c': 'void harness(void) {}' }), [
    'list',
  ]);
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
});
