import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { javac, recordJava, verifyJava } from '../support/java';

const inMain = (body, above = '') => ({
  'Main.java': `import org.cprover.CProver; ${above}\nclass Main {\n${body}\n}\n`,
});

test('harnesses are the methods whose names end in Harness, and those that are configured', async () => {
  const folder = folderWith({
    'proofscope.json': JSON.stringify({ harnesses: [{ name: 'Acc.check*' }] }),
    'src/bank/Acc.java': `
      package bank;
      class Acc {
        // void commentHarness() {}
        String text = "void textHarness() {}";
        @Deprecated
        static void addHarness() { new Object() { void anonymousHarness() {} }; }
        void twoHarness(int a) {}
        <T> void twoHarness(java.util.List<T> a, String... b) {}
        void checkAll() {}
        void plain() {}
        static class Inner { void deepHarness() {} }
        interface Open { void abstractHarness(); }
      }`,
  });
  const { harnesses } = await cliJson(folder, ['list']);
  expect(harnesses.map(({ name, line, verifier }) => `${verifier} ${name} ${line}`)).toEqual([
    'jbmc Acc.addHarness 5',
    'jbmc Acc.twoHarness(int) 7',
    'jbmc Acc.twoHarness(List, String[]) 8',
    'jbmc Acc.checkAll 9',
    'jbmc Acc.Inner.deepHarness 11',
  ]);
});

test('any method runs by name, overloads apart, with the sources of other packages', async () => {
  const files = {
    'src/main/java/bank/Rates.java':
      'package bank;\npublic class Rates {\n public static int per(int n) {\n return 100 / n; } }',
    'src/main/java/bank/Broken.java': 'package bank; class Broken { oops }',
    'src/test/java/proofs/Check.java': `
      package proofs;
      import bank.Rates;
      class Check {
        static class Deep {
          static void rate(int n) { Rates.per(n); }
          static void rate(short n) { if (n > 0) Rates.per(n); }
        }
      }`,
  };
  const { runs, folder } = await verifyJava(files, '--harness', 'rate');
  expect(runs.map(({ harness, verdict }) => `${harness.name} ${verdict}`).sort()).toEqual([
    'Check.Deep.rate(int) failed',
    'Check.Deep.rate(short) verified',
  ]);
  const [failed, passed] = ['failed', 'verified'].map((wanted) => runs.find(({ verdict }) => verdict === wanted));
  const rates = join(folder, 'src/main/java/bank/Rates.java');
  expect(failed.properties.find(({ hasTrace }) => hasTrace)).toMatchObject({
    description: 'division by zero (ArithmeticException)',
    location: { file: rates, line: 4, function: 'Rates.per(int)' },
  });
  writeFiles(folder, { 'src/main/java/bank/Rates.java': `${readFileSync(rates, 'utf8')} ` });
  expect(await cliJson(folder, ['show', passed.results])).toMatchObject({ code: 3, warnings: ['outdated'] });
});

