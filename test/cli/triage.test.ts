import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formats, recordAs } from '../support/cbmc';
import { cli, cliJson, isAlive, solverOf, startCli } from '../support/cli';
import { Debugger } from '../support/debugger';
import { writeFiles } from '../support/files';
import { verifyJava } from '../support/java';
import { kaniProject } from '../support/kani';
import { familiesIn, projectOf, triage } from '../support/triage';

const oneBug = `
static int prices[3] = {5, 6, 7};
static void audit(int price) { assert(price < 8); } // audit
static int price_of(int size) {
  return size < 0 || size > 3 ? 5 : prices[size]; // read
}
void harness(void) {
  int price = price_of(nondet_int());
  audit(price);
  assert(price > 4); // least
}`;

describe('one bug', () => {
  test('leads its symptoms, and is what every verb opens', async () => {
    const { families, folder, run } = await triage(oneBug);
    expect(families).toEqual(['read < audit least']);
    const [{ property }] = run.causes;
    expect((await cliJson(folder, ['explain', run.results])).property).toBe(property);
    expect((await cliJson(folder, ['show', run.results])).run.causes).toEqual(run.causes);
    expect((await new Debugger(folder).launch({ results: run.results })).place).toBe('exception price_of:9');
    await cli(folder, ['run', 'a.c', '--bundle', 'a.bundle']);
    expect((await cliJson(folder, ['show', 'a.bundle'])).run.causes).toEqual(run.causes);
  });

  test('leads an assertion that shares only an input with it', async () => {
    const { families } = await triage(`
      void harness(unsigned n) {
        char text[8];
        unsigned end = n % 16 * 2;
        text[end] = 0; // write
        assert(n % 16 < 4); // small
      }`);
    expect(families).toEqual(['write < small']);
  });

  test.each([
    [
      'a wrong result',
      `static int twice(int x) { return x + x + 1; }
      void harness(char c) {
        int y = twice(c);
        assert(y == 2 * c); // first
        assert(y % 2 == 0); // second
      }`,
    ],
    [
      'a wrong member, behind a predicate',
      `struct span { int length, room; };
      static _Bool is_valid(const struct span *s) { if (s->length > s->room) return 0; return 1; }
      static void fill(struct span *s) { s->length = 9; }
      void harness(void) {
        struct span s = {0, 8};
        fill(&s);
        assert(is_valid(&s)); // first
        struct span copy = s;
        assert(copy.length == 8); // second
      }`,
    ],
    [
      'a block that was freed',
      `void harness(void) {
        int *p = malloc(sizeof *p);
        __CPROVER_assume(p);
        free(p);
        *p = 1; // first
        free(p); // second
      }`,
    ],
    [
      'a read past the end',
      `void harness(void) {
        int a[2] = {1, 2}, sum = 0;
        for (int i = 0; i <= 2; i++)
          sum += a[i] & 7; // first
        assert(sum == 3); // second
      }`,
    ],
  ])('that fails on every path leads what depends on it: %s', async (_, source) => {
    expect((await triage(source)).families).toEqual(['first < second']);
  });

  test('in a loop leads, though its symptom of one round comes before it in the next', async () => {
    const { families } = await triage(`
      void harness(unsigned char step) {
        unsigned level = 0;
        for (int i = 0; i < 3; i++) {
          assert(level <= 100); // late
          level += step;
          assert(level <= 100); // early
        }
      }`);
    expect(families).toEqual(['early < late']);
  });
});

test('hundreds of failures on one path are triaged in good time', async () => {
  const claims = Array.from({ length: 200 }, (_, n) => `if (x & 1) t = x ^ ${n}; x ^= t & 0; assert(x < ${n + 9});`);
  const { run } = await triage(`
    void harness(void) {
      unsigned x = 500, t = 0;
      ${claims.join('\n')}
    }`);
  expect(run.causes.map(({ property, follows }) => [property, follows.length])).toEqual([['harness.assertion.1', 199]]);
  expect(run.seconds).toBeLessThan(40);
});

