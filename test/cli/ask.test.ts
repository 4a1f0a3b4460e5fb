import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { endlessProof, cliJson } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { proofOf } from '../support/questions';

const counting = (options) => `
  ${options && `// proofscope: ${options}`}
  void harness(void) {
    int n = nondet_int(), total = 0;
    __CPROVER_assume(n >= 0 && n <= 12);
    for (int i = 0; i < n; i++)
      total++;
    if (total == 11)
      total = 1; // @late
    assert(total != 1);
  }`;

describe('what if', () => {
  test('inputs in a loop and behind a pointer go by the names that explain gives them', async () => {
    const proof = proofOf(`
      struct tank { int level; };
      void harness(void) {
        struct tank *tank = malloc(sizeof *tank);
        __CPROVER_assume(tank && tank->level >= 0 && tank->level <= 9); // @level
        int doses[2];
        for (int i = 0; i < 2; i++) {
          doses[i] = nondet_int();
          __CPROVER_assume(doses[i] >= 0 && doses[i] <= 5);
          tank->level += doses[i];
        }
        assert(tank->level < 16);
      }`);
    const { results } = await proof.ask('--given', 'tank->level == 8 && doses[1] == doses[0] + 2');
    expect(await proof.inputs(results)).toEqual({ 'tank->level': '8', 'doses[0]': '3', 'doses[1]': '5' });
    expect((await proof.ask('--range', 'tank->level')).range).toEqual({ min: '6', max: '9' });
    expect(await proof.ask('--given', 'tank->level == 10')).toMatchObject({
      code: 3,
      answer: 'impossible',
      blockers: ['@level'],
    });
  });

  test('a failure counts although it comes before the input of a condition is chosen', async () => {
    const proof = proofOf(`
      void harness(void) {
        int first = nondet_int();
        assert(first != 5);
        int second = nondet_int();
        __CPROVER_assume(second > 0);
      }`);
    expect(await proof.ask('--given', 'second == 1')).toMatchObject({
      answer: 'yes',
      reason: expect.stringContaining('before'),
    });
    expect((await proof.ask('--given', 'second == 0')).answer).toBe('impossible');
  });

  test('in a passing proof, a member of a variable is an input up to its first use', async () => {
    const proof = proofOf(`
      struct span { char *start; int size, step; };
      static void allocate(struct span *it) { it->start = malloc(1); }
      static int is_valid(struct span *it) { return it->size >= 2 && it->size <= 6; }
      static void grow(struct span *it) { it->size += it->step; }
      void harness(void) {
        struct span span;
        allocate(&span);
        span.step = nondet_int() & 1;
        __CPROVER_assume(is_valid(&span));
        grow(&span);
        if (span.size > 4)
          span.size = 0; // @large
      }`);
    expect((await proof.ask('--reach', '@large', '--range', 'span.size')).range).toEqual({ min: '4', max: '6' });
    expect((await proof.ask('--reach', '@large', '--given', 'span.step == 2')).answer).toBe('impossible');
  });

  test('another thread sees the inputs', async () => {
    const proof = proofOf(`
      int shared;
      static void check(void) { assert(shared < 5); }
      void harness(void) {
        int n = nondet_int();
        shared = n;
        __CPROVER_ASYNC_1: check();
      }`);
    expect((await proof.ask('--range', 'n', '--given', 'n < 9')).range).toEqual({ min: '5', max: '8' });
  });

  test('a property that the proof did not select is asked about too', async () => {
    const proof = proofOf(`
      // proofscope: --property harness.assertion.1
      void harness(void) {
        int n = nondet_int();
        assert(n != 1);
        assert(n != 2);
      }`);
    expect((await proof.ask('--given', 'n == 2')).answer).toBe('yes');
    expect((await proof.ask('--given', 'n == 2', '--property', 'harness.assertion.1')).answer).toBe('no');
  });

  test('a call without a body is a failure like others, unless the project allows it', async () => {
    const source = `
      void beep(void);
      void harness(void) {
        int n = nondet_int();
        if (n > 3 && n < 7) beep();
      }`;
    expect((await proofOf(source).ask('--range', 'n')).range).toEqual({ min: '4', max: '6' });
    const allowed = proofOf(source, { 'proofscope.json': '{ "cbmc": { "allowMissingBodies": ["beep"] } }' });
    expect((await allowed.ask('--given', 'n == 5')).answer).toBe('no');
  });

  test('a fault in a question is named, with the next step', async () => {
    const proof = proofOf(`
      static void init(int *it) { *it = nondet_int(); }
      void harness(void) {
        int size, n = nondet_int();
        float ratio;
        init(&size);
        assert(n == n); // @end
      }`);
    const refusal = async (...args) => {
      const { code, stderr } = await proof.text('ask', 'main.c', ...args);
      return `${code} ${stderr}`;
    };
    expect(await refusal('--given', 'sise > 1')).toMatch(/^2 .*sise is not known/);
    expect(await refusal('--given', 'size > 1')).toMatch(/^2 .*not plain where size gets its value.*FILE:LINE/);
    expect(await refusal('--range', 'ratio')).toMatch(/^2 .*ratio is no integer/);
    expect(await refusal('--reach', 'main.c:1')).toMatch(/^2 .*no code at main.c:1/);
    expect(await refusal('--property', 'nope')).toMatch(/^2 .*no property nope/);
  });
});

describe('unknown, and never no', () => {
  test.each(['--unwind 4', '--unwind 4 --no-unwinding-assertions'])('with %s', async (options) => {
    const proof = proofOf(counting(options));
    const tooLow = { code: 3, answer: 'unknown', reason: expect.stringContaining('harness.0 is too low') };
    expect(await proof.ask('--given', 'n > 1')).toMatchObject(tooLow);
    expect(await proof.ask('--reach', '@late')).toMatchObject(tooLow);
    expect(await proof.ask('--range', 'n')).toMatchObject(tooLow);
    expect((await proof.ask('--given', 'n == 2')).answer).toBe('no');
  });

  test('a bound that the search has left low is raised', async () => {
    expect((await proofOf(counting('')).ask('--range', 'n')).range).toEqual({ min: '1', max: '11' });
  });

  test('an unwinding assertion can be asked about', async () => {
    const proof = proofOf(counting('--unwind 4'));
    expect((await proof.ask('--property', 'harness.unwind.0', '--given', 'n == 9')).answer).toBe('yes');
    expect((await proof.ask('--property', 'harness.unwind.0', '--given', 'n == 1')).answer).toBe('no');
  });

  test('after undefined behaviour', async () => {
    const proof = proofOf(`
      void harness(void) {
        int n = nondet_int(), cells[4] = {0};
        cells[n] = 1;
        assert(n != 2);
      }`);
    const ask = (given) => proof.ask('--property', 'harness.assertion.1', '--given', given);
    expect(await ask('n == 4')).toMatchObject({ answer: 'unknown', reason: expect.stringContaining('array_bounds') });
    expect((await ask('n == 3')).answer).toBe('no');
  });

  test('where CBMC has left code out', async () => {
    const proof = proofOf(`
      void harness(void) {
        int n = nondet_int(), copy = 0;
        __asm__("mov %1, %0" : "=r"(copy) : "r"(n));
        if (copy)
          n = 0; // @set
        assert(n != 7);
      }`);
    const ignored = { answer: 'unknown', reason: expect.stringContaining('assembly') };
    expect(await proof.ask('--given', 'n == 1')).toMatchObject(ignored);
    expect(await proof.ask('--reach', '@set')).toMatchObject(ignored);
  });

  test('when the solver has no answer in time', async () => {
    const folder = folderWith();
    const answer = await cliJson(writeFiles(folder, endlessProof(folder)), ['ask', 'endless.c', '--timeout', '1']);
    expect(answer).toMatchObject({ code: 3, answer: 'unknown', reason: expect.stringContaining('1 s') });
  });
});

describe('can it get here', () => {
  const source = `
    // proofscope: --unwind 5
    void harness(void) {
      int n = nondet_int(), kind = nondet_int(), out = 0;
      __CPROVER_assume(n < 4); // @few
      __CPROVER_assume(kind != 2); // @kind
      switch (kind) {
        case 1: out = 1; break; // @one
        case 2: out = 2; break; // @two
      }
      if (n > 3 && n < 2)
        out = 3; // @dead
      if (n > 0) {
        out++;
      } else if (kind == 1) { // @otherwise
        out--;
      }
      LOOP
      assert(out < 9);
    }`;

  test('an execution that does is explained as that, and as no failure', async () => {
    const proof = proofOf(source.replace('LOOP', ''));
    const { results } = await proof.ask('--reach', '@one');
    expect((await proof.json('explain', results)).summary).toBe('this line is reached, with kind = 1');
    expect((await proof.ask('--reach', '@otherwise', '--range', 'n')).range).toEqual({ min: '-2147483648', max: '0' });
  });

  test('a line that is kept out is told from a dead one', async () => {
    const proof = proofOf(source.replace('LOOP', ''));
    expect(await proof.ask('--reach', '@two')).toMatchObject({ code: 0, answer: 'no', blockers: ['@kind'] });
    expect(await proof.ask('--reach', '@dead')).toMatchObject({ answer: 'no', blockers: [] });
    expect((await proof.text('ask', 'main.c', '--reach', '@two')).stdout).toMatch(
      /^no +No execution gets there. This assumption rules it out:\n +main.c:8 +__CPROVER_assume\(kind != 2\)/,
    );
  });

  test('an assumption that only keeps a loop within its bound is not blamed for sure', async () => {
    const proof = proofOf(source.replace('LOOP', 'for (int i = 0; i < n; i++) out++;'));
    expect(await proof.ask('--reach', '@dead')).toMatchObject({
      answer: 'no',
      blockers: ['@few'],
      reason: expect.stringContaining('may be dead'),
    });
  });

  test('a vacuous proof names the assumptions that contradict each other', async () => {
    const proof = proofOf(`
      void harness(void) {
        int a = nondet_int(), b = nondet_int();
        __CPROVER_assume(a > b); // @above
        __CPROVER_assume(a != 3);
        __CPROVER_assume(b > a); // @below
        assert(a == b);
      }`);
    expect(await proof.ask()).toMatchObject({ answer: 'impossible', blockers: ['@above', '@below'] });
  });
});

test('questions leave no trace among the verdicts, and the store keeps only their last few answers', async () => {
  const proof = proofOf(`
    void harness(void) {
      int n = nondet_int();
      assert(n == n); // @end
    }`);
  const { run } = await proof.json('run');
  for (const n of [1, 2, 3, 4]) expect((await proof.ask('--reach', '@end', '--given', `n == ${n}`)).answer).toBe('yes');
  expect((await proof.json('run', '--changed')).run).toMatchObject({ verdict: 'verified', results: run.results });
  expect((await proof.json('run', '--failed')).runs).toEqual([]);
  expect((await proof.text('explain')).stderr).toContain('No failure is stored');
  const stored = readdirSync(join(proof.folder, '.proofscope'), { recursive: true });
  expect(stored.filter((name) => /answer.*run\.json$/.test(name))).toHaveLength(3);
});

test('a proof of Rust says that it cannot be asked', async () => {
  const proof = proofOf('', { 'lib.rs': '#[kani::proof]\nfn check() {}\n' });
  expect(await proof.text('ask', 'lib.rs')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('only proofs of C and C++'),
  });
});
