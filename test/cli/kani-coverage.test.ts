import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles } from '../support/files';
import { kaniProject, recording } from '../support/kani';

/** The figures of `kani-cov summary`, as Proofscope words them. */
function figuresOfKaniCov(name) {
  const row = recording(name, 'cov-summary').stdout.trim().split('\n').at(-1);
  const [functions, lines, regions] = [...row.matchAll(/(\d+)\/(\d+) \(/g)].map(
    ([, covered, total]) => `${covered} of ${total}`,
  );
  return `${functions} functions, ${lines} lines, ${regions} regions`;
}

test.each([
  ['coverage', 'src/lib.rs'],
  ['coverage-single', 'sign.rs'],
])('the proofs of %s add up as in kani-cov, and leave no folder behind', async (name, file) => {
  const project = kaniProject(name);
  const before = readdirSync(project.folder);
  expect((await project.cli('run', '--coverage')).stdout).toContain(`${file}: ${figuresOfKaniCov(name)}`);
  expect(readdirSync(project.folder).filter((entry) => entry !== '.proofscope')).toEqual(before);
});

test('a run has its lines and its exact regions, with columns in characters', async () => {
  const project = kaniProject('coverage');
  const { run } = await project.json('run', '--coverage', '--harness', 'proofs::adults');
  const inFile = (path) => run.coverage.files.find(({ file }) => file === join(project.folder, path));
  expect(inFile('src/discount.rs').lines).toEqual({ 1: 'covered', 2: 'partial' });
  const line = '    /* é€ */ if senior { price / 2 } else { price }';
  const texts = inFile('src/discount.rs').regions.map(
    ({ start, end, hits }) => `${line.slice(start.column - 1, end.column - 1)} ${hits}`,
  );
  expect(texts.slice(1)).toEqual(['price / 2 0', 'price 1']);
  expect(inFile('src/lib.rs').lines).toMatchObject({ 5: 'uncovered', 9: 'covered', 15: 'uncovered', 16: 'uncovered' });
  expect(inFile('src/lib.rs').lines).not.toHaveProperty('17');
});

test('a saved folder of coverage opens, with no verdict', async () => {
  const project = kaniProject('coverage');
  const { files } = recording('coverage', 'coverage');
  writeFiles(project.folder, files);
  const { stdout, code } = await project.cli('show', join(Object.keys(files)[0], '..'));
  expect(code).toBe(3);
  expect(stdout).toContain('proofs::adults inconclusive');
  expect(stdout).toContain(`src/lib.rs: ${figuresOfKaniCov('coverage')}`);
  expect(stdout).toContain('src/discount.rs: 1 of 1 functions, 2 of 2 lines, 2 of 3 regions');
});

test('a damaged file of coverage is named', async () => {
  const project = kaniProject('coverage');
  writeFiles(project.folder, { 'a_kaniraw.json': '{"data":{"src/lib.rs":[{"region":{}}]}}' });
  expect(await project.cli('show', 'a_kaniraw.json')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/a_kaniraw\.json cannot be read.*region\.start/),
  });
});