describe('two bugs', () => {
  test('stay two when one model has both, and the second opens on a path without the first', async () => {
    const { families, folder, run } = await triage(`
      void harness(unsigned a, unsigned b) {
        assert(a == 77); // first
        assert(a + b != 5); // second
        assert(a + b != 5 || b == 0); // third
      }`);
    expect(families).toEqual(['first', 'second < third']);
    const [, { property }] = run.causes;
    await cli(folder, ['run', 'a.c', '--bundle', 'a.bundle']);
    for (const results of [run.results, 'a.bundle']) {
      const session = await new Debugger(folder).launch({ results, property, cwd: folder });
      expect([await session.evaluate('a'), await session.evaluate('a + b')]).toEqual(['77', '5']);
      expect(session.output).toEqual([]);
    }
  });

  test.each([
    [
      'with nothing in common',
      `void harness(int d) {
        int a[2];
        for (int i = 0; i <= 2; i++) a[i] = 0; // first
        int share = 10 / d; // second
      }`,
    ],
    [
      'with one input and one variable',
      `static int next(int x) { return x + 2; }
      static int previous(int x) { return x - 2; }
      void harness(void) {
        int x = nondet_int(), y;
        __CPROVER_assume(0 < x && x < 100);
        y = next(x);
        assert(y == x + 1); // first
        y = previous(x);
        assert(y == x - 1); // second
      }`,
    ],
    [
      'in members of one struct',
      `struct stock { int count, price; };
      static void add(struct stock *s) { s->count += 2; }
      static void raise(struct stock *s) { s->price -= 1; }
      void harness(void) {
        struct stock s = {1, 5};
        add(&s);
        raise(&s);
        assert(s.count == 2); // first
        assert(s.price == 6); // second
      }`,
    ],
    [
      'within a branch',
      `void harness(int mode) {
        int a[2], level = 0;
        if (mode) {
          a[2] = 0; // first
          level = 9;
        }
        assert(level < 5); // second
      }`,
    ],
    [
      'in two blocks',
      `void harness(void) {
        char *p = malloc(4), *q = malloc(8);
        __CPROVER_assume(p && q);
        p[4] = 0; // first
        free(q);
        q[0] = 0; // second
      }`,
    ],
  ])('stay two when the first fails on every path: %s', async (_, source) => {
    expect((await triage(source)).families).toEqual(['first', 'second']);
  });

  test('each keep their own symptoms', async () => {
    const { families } = await triage(`
      void harness(unsigned char a, unsigned char b) {
        int x = a + 1, y = b + 1;
        assert(x < 2); // x
        assert(y < 2); // y
        assert(y < 100); // more_y
        assert(x < 100); // more_x
      }`);
    expect(families).toEqual(['x < more_x', 'y < more_y']);
  });

  test('on different paths come in the order of the program, and not of the file', async () => {
    const { families, solves } = await triage(`
      static int share(int d);
      void harness(int d) {
        int part = d == 1 ? 0 : share(d);
        assert(d != 1); // claim
      }
      static int share(int d) { return 10 / d; } // division`);
    expect([families, solves]).toEqual([['division', 'claim'], 1]);
  });

  test('in two ensures clauses of one line stay two', async () => {
    const { run } = await triage(
      `int same(int x) __CPROVER_ensures(__CPROVER_return_value != 1) __CPROVER_ensures(__CPROVER_return_value != 2)
      { return x; }`,
      ...['--harness', 'same'],
    );
    expect(run.causes).toEqual([1, 2].map((number) => ({ property: `same.postcondition.${number}`, follows: [] })));
  });

  test('on one line stay two', async () => {
    const { roots } = await triage(`
      void harness(unsigned i, unsigned j) {
        int a[2], b[2] = {0};
        a[i] = b[j];
      }`);
    expect(roots.map((text) => /array '(.)'/.exec(text)[1]).sort()).toEqual(['a', 'b']);
  });
});

describe('the checks of one operation', () => {
  test.each([
    ['void harness(void) { int *p = 0; *p = 1; }', /pointer NULL/],
    ['void harness(void) { int *p; __CPROVER_assume(p); *p = 1; }', /pointer invalid/],
    ['void harness(void) { int *p = malloc(8); p[1] = p[0]; }', /pointer NULL/],
    [
      'void harness(void) { char *p = malloc(8); if (p) p[9] = 0; }',
      /^dereference.*outside/,
      '--pointer-overflow-check',
    ],
    ['void harness(void) { char *p = malloc(8); free(p); free(p); }', /double free/],
    ['void harness(void) { char a[4], b[8]; memcpy(a, b, 8); }', /destination region writeable/],
  ])('are one root, and the true one leads: %s', async (source, root, ...args) => {
    expect((await triage(source, '--', ...args)).roots).toEqual([expect.stringMatching(root)]);
  });

  test('cost no second solve', async () => {
    const { run, solves } = await triage('void harness(void) { int *p; *p = 1; }');
    expect([run.causes[0].follows.length > 2, solves]).toEqual([true, 1]);
  });

  test('put the bounds before an assigns clause', async () => {
    const { roots, run } = await triage(
      `void clear(char *p, unsigned n)
        __CPROVER_requires(n < 8 && __CPROVER_is_fresh(p, n))
        __CPROVER_assigns(__CPROVER_object_whole(p))
      { p[n] = 0; }`,
      '--harness',
      'clear',
    );
    expect(roots).toEqual([expect.stringMatching(/pointer outside object bounds/)]);
    expect(run.causes[0].follows).toContainEqual(expect.stringContaining('.assigns.'));
  });
});