describe('no false pass', () => {
  test('contradictory assumptions are vacuous', async () => {
    const { run, code } = await verifyJava(
      inMain('static void harness(int n) {\nCProver.assume(n > 9);\nCProver.assume(n < 3);\nassert false;\n}'),
    );
    expect([code, run.warnings]).toMatchObject([3, [{ kind: 'vacuous', location: { line: 5 } }]]);
  });

  test('an assertion in a dead branch is unreachable, and the run is verified', async () => {
    const { described, code, warnings } = await verifyJava(
      inMain('static int harness(byte n) {\nif (n > 200) assert false;\nassert n < 200;\nreturn n;\n}'),
    );
    expect([code, warnings]).toEqual([0, []]);
    expect(described).toEqual(expect.arrayContaining(['4 unreachable assertion false', '5 proved assertion n < 200']));
  });

  const counting = 'static void harness(int n) {\nint i = 0;\nwhile (i < n && i < 12) i++;\nassert i < 12;\n}';
  test('a bound that is too low proves nothing', async () => {
    const { described, code } = await verifyJava(inMain(`// proofscope: --unwind 2\n${counting}`));
    expect([code, described]).toEqual([3, expect.arrayContaining(['7 unknown assertion i < 12'])]);
  });

  test('without a bound, one is searched for', async () => {
    const { described, run } = await verifyJava(inMain(counting));
    expect(described).toContain('6 failed assertion i < 12');
    expect(run.bounds).toMatchObject({ isFound: true, isEnough: true });
  });

  test('a method without a body is named, unless it is allowed', async () => {
    const files = inMain('static void harness() { new java.util.ArrayList<Object>().clear(); System.nanoTime(); }');
    const { run } = await verifyJava({
      ...files,
      'proofscope.json': JSON.stringify({ jbmc: { allowMissingBodies: ['System.nanoTime'] } }),
    });
    expect(run.warnings.map(({ kind, message }) => `${kind} ${message.replace(/ has no.*/, '')}`)).toEqual([
      'missing-body new ArrayList()',
      'missing-body ArrayList.clear()',
    ]);
  });

  test('a native method cannot be allowed, as it gives the same each time', async () => {
    const { run } = await verifyJava({
      ...inMain('static native int next();\nstatic void harness() { assert next() == next(); }'),
      'proofscope.json': JSON.stringify({ jbmc: { allowMissingBodies: ['*'] } }),
    });
    expect([run.verdict, run.warnings[0].message]).toEqual([
      'failed',
      expect.stringMatching(/^Main.next\(\) is native/),
    ]);
  });

  test('the limits on made-up inputs are told, and can be raised', async () => {
    const files = inMain('static void harness(int[] a) { assert a == null || a.length < 7; }');
    expect(await verifyJava(files)).toMatchObject({ code: 0, warnings: ['bounded-inputs'] });
    expect(await verifyJava(files, '--', '--max-nondet-array-length', '8')).toMatchObject({ code: 1 });
  });

  test('what JBMC translates wrongly proves nothing, and what only looks like it is proved', async () => {
    const { runs } = await verifyJava(
      inMain(`int f; static int g;
        int clear() { f = 0; g = 0; return 0; }
        int outer() { return same(clear()); }
        static int same(int n) { return n; }
        static int reset(int[] a) { a[0] = 0; return 0; }
        static int first(int a, Object b) { return a; }
        Main() {}
        Main(Main other) { other.f = 0; }
        static void elementHarness(int x) { int[] a = { x }; assert a[0] + reset(a) != 3; }
        static void fieldHarness(int x) { Main m = new Main(); m.f = x; assert m.f + same(m.outer()) != 3; }
        static void staticHarness(int x) { g = x; g += new Main().clear(); assert g != 3; }
        static void argumentHarness(int x) { Main m = new Main(); m.f = x; assert first(m.f, new Main(m)) != 3; }
        static void remainderHarness(double x) { if (x == 5.5) assert x % 2 != 1.5; }
        static void afterHarness(int x) { Main m = new Main(); m.f = x; assert m.clear() + m.f == 0; }
        static void indexHarness(int x) { int[] a = { x }; assert a[reset(a)] == 0; }
        static void storeHarness(int x) { Main m = new Main(); m.f = m.clear(); g = x; assert g == same(x) + m.f; }`),
      '--no-reachability',
    );
    const found = runs.map(({ harness, verdict, warnings }) => {
      const lines = warnings.filter(({ kind }) => kind === 'mistranslated').map(({ location }) => location.line);
      return `${harness.name} ${verdict === 'verified'} ${lines}`.trim();
    });
    expect(found.sort()).toEqual([
      'Main.afterHarness true',
      'Main.argumentHarness false 14',
      'Main.elementHarness false 11',
      'Main.fieldHarness false 12',
      'Main.indexHarness true',
      'Main.remainderHarness false 15',
      'Main.staticHarness false 13',
      'Main.storeHarness true',
    ]);
  });

  test("the platform's exceptions, enums and operators mean what they do on a JVM", async () => {
    const { runs } = await verifyJava(
      inMain(
        `enum Light { RED, GREEN }
        static void catchHarness() {
          try { throw new NumberFormatException("x"); } catch (RuntimeException e) { assert false; }
        }
        static void enumHarness() { switch (Light.GREEN) { case RED: assert false; default: } assert Light.GREEN.ordinal() == 1; }
        static void operatorHarness() { UnaryOperator<Object> f = a -> a; Function<Object, Object> g = f; assert g.apply(f) == f; }
        static void builderHarness() { new StringBuilder("a").reverse(); }`,
        'import java.util.function.*;',
      ),
    );
    const found = runs.map(({ harness, verdict, warnings, properties }) => {
      const failed = properties.filter(({ status }) => status === 'failed').map(({ description }) => description);
      return `${harness.name} ${verdict} ${[...failed, ...warnings.map(({ kind }) => kind)]}`.trim();
    });
    expect(found.sort()).toEqual([
      'Main.builderHarness verified missing-body',
      'Main.catchHarness failed assertion false',
      'Main.enumHarness verified',
      'Main.operatorHarness verified',
    ]);
  });

  test("a lambda of one of the platform's interfaces is verified, and each choice is free", async () => {
    const body = `enum Light { RED, GREEN }
      static void harness(Light light) {
        IntPredicate differs = a -> a != CProver.nondetInt();
        Runnable check = () -> { assert !differs.test(CProver.nondetInt()) || light != Light.GREEN; };
        check.run();
      }`;
    expect(await verifyJava(inMain(body, 'import java.util.function.*;'))).toMatchObject({ code: 1, warnings: [] });
  });
});

