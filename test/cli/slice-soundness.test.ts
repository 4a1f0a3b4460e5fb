import { describe, expect, test } from 'vitest';
import { recordResults } from '../support/cbmc';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { buildNative } from '../support/native';
import { randomProject } from '../support/random-project';
import { keepIfFailed, seeds } from '../support/seeds';
import { sliceProgram } from '../support/slice-program';

/** Rows of inputs below `limit` in which one of the `free` ones is changed. */
const singly = (inputs, free, limit) =>
  free.flatMap((index) =>
    Array.from({ length: limit - 1 }, (_, by) => inputs.with(index, (inputs[index] + by + 1) % limit)),
  );

function together(inputs, free, limit) {
  const scatter = (round, index) => Math.imul(round * 8 + index + 1, Math.imul(round + index + 1, 0x9e3779b1)) >>> 16;
  return Array.from({ length: 32 }, (_, round) =>
    inputs.map((value, index) => (free.includes(index) ? scatter(round, index) % limit : value)),
  );
}

/**
 * Checks that no change to the inputs marked irrelevant takes the failure away, and gives the share of those.
 * @param observe gives for each row of inputs the value that the failure is about
 */
function checkInputs(explanation, inputs, limit, observe) {
  const listed = explanation.inputs.filter(({ name }) => /^in\d+$/.test(name));
  expect(listed.map(({ name, value }) => `${name} ${value}`)).toEqual(inputs.map((value, at) => `in${at} ${value}`));
  const free = listed.flatMap(({ relevant }, index) => (relevant ? [] : index));
  const rows = [...singly(inputs, free, limit), ...together(inputs, free, limit)];
  const [seen, ...others] = observe([inputs, ...rows]);
  const escape = rows.find((_, index) => others[index] !== seen);
  expect(escape?.join(), `${explanation.property} fails for ${inputs}, but not for these inputs`).toBeUndefined();
  return free.length / inputs.length;
}

async function checkResults(seed) {
  const source = sliceProgram(seed);
  const files = { 'a.c': source };
  keepIfFailed('slice-of-results', seed, files);
  const native = source.replace(/INPUT\(\d\)/g, 'nondet_int()').replace('OBSERVE(seen);', '; // probe: seen');
  const run = buildNative({ 'a.c': `int nondet_int(void);\n${native}` }, []);
  const observe = (rows) => run(rows).map(([{ values }]) => values[0]);
  const inputs = Array.from({ length: 8 }, (_, index) => (seed * 7 + index * index * 5 + index) % 8);

  files['a.c'] = source
    .replace(/INPUT\((\d)\);/g, (_, index) => `nondet_unsigned();\n  __CPROVER_assume(in${index} == ${inputs[index]});`)
    .replace('OBSERVE(seen)', `__CPROVER_assert(seen != ${observe([inputs])[0]}u, "seen")`);
  const folder = folderWith(files);
  recordResults(folder, 'a.c --function harness --unwind 5 --no-standard-checks --no-malloc-may-fail'.split(' '));
  return [checkInputs(await cliJson(folder, ['explain', 'results.xml']), inputs, 8, observe)];
}

async function checkRun(seed) {
  const { inputs, observable, ...project } = randomProject(seed);
  const files = Object.fromEntries(
    Object.entries(project.files).map(([name, text]) => [name, text.replace(/ \/\/ probe: .*/g, '')]),
  );
  keepIfFailed('slice-of-run', seed, files);
  const endingWith = (text) => files['main.c'].replace(/assert\(.*/, text);
  const run = buildNative({ ...files, 'main.c': endingWith(`; // probe: ${observable.join('; ')}`) });
  // A run that leaves early has no values.
  const observe = (rows) => run(rows).map(([visit]) => visit?.values);

  // A value that no input changes would test little, and so would one that many change.
  const [seen, ...others] = observe([inputs, ...singly(inputs, [...inputs.keys()], 3)]);
  const changes = (index) => others.filter((values) => values && values[index] !== seen[index]).length || Infinity;
  const chosen = [...observable.keys()].sort((a, b) => changes(a) - changes(b)).slice(0, 3);
  const claims = chosen.map(
    (index) => `assert((uint64_t)${observable[index]} != ${BigInt.asUintN(64, seen[index])}u);`,
  );
  files['main.c'] = endingWith(claims.join('\n  '));

  const folder = folderWith(files);
  const { results } = (await cliJson(folder, ['run', 'main.c'])).run;
  const shares = [];
  for (const [position, index] of chosen.entries()) {
    const explanation = await cliJson(folder, ['explain', results, '--property', `harness.assertion.${position + 1}`]);
    shares.push(checkInputs(explanation, inputs, 3, (rows) => observe(rows).map((values) => values?.[index])));
  }
  return shares;
}

describe.each([
  ['results with no program', checkResults, seeds(20), 0.4],
  ['runs of several files', checkRun, seeds(4), 0.2],
])('in generated %s', (_, check, sample, leastShare) => {
  const shares = [];

  test.each(sample)('seed %i still fails when the inputs that do not matter change', async (seed) => {
    shares.push(...(await check(seed)));
  });

  // Calling everything relevant would be sound too. A single program may well need all its inputs.
  test.skipIf(sample.length < 4)('many inputs do not matter', () => {
    expect(shares.reduce((sum, share) => sum + share, 0) / shares.length).toBeGreaterThan(leastShare);
  });
});