describe("a fault of the proof's", () => {
  test('comes after those of the program', async () => {
    const { families } = await triage(
      `int missing(void);
      void harness(unsigned n) {
        int got = missing(); // body
        for (unsigned i = 0; i < n; i++); // bound
        assert(got == 1); // claim
      }`,
      ...['--', '--unwind', '3'],
    );
    expect(families).toEqual(['claim', 'body', 'bound']);
  });

  test('follows a bug without which the bound is enough', async () => {
    const { families } = await triage(
      `void harness(unsigned n) {
        assert(n < 2); // claim
        for (unsigned i = 0; i < n; i++); // bound
      }`,
      ...['--', '--unwind', '3'],
    );
    expect(families).toEqual(['claim < bound']);
  });
});

describe('a second solve that never ends', () => {
  /** Its CBMC hangs on the copy of the program. */
  function stalling() {
    const { folder, text } = projectOf(oneBug);
    writeFiles(folder, {
      'cbmc.sh': `#!/bin/sh\ncase "$*" in *first-failures*) echo $$ > solver.pid; exec tail -f /dev/null;; esac\nexec cbmc "$@"\n`,
    });
    const args = ['run', 'a.c', '--json', '--no-reachability'];
    return { folder, text, ...startCli(folder, args, { PROOFSCOPE_CBMC: join(folder, 'cbmc.sh') }) };
  }

  test.each(['is given up', 'can be stopped'])('%s, and the verdict and the causes stand', async (how) => {
    const { folder, text, child, done } = stalling();
    const solver = await solverOf(folder);
    if (how === 'can be stopped') child.kill('SIGINT');
    const [run] = JSON.parse((await done).stdout).runs;
    expect([run.verdict, familiesIn(run, text), isAlive(solver)]).toEqual(['failed', ['read < audit least'], false]);
  });
});

describe('results that come without causes', () => {
  test.each(formats)('are triaged by their traces: %s', async (format) => {
    const { folder, text } = projectOf(oneBug);
    const { run } = await cliJson(folder, ['show', recordAs(format, folder, ['a.c', '--function', 'harness'])]);
    expect(familiesIn(run, text)).toEqual(['read < audit least']);
  });

  test('are triaged by their program too, if they are a stored run', async () => {
    const { folder, text, run } = await triage(`
      void harness(int d) {
        int a[2], i = 2;
        int got = a[i]; // first
        int share = 10 / d; // second
        assert(got == 0); // third
      }`);
    const file = join(run.results, 'run.json');
    const stored = JSON.parse(readFileSync(file, 'utf8'));
    writeFileSync(file, JSON.stringify({ ...stored, run: { ...stored.run, causes: undefined } }));
    const shown = await cliJson(folder, ['show', run.results]);
    expect(familiesIn(shown.run, text)).toEqual(['first < third', 'second']);
  });
});

test('the reports list symptoms under their root', async () => {
  const { folder } = projectOf(oneBug);
  await cli(folder, ['run', 'a.c', '--sarif', 'sarif', '--junit', 'junit', '--markdown', 'markdown']);
  const [sarif, junit, markdown] = ['sarif', 'junit', 'markdown'].map((one) => readFileSync(join(folder, one), 'utf8'));
  const lineOf = ({ physicalLocation }) => physicalLocation.region.startLine;
  const { results } = JSON.parse(sarif).runs[0];
  expect(results.map((one) => [one.locations.map(lineOf), one.relatedLocations.map(lineOf)])).toEqual([[[9], [7, 14]]]);
  expect(lineOf(results[0].codeFlows[0].threadFlows[0].locations.at(-1).location)).toBe(9);
  expect(junit).toMatch(/message="a\.c:9: .*>a\.c:9: .*\n {2}follows: a\.c:7: .*\n {2}follows: a\.c:14: /);
  expect(markdown).toMatch(/\n- a\.c:9: .*\n {2}- a\.c:7: .*\n {2}- a\.c:14: /);
});

test("Kani's checks of one dereference are one root, and a check comes before the assertion after it", async () => {
  const causesIn = async (name, harness) => {
    const project = kaniProject(name);
    const { runs } = await project.json('show', project.saved('regular'));
    return runs.find((run) => run.harness.name === harness).causes;
  };
  const checks = [1, 3, 4, 5].map((number) => `null_pointer.pointer_dereference.${number}`);
  expect(await causesIn('abstractions', 'null_pointer')).toEqual([{ property: checks[0], follows: checks.slice(1) }]);
  expect((await causesIn('arith', 'check_float')).at(-1).property).toBe('check_float.assertion.1');
});

test("in Java, a fault of the code under proof comes before the harness's assertion", async () => {
  const source = `public class Main {
    public static void harness(int d) {
      int part = share(d);
      assert part != 5; // claim
    }
    static int share(int d) { return 10 / d; } // division
  }`;
  const { run } = await verifyJava({ 'Main.java': source }, '--no-reachability');
  expect(familiesIn(run, source)).toEqual(['division', 'claim']);
});