test('coverage is by statement, whatever the statements are', async () => {
  const { run } = await verifyJava(
    {
      'Main.java': `
        class Main {
          int size;
          Main() { this(1); }
          Main(int size) { super(); this.size = size; }
          static int sign(int n) {
            int unset;
            if (n > 0) return 1; else if (n < 0) return -1;
            outer: for (;;) {
              do continue outer; while (n < 0);
            }
          }
          static void never() {
            sign(0);
          }
          static void harness(int n) {
            switch (n) {
              case 1: case 2:
                sign(new Main().size);
                break;
              default:
                if (n == 1)
                  never();
            }
          }
        }`,
    },
    '--coverage',
  );
  const { lines } = run.coverage.files[0];
  const withStatus = (status) =>
    Object.keys(lines)
      .filter((line) => lines[line] === status)
      .join();
  expect(['covered', 'partial', 'uncovered'].map(withStatus)).toEqual(['4,16,18,19,21', '7', '8,9,13,22']);
  expect(run.verdict).toBe('verified');
});

test("the arrows of a switch are covered apart, and an initialiser's check is not taken for its neighbour's", async () => {
  const { run, described } = await verifyJava(
    inMain(`static int two = 2; int half = 4 / two; void never() { two = 3; }
      static void harness(int n) {
        int kind = switch (n & 1) {
          case 0 -> new Main().half;
          case 2 -> 5;
          default -> 1;
        };
        switch (kind) {
          case 5 -> kind++;
          default -> kind--;
        }
      }`),
    '--coverage',
  );
  const uncovered = Object.entries(run.coverage.files[0].lines).filter(([, status]) => status === 'uncovered');
  expect(uncovered.map(([line]) => line)).toEqual(['3', '7', '11']);
  expect(described).toContain('3 proved division by zero (ArithmeticException)');
});

