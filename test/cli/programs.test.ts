import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openResults } from '../../core/run/results';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { kitProject } from '../support/starter-kit';

const sources = {
  'limit.c': 'static int unused = 3;\n#define OWN 1\nint limit(void) { return LIMIT; }\n',
  'a.c': `
    int limit(void);
    // proofscope: limit.c -D LIMIT=7
    void harness(void) {
      int n;
      __CPROVER_assert(n != limit(), "differs");
    }`,
};

async function counterexampleIn(results, cwd) {
  const [{ counterexamples }] = await openResults(results, { cwd });
  return [...counterexamples.values()][0];
}

test.for([
  ['CBMC', {}, true],
  ['build steps', { 'proofscope.json': '{ "cbmc": { "compile": ["-Wall"] } }' }, false],
])('a run that %s compiled keeps its program and its units, also in a bundle', async ([, files, isOfCbmc]) => {
  const folder = folderWith({ ...sources, ...files });
  const { run } = await cliJson(folder, ['run', 'a.c', '--bundle', 'out.bundle']);
  for (const results of [run.results, join(folder, 'out.bundle')]) {
    const { program, preprocessed } = await counterexampleIn(results, folder);
    expect([...(await program()).functions.keys()]).toEqual(expect.arrayContaining(['harness', 'limit']));
    const units = await preprocessed();
    expect(units.map((unit) => /^# \d "(.*)"/.exec(unit)[1]).sort()).toEqual(['a.c', 'limit.c']);
    expect(units.join()).toMatch(/#define LIMIT 7\n[^]*static int unused = 3;\n#define OWN 1\n/);
    expect(units[0].includes('#define __CPROVER__ 1')).toBe(isOfCbmc);
  }
});

test('a starter-kit proof keeps both', async () => {
  const folder = kitProject(folderWith());
  const { run } = await cliJson(folder, ['run', 'cbmc/proofs/ring_push']);
  const { program, preprocessed } = await counterexampleIn(run.results, folder);
  expect((await program()).functions.has('ring_push')).toBe(true);
  expect((await preprocessed()).map((unit) => unit.includes('#define CBMC 1'))).toEqual([true, true]);
});

test('a pass keeps its program, and is not preprocessed', async () => {
  const folder = folderWith({ 'a.c': 'void harness(void) { __CPROVER_assert(1, "holds"); }' });
  const { run } = await cliJson(folder, ['run', 'a.c']);
  expect(readdirSync(run.results).filter((name) => /goto|preprocessed/.test(name))).toEqual(['program.goto.gz']);
});

test('a damaged program is refused, and its results still open', async () => {
  const folder = folderWith(sources);
  const { run } = await cliJson(folder, ['run', 'a.c']);
  writeFileSync(join(run.results, 'program.goto.gz'), 'rubbish');
  const { program } = await counterexampleIn(run.results, folder);
  await expect(program()).rejects.toThrow(/program.goto.gz cannot be read: it is not a goto binary\. Run/);
});
