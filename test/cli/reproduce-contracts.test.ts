import { describe, expect, test } from 'vitest';
import { expectFixedBy, expectRefused, expectReproduced, failedSource } from '../support/reproduce';

const callsContracts = { 'proofscope.json': '{ "cbmc": { "callees": "contracts" } }' };

describe('an enforced contract', () => {
  const tank = `
    struct tank { unsigned *level; size_t count; };
    unsigned poured;
    static _Bool is_tank(struct tank *tank) {
      return __CPROVER_is_fresh(tank, sizeof *tank) && tank->count == 3 && __CPROVER_is_fresh(tank->level, 3 * sizeof(unsigned));
    }
    int pour(struct tank *tank, unsigned *spilled)
      __CPROVER_requires(is_tank(tank) && poured == 9)
      __CPROVER_requires(!spilled || __CPROVER_is_fresh(spilled, sizeof *spilled))
      __CPROVER_requires(__CPROVER_forall { int i; (0 <= i && i < 3) ==> (tank->level[i] > 4 && tank->level[i] < 99) })
      __CPROVER_assigns(tank->level[1]; spilled: *spilled)
      __CPROVER_ensures(__CPROVER_return_value == 0) __CPROVER_ensures(tank->level[1] == __CPROVER_old(tank->level[1]) + poured)
      __CPROVER_ensures(spilled ==> *spilled == __CPROVER_old(*spilled))
    {
      tank->level[1] += poured;
      return 0;
    }
    void harness(void) { struct tank *tank; unsigned *spilled; pour(tank, spilled); }`;

  test.each([
    ['a promise, by its number among those of a line', '+= poured', '-= poured', /ensures clause 2 of pour is false/],
    ['a promise that is wrong itself', 'value == 0', 'value == 1', /ensures clause 1 of pour is false/],
    ['the assigns clause', 'return 0;', 'tank->level[2] = 5; return 0;', /assigns clause does not allow this write/],
  ])('has its fresh objects, and shows the breach of %s', async (_, right, wrong, report) => {
    const proof = await failedSource(tank.replace(right, wrong), { args: ['--slice-formula'] });
    const result = await proof.reproduce();
    expectReproduced(result);
    expect(result.stdout).toMatch(report);
    await expectFixedBy(proof, 'a.c', wrong, right);
  });

  test('makes an object as large as its clause says when the test runs', async () => {
    const proof = await failedSource(`
      int last(int *row) __CPROVER_requires(__CPROVER_is_fresh(row, 2 * sizeof(int))) __CPROVER_assigns() { return row[2]; }
      void harness(void) { int *row; last(row); }`);
    expectReproduced(await proof.reproduce());
    await expectFixedBy(proof, 'a.c', '2 * sizeof', '3 * sizeof');
  });
});

describe('an assumed contract', () => {
  const caller = (body, use) => `
    int clamp(int n, int *calls)
      __CPROVER_requires(n >= 0) __CPROVER_requires(n != 3)
      __CPROVER_assigns(*calls)
      __CPROVER_ensures(__CPROVER_return_value >= 0 && __CPROVER_return_value <= 9 && *calls > 0) ${body}
    int outer(int n) __CPROVER_requires(n > 3) __CPROVER_assigns() { int calls = 0; ${use} }
    void harness(int n) { outer(n); }`;
  const body = '{ *calls = 1; return 2; }';

  test('has its requirements checked', async () => {
    const proof = await failedSource(caller(body, 'return clamp(n - 1, &calls);'), { files: callsContracts });
    const result = await proof.reproduce();
    expectReproduced(result);
    expect(result.stdout).toContain('requires clause 2 of clamp is false');
    await expectFixedBy(proof, 'a.c', 'n - 1', 'n');
  });

  test('is refused where the real body does not do what it allows', async () => {
    const proof = await failedSource(caller(body, 'assert(clamp(n, &calls) != 7); return 0;'), {
      files: callsContracts,
    });
    await expectRefused(
      proof,
      /replaces clamp by its contract, which allows .*clamp\(\) = 7\. With the real body .* the test passes/,
    );
  });

  test('does what it allowed where there is no body, and says so', async () => {
    const proof = await failedSource(caller(';', 'assert(clamp(n, &calls) != 7 || calls != 5); return 0;'));
    const result = await proof.reproduce();
    expectReproduced(result);
    expect(result.stdout).toContain('The build has no body for clamp');
    await expectFixedBy(proof, 'a.c', '!= 7', '<= 9');
  });
});

describe("a loop's contract", () => {
  const counting = `
    void harness(unsigned start) {
      __CPROVER_assume(start < 50);
      unsigned total = start, i;
      for (i = 0; i < 10; i++)
        __CPROVER_assigns(i, total)
        __CPROVER_loop_invariant(i <= 10 && total == __CPROVER_loop_entry(total) + 2 * i)
        __CPROVER_decreases(10 - i)
      { total += 2; }
      assert(total == start + 20);
    }`;

  test.each([
    ['total += 2;', 'total += 3;', 'loop invariant is false after round 1'],
    ['i = 0;', 'i = 1;', 'loop invariant is false on entry'],
    ['(10 - i)', '(10 + i)', 'decreases clause does not fall in round 1'],
  ])('is checked in each round of the real loop: %s', async (right, wrong, report) => {
    const proof = await failedSource(counting.replace(right, wrong));
    const result = await proof.reproduce();
    expectReproduced(result);
    expect(result.stdout).toContain(report);
    await expectFixedBy(proof, 'a.c', wrong, right);
  });

  test.each([
    [
      'i <= 10',
      'i <= 11',
      /a state of the loop at a\.c:8 that the invariant allows \(.*i = 11.*\)\. When the real loop .* passes/,
    ],
    ['(i, total)', '(i)', /it breaks a loop's assigns clause/],
  ])('is refused where only the proof is at fault: %s', async (right, wrong, reason) => {
    await expectRefused(await failedSource(counting.replace(right, wrong)), reason);
  });
});
