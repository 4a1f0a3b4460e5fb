import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../support/files';
import { compareWithNativeRun } from '../support/oracle';
import { randomProgram } from '../support/random-program';

const folder = join(root, 'test/fixtures/programs');

describe.each(readdirSync(folder))('%s', (name) => {
  const source = readFileSync(join(folder, name), 'utf8');

  test('has the values of a native run', async () => {
    const { agreed, faults } = await compareWithNativeRun(source);
    expect(faults).toEqual([]);
    expect(agreed).toBeGreaterThan(0);
  });

  test('has no wrong value without its source', async () => {
    const { agreed, faults } = await compareWithNativeRun(source, { keepSource: false });
    expect(faults).toEqual([]);
    expect(agreed).toBeGreaterThan(0);
  });
});

const [first, last] = (process.env.PROOFSCOPE_SEEDS ?? '1-12').split('-').map(Number);
const seeds = Array.from({ length: last - first + 1 }, (_, index) => first + index);

test.each(seeds)('generated program %i has the values of a native run', async (seed) => {
  const keepSource = seed % 3 > 0;
  const source = randomProgram(seed, keepSource);
  // The checks change which steps CBMC records.
  const args = seed % 2 === 0 ? ['--no-standard-checks'] : [];
  const { agreed, faults } = await compareWithNativeRun(source, { args, keepSource });
  expect(faults, source).toEqual([]);
  expect(agreed).toBeGreaterThan(0);
});