describe('building', () => {
  test('a compile error is on its line', async () => {
    const { run, code, folder } = await verifyJava(inMain('static void harness() {\nMissing.call();\n}'));
    expect([code, run.buildErrors]).toEqual([
      2,
      [{ message: 'cannot find symbol: variable Missing', location: { file: join(folder, 'Main.java'), line: 4 } }],
    ]);
  });

  test('a later version of the language is taken', async () => {
    const body = `record Point(int x) {}
      static void harness(int n) {
        var point = new Point(switch (n) { case 1 -> 5; default -> { yield 0; } });
        assert point.x() != 5;
      }`;
    const { folder, run } = await verifyJava(inMain(body), '--coverage');
    expect(run.coverage.files[0].lines).toEqual({ 5: 'covered', 6: 'covered' });
    expect((await cli(folder, ['show', '--trace', run.results])).stdout).toContain('point = Main.Point {x = 5}');
  });

  test('a configured class path is used, and an entry that is missing is an error', async () => {
    const folder = folderWith({
      'lib/Half.java': 'public class Half { public static int of(int n) { return n / 2; } }',
      'proofs/Main.java': 'class Main { static void harness(byte n) { assert Half.of(n) < 64; } }',
      'proofscope.json': JSON.stringify({ jbmc: { classpath: ['half.jar'] } }),
    });
    expect((await cliJson(folder, ['run'])).run.reason).toMatch(/half.jar is on the class path but does not exist/);
    javac(folder, 'lib/Half.java');
    execFileSync('jar', ['cf', 'half.jar', '-C', 'lib', 'Half.class'], { cwd: folder });
    rmSync(join(folder, 'lib'), { recursive: true });
    expect(await cliJson(folder, ['run'])).toMatchObject({ code: 0, warnings: [] });
  });

  test('classes that are not compiled here must be newer than their sources', async () => {
    const folder = folderWith({
      'Main.java': 'class Main { static void harness(byte n) { assert n < 128; } }',
      'proofscope.json': JSON.stringify({ jbmc: { classpath: ['classes'], compile: false } }),
    });
    javac(folder, '-d', 'classes', 'Main.java');
    const { code, run } = await cliJson(folder, ['run']);
    expect([code, Object.keys(run.inputs)]).toEqual([0, expect.arrayContaining([join(folder, 'classes/Main.class')])]);
    utimesSync(join(folder, 'classes/Main.class'), 0, 0);
    expect((await cliJson(folder, ['run'])).run).toMatchObject({
      verdict: 'error',
      reason: expect.stringMatching(/is newer than/),
    });
  });

  test('a missing JBMC is named, with the way to get it', async () => {
    const { run } = await verifyJava(inMain('static void harness() {}'), '--jbmc', './none');
    expect(run).toMatchObject({ verdict: 'error', missingTool: 'jbmc', reason: expect.stringMatching(/Install it/) });
  });
});

test.each([['--xml-ui'], ['--json-ui'], ['--trace']])(
  'output saved with %s opens, and packages map to folders',
  async (flag) => {
    const source = 'package a.b;\nclass Main {\n  static void check(int n) {\n    assert n != 3;\n  }\n}\n';
    const folder = folderWith({ 'src/a/b/Main.java': source, 'src/other/Main.java': '' });
    javac(folder, '-d', 'classes', 'src/a/b/Main.java');
    const saved = recordJava(folder, 'a.b.Main.check', flag);
    const { run, code } = await cliJson(folder, ['show', saved]);
    expect([code, run.harness]).toMatchObject([1, { name: 'Main.check', verifier: 'jbmc' }]);
    expect(run.properties.find(({ status }) => status === 'failed')).toMatchObject({
      description: 'assertion n != 3',
      hasTrace: flag !== '--trace',
      location: { file: join(folder, 'src/a/b/Main.java'), line: 4, function: 'Main.check(int)' },
    });
    writeFiles(folder, { 'src/a/b/Main.java': `//\n//\n//\n${source}` });
    expect((await cliJson(folder, ['show', saved])).warnings).toContain('outdated');
  },
);

test('a sliced trace is refused', async () => {
  const folder = folderWith({ 'Main.java': 'class Main { static void check(int n, int m) { m++; assert n != 3; } }' });
  javac(folder, '-d', 'classes', 'Main.java');
  const { stderr } = await cli(folder, ['explain', recordJava(folder, 'Main.check', '--xml-ui', '--slice-formula')]);
  expect(stderr).toMatch(/is sliced, so its values cannot be trusted/);
});
