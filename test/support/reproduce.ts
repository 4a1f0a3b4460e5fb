import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { cli, cliJson } from './cli';
import { folderWith } from './files';

/** Three lines, so the first of a source is line 4. */
export const head = '#include <assert.h>\n#include <stdlib.h>\nint nondet_int(void);\n';

/** A proof that has been run, with the ways to go on from there. */
export async function failedProof(folder, args) {
  const { run } = await cliJson(folder, ['run', ...args]);
  expect(run.verdict, run.reason).not.toMatch(/error|verified/);
  const test = join(folder, 'test.c');
  return {
    folder,
    run,
    test,
    reproduce: (...more) => cli(folder, ['reproduce', run.results, '--force', '--output', test, ...more]),
    replay: () => cli(folder, ['replay', test]),
    /** The id of the first failure whose description matches. */
    failure: (pattern) =>
      run.properties.find(({ status, description }) => status === 'failed' && pattern.test(description)).id,
    edit(file, from, to) {
      const text = readFileSync(join(folder, file), 'utf8');
      expect(text).toContain(from);
      writeFileSync(join(folder, file), text.replace(from, to));
    },
  };
}

export const failedSource = (source, { args = [], files = {} } = {}) =>
  failedProof(folderWith({ 'a.c': head + source, ...files }), ['a.c', '--', ...args]);

export function expectReproduced({ code, stdout, stderr }, place = /a\.c:\d+/) {
  expect(/The failure reproduced at (\S+:\d+)\./.exec(stdout)?.[1] ?? stdout + stderr).toMatch(
    new RegExp(`^${place.source}$`),
  );
  expect(stdout).not.toContain('Unlike the proof');
  expect(code).toBe(0);
}

/** The test that was written for a bug passes, and runs to its end, once an edit has fixed that. */
export async function expectFixedBy(proof, file, from, to) {
  proof.edit(file, from, to);
  expect(await proof.replay()).toMatchObject({ code: 0, stdout: 'The test passes.\n' });
}

export async function expectRefused(proof, reason, ...args) {
  expect(await proof.reproduce(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(reason) });
  expect(existsSync(proof.test)).toBe(false);
}
