import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../support/files';
import { compareProject, compareWithNativeRun } from '../support/oracle';
import { randomProgram } from '../support/random-program';
import { randomProject } from '../support/random-project';
import { keepIfFailed, seeds } from '../support/seeds';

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

test.each(seeds(12))('generated program %i has the values of a native run', async (seed) => {
  const keepSource = seed % 3 > 0;
  const source = randomProgram(seed, keepSource);
  keepIfFailed('values-of-results', seed, { 'main.c': source });
  // The checks change which steps CBMC records.
  const args = seed % 2 === 0 ? ['--no-standard-checks'] : [];
  const { agreed, faults } = await compareWithNativeRun(source, { args, keepSource });
  expect(faults).toEqual([]);
  expect(agreed).toBeGreaterThan(0);
});

test.each(seeds(5))('generated project %i has the values of a native run', async (seed) => {
  const project = randomProject(seed);
  keepIfFailed('values-of-run', seed, project.files);
  const { agreed, faults } = await compareProject(project);
  expect(faults).toEqual([]);
  expect(agreed).toBeGreaterThan(0);
});
