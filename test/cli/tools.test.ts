import { describe, expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { withOldCbmc } from '../support/proof-table';

describe('doctor', () => {
  test('reports the version and the path of each tool', async () => {
    const { code, tools, usable } = await cliJson(folderWith(), ['doctor']);
    expect([code, usable]).toEqual([0, expect.arrayContaining(['cbmc', 'jbmc'])]);
    expect(tools[0]).toMatchObject({
      title: 'CBMC',
      status: 'ok',
      version: expect.stringMatching(/^6\.\d+/),
      path: expect.stringMatching(/cbmc$/),
    });
  });

  test('says what CBMC 5 can do', async () => {
    const { tools, usable } = await cliJson(folderWith(), ['doctor'], withOldCbmc);
    expect(tools[0]).toMatchObject({ status: 'old', version: '5.12', advice: expect.stringContaining('need CBMC 6') });
    expect(usable).toContain('cbmc');
  });

  test('says what to do about one that is missing, old or broken', async () => {
    const folder = folderWith({
      kani: '#!/bin/sh\necho kani 0.9.0',
      jbmc: '#!/bin/sh\necho "libminisat.so: gone" >&2; exit 1',
    });
    const { code, stdout } = await cli(folder, ['doctor', '--kani', './kani', '--jbmc', './jbmc'], {
      PATH: folder,
      JAVA_HOME: '',
    });
    expect(stdout).toMatch(/- CBMC +not found .*\n +Install it with .* give its path with --cbmc/);
    expect(stdout).toMatch(/! Kani +0\.9\.0 .*\n +Versions before 0\.58 are untried/);
    expect(stdout).toMatch(/✘ JBMC +does not work .*\n +It fails to start: libminisat.so: gone\. Install/);
    expect([code, stdout.trimEnd().split('\n').at(-1)]).toEqual([0, 'Ready for proofs with kani.']);
    expect((await cli(folder, ['doctor'], { PATH: '/none' })).code).toBe(2);
  });
});

describe('goto and loops', () => {
  const files = {
    'lib/sum.c': 'int sum(int n) {\n  int s = 0;\n  while (n--) s++;\n  return s;\n}\nvoid unused(void) { for (;;); }',
    'proofs/a.c':
      '#include <string.h>\nint sum(int n);\n// proofscope: --unwind 3 --unwindset sum.0:9\nvoid harness(void) {\n  sum(strlen("a"));\n}',
  };

  test("the loops come with their bounds and their lines, the user's own first", async () => {
    const { stdout } = await cli(folderWith(files), ['loops', 'proofs/a.c']);
    expect(stdout.split('\n\n').slice(1)).toEqual([
      'Loop sum.0: bound 9\n  file lib/sum.c line 3 function sum\n  while (n--) s++;',
      expect.stringMatching(/^Loop strlen.0: bound 3\n {2}file <builtin-library-strlen> line \d+ function strlen\n$/),
    ]);
  });

  test('the goto program begins with the harness, and is the one that is verified', async () => {
    const steps = JSON.stringify({ cbmc: { instrument: [['--remove-function-body', 'sum']] } });
    const functions = async (more) =>
      (await cli(folderWith({ ...files, ...more }), ['goto', 'proofs/a.c'])).stdout.match(/^\w+(?= \/\*)/gm);
    expect((await functions()).slice(0, 2)).toEqual(['harness', 'sum']);
    expect(await functions({ 'proofscope.json': steps })).not.toContain('sum');
  });

  test('Java has them too', async () => {
    const folder = folderWith({
      'src/a/B.java': 'package a;\nclass B { static void harness(int n) {\nwhile (n > 0) n--;\n} }',
    });
    expect((await cli(folder, ['loops', 'src/a/B.java'])).stdout).toMatch(
      /^Loop java::a.B.harness:\(I\)V.0:\n {2}file src\/a\/B.java line 3 .*\n {2}while/m,
    );
  });

  test("for Rust, Kani is asked to pass on CBMC's listing", async () => {
    const folder = folderWith({
      'a.rs': '#[kani::proof]\nfn check() {}',
      'b.c': 'void f(int n) { while (n--); }',
      kani: `#!/bin/sh
case "$*" in
  --version) echo kani 0.58.0 ;;
  *'--harness check --exact'*'--output-format old --enable-unstable --cbmc-args --show-loops') goto-cc -c b.c && cbmc b.o --function f --show-loops ;;
esac`,
    });
    expect((await cli(folder, ['loops', 'a.rs', '--kani', './kani'])).stdout).toContain('Loop f.0:\n  file b.c line 1');
  });

  test('a harness that does not compile is an error', async () => {
    const { code, stderr } = await cli(folderWith({ 'a.c': 'void harness(void) { oops; }' }), ['goto', 'a.c']);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/CBMC cannot list harness: .*oops/)]);
  });
});
