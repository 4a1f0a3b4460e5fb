import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { formats } from '../support/cbmc';
import { debug } from '../support/debugger';
import { root } from '../support/files';
import { compareLeniently } from '../support/oracle';
import { randomProgram } from '../support/random-program';
import { seeds } from '../support/seeds';

const folder = join(root, 'test/fixtures/programs');
const programs = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

const scopes = `
  #include <stdlib.h>
  int total, table[4];
  int bump(int *p) {
    static int calls;
    int k = 40;
    {
      int k = 5;
      total = k;
    }
    *p += 1;
    calls++;
    return k + calls; // @return
  }
  void harness(void) {
    int k = 3, *third = &table[2];
    int *block = malloc(sizeof(int));
    __CPROVER_assume(block);
    *block = bump(&total);
    free(block);
    *third = k;
    __CPROVER_assert(0, "end");
  }`;

describe.each(formats.filter((format) => format !== 'xml'))('%s', (format) => {
  test('has no wrong value, and most of the right ones', async () => {
    const sum = { agreed: 0, total: 0 };
    for (const [name, source] of programs) {
      const { agreed, total, faults } = await compareLeniently(source, format);
      expect.soft(faults, name).toEqual([]);
      [sum.agreed, sum.total] = [sum.agreed + agreed, sum.total + total];
    }
    expect(sum.agreed / sum.total).toBeGreaterThan(0.7);
  });

  test.each(seeds(2))('has no wrong value in generated program %i', async (seed) => {
    const [keepSource, args] = [seed % 2 > 0, seed % 5 === 0 ? ['--slice-formula'] : []];
    const source = randomProgram(seed, keepSource);
    expect((await compareLeniently(source, format, { keepSource, args })).faults, source).toEqual([]);
  });

  test('tells namesakes apart, and knows what is freed', async () => {
    const session = await debug(scopes, { format, property: 'harness.assertion.1' });
    expect(await session.values('k', 'total', 'table[2]', '*block')).toEqual({
      k: '3',
      total: '6',
      'table[2]': '3',
      '*block': expect.stringMatching(/^<.*freed/),
    });
    expect(await session.evaluate('third')).toMatch(format === 'json' ? /^<unknown/ : /table\[2\]/);
    await session.backTo('return');
    expect(session.stack).toEqual(['bump:12', 'harness:18']);
    expect(await session.values('k', 'calls', '*p')).toEqual({ k: '40', calls: '1', '*p': '6' });
  });

  test('shows no value that slicing has left standing', async () => {
    const source = `
      void harness(int n) {
        int kept = n;
        int copy = kept + 1;
        kept = 99;
        __CPROVER_assert(copy != 8, "eight");
      }`;
    const session = await debug(source, { format, args: ['--slice-formula', '--no-standard-checks'] });
    expect(await session.values('copy', 'kept')).toEqual({ copy: '8', kept: expect.stringMatching(/^</) });
  });
});
