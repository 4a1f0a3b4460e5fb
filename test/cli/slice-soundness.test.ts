import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { recordResults } from '../support/cbmc';
import { cliJson } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { sliceProgram } from '../support/slice-program';

const [first, last] = (process.env.PROOFSCOPE_SEEDS ?? '1-20').split('-').map(Number);

/** Gives how many inputs are marked irrelevant, and the inputs with which the failure goes away all the same. */
async function check(seed) {
  const source = sliceProgram(seed);
  const native = source.replace(/INPUT\((\d)\)/g, 'given[$1]').replace('OBSERVE(seen)', 'printf("%u\\n", seen)');
  const main =
    'int main(void) { while (scanf("%u%u%u%u%u%u%u%u", given, given + 1, given + 2, given + 3, given + 4, given + 5, given + 6, given + 7) == 8) g = 0, harness(); }';
  const folder = folderWith({ 'native.c': `#include <stdio.h>\nunsigned given[8];\n${native}${main}` });
  execFileSync('gcc', ['-w', 'native.c', '-o', 'native'], { cwd: folder });
  const observe = (rows) =>
    execFileSync(join(folder, 'native'), { input: rows.map((row) => row.join(' ')).join('\n'), encoding: 'utf8' })
      .trim()
      .split('\n');
  const inputs = Array.from({ length: 8 }, (_, index) => (seed * 7 + index * index * 5 + index) % 8);
  const [seen] = observe([inputs]);

  const pinned = source.replace(
    /INPUT\((\d)\);/g,
    (_, index) => `nondet_unsigned();\n  __CPROVER_assume(in${index} == ${inputs[index]});`,
  );
  writeFiles(folder, { 'a.c': pinned.replace('OBSERVE(seen)', `__CPROVER_assert(seen != ${seen}u, "seen")`) });
  recordResults(folder, [
    'a.c',
    '--function',
    'harness',
    '--unwind',
    '5',
    '--no-standard-checks',
    '--no-malloc-may-fail',
  ]);
  const explanation = await cliJson(folder, ['explain', 'results.xml']);
  expect(explanation.inputs.map(({ name, value }) => `${name} ${value}`)).toEqual(
    inputs.map((value, index) => `in${index} ${value}`),
  );

  const free = explanation.inputs.flatMap(({ relevant }, index) => (relevant ? [] : index));
  const singly = free.flatMap((index) => Array.from({ length: 8 }, (_, value) => inputs.with(index, value)));
  const together = Array.from({ length: 64 }, (_, round) =>
    inputs.map((value, index) => (free.includes(index) ? (round * (2 * index + 1) + (round >> 3) * index) % 8 : value)),
  );
  const rows = [...singly, ...together];
  const results = observe(rows);
  return {
    irrelevant: free.length,
    escapes: rows
      .filter((_, index) => results[index] !== seen)
      .slice(0, 1)
      .map((row) => `${inputs} became ${row} in\n${source}`),
  };
}

test(
  'in generated programs, no change to the inputs that do not matter takes the failure away',
  { timeout: 1_800_000 },
  async () => {
    let irrelevant = 0;
    for (let seed = first; seed <= last; seed++) {
      const result = await check(seed);
      expect.soft(result.escapes, `seed ${seed}`).toEqual([]);
      irrelevant += result.irrelevant;
    }
    // Calling everything relevant would be sound too.
    expect(irrelevant / (8 * (last - first + 1))).toBeGreaterThan(0.4);
  },
);
