import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';
import { kitProject, kitProof } from '../support/starter-kit';
import { storedFolders } from '../support/suite';

const [good, bad] = ['#define LIMIT 8\n', '#define LIMIT 9\n'];
const harness = (head) =>
  `${head}\n#ifndef LIMIT\n#define LIMIT 8\n#endif\nvoid harness(void) { __CPROVER_assert(LIMIT <= 8, "it"); }\n`;
const project = (head, cbmc = {}, files = {}) => ({
  'a.c': harness(head),
  'proofscope.json': JSON.stringify({ cbmc }),
  ...files,
});

async function changed(folder, args = [], env = {}) {
  const { run } = await cliJson(folder, ['run', '--changed', ...args], env);
  return run.isStored ? `${run.verdict}, stored` : run.verdict;
}

function link(folder, name, target) {
  rmSync(join(folder, name), { force: true });
  symlinkSync(target, join(folder, name));
}

describe('a stored pass stands until', () => {
  const search = { compile: ['-iquote', 'q', '-I', 'i', '-isystem', 's', '-idirafter', 'after'] };
  test.each([
    ['a folder for quotes has the header', project('#include "b.h"', search, { 'i/b.h': good }), 'q/b.h'],
    ['a system folder has it', project('#include <b.h>', search, { 'after/b.h': good }), 's/b.h'],
    [
      "the includer's folder has it",
      project('#include "x/c.h"', search, { 'x/c.h': '#include "b.h"', 'i/b.h': good }),
      'x/b.h',
    ],
    ['a header of the C library is hidden', project('#include <stdint.h>', { args: ['-I', '.'] }), 'stdint.h'],
    ['a header that the library includes is hidden', project('#include <limits.h>', search), 's/limits.h'],
    [
      'an include that a guard made idle finds another',
      project('#include <b.h>\n#include "x/c.h"', search, {
        'i/b.h': '#ifndef B\n#define B\n#endif\n',
        'x/c.h': '#include "b.h"',
      }),
      'x/b.h',
    ],
    [
      '#include_next finds another',
      project('#include <b.h>', search, { 'i/b.h': '#include_next <b.h>', 'after/b.h': good }),
      's/b.h',
    ],
    ['a file of macros is edited', project('', { compile: ['-imacros', 'b.h'] }, { 'b.h': good }), 'b.h'],
    ['a forced header is hidden', project('', { compile: ['-Ii', '-include', 'b.h'] }, { 'i/b.h': good }), 'b.h'],
    ['what __has_include missed is there', project('#if __has_include("b.h")\n#define LIMIT 9\n#endif'), 'b.h'],
    [
      'what it missed through macros is there',
      project('#define HAS(x) __has_include(x)\n#if HAS(WHICH)\n#define LIMIT 9\n#endif', {
        compile: ['-Ii', '-DWHICH=<b.h>'],
      }),
      'i/b.h',
    ],
    ['a header after a #line is hidden', project('#line 7 "x/y.y"\n#include "b.h"', search, { 'i/b.h': good }), 'b.h'],
    ['a header with an odd name is edited', project('#include "é b.h"', {}, { 'é b.h': good }), 'é b.h'],
  ])('%s', async (_, files, name) => {
    const folder = folderWith(files);
    expect(await changed(folder)).toBe('verified');
    writeFiles(folder, { 'unrelated.h': bad, 'i/unrelated.h': bad });
    expect(await changed(folder)).toBe('verified, stored');
    writeFiles(folder, { [name]: bad });
    expect(await changed(folder)).toBe('failed');
  });

  test.each([
    ['a response file', project('', { compile: ['@flags'] }, { flags: '-DLIMIT=8' }), { flags: '-DLIMIT=9' }],
    [
      'a new database',
      project(''),
      { 'build/compile_commands.json': '[{"directory":"..","file":"a.c","command":"cc -DLIMIT=9 a.c"}]' },
    ],
  ])('%s brings other flags', async (_, before, after) => {
    const folder = folderWith(before);
    expect(await changed(folder)).toBe('verified');
    expect(await changed(writeFiles(folder, after))).toBe('failed');
  });

  test.each([
    ['-I', 'b.h'],
    ['-isystem', 'b.h'],
    ['-I', '../b.h'],
  ])('a link given to %s leads to another %s', async (flag, name) => {
    const files = { '1/x/b.h': good, '2/x/b.h': bad, '1/b.h': good, '2/b.h': bad };
    const folder = folderWith(project(`#include <${name}>`, { infer: false }, files));
    writeFiles(folder, {
      'proofscope.json': JSON.stringify({ cbmc: { infer: false, compile: [flag, join(folder, 'current')] } }),
    });
    link(folder, 'current', '1/x');
    expect([await changed(folder), await changed(folder)]).toEqual(['verified', 'verified, stored']);
    link(folder, 'current', '2/x');
    expect(await changed(folder)).toBe('failed');
  });

  test('CPATH is another', async () => {
    const folder = folderWith(project('#include <b.h>', { infer: false }, { '1/b.h': good, '2/b.h': bad }));
    expect(await changed(folder, [], { CPATH: '1' })).toBe('verified');
    expect(await changed(folder, [], { CPATH: '1' })).toBe('verified, stored');
    expect(await changed(folder, [], { CPATH: '2:1' })).toBe('failed');
  });

  test("a starter kit's header or variable is another", async () => {
    const makefile = 'SIZE ?= 8\nDEFINES += -DSIZE=$(SIZE) -include $(SRCDIR)/b.h';
    const folder = kitProject(folderWith(), {
      ...kitProof('own', harness('#if SIZE > 8\n#error\n#endif'), makefile),
      'b.h': good,
    });
    const args = ['cbmc/proofs/own'];
    expect([await changed(folder, args), await changed(folder, args)]).toEqual(['verified', 'verified, stored']);
    writeFiles(folder, { 'b.h': bad });
    expect(await changed(folder, args)).toBe('failed');
    expect(await changed(folder, args, { SIZE: '9' })).toBe('error');
  });
});

test('a pass that is shown is withdrawn when a new header hides one that it read', async () => {
  const folder = folderWith(project('#include "b.h"', { args: ['-Ii'] }, { 'i/b.h': good }));
  const { run } = await cliJson(folder, ['run']);
  expect((await cliJson(writeFiles(folder, { 'b.h': bad }), ['show', run.results])).warnings).toEqual(['outdated']);
});

test('a header that the preprocessor skips is no input', async () => {
  const folder = folderWith(project('#if 0\n#include "b.h"\n#endif', {}, { 'b.h': good }));
  await changed(folder);
  expect(await changed(writeFiles(folder, { 'b.h': bad }))).toBe('verified, stored');
});

test('the preprocessor is asked behind a launcher too', async () => {
  const [folder, args] = [folderWith(project('#include "b.h"', {}, { 'b.h': good })), ['--launcher', 'env']];
  expect([await changed(folder, args), await changed(folder, args)]).toEqual(['verified', 'verified, stored']);
  expect(await changed(writeFiles(folder, { 'b.h': bad }), args)).toBe('failed');
});

test('nothing comes from the store if the preprocessor cannot be asked', async () => {
  const mute = '#!/bin/sh\ncase "$*" in *--preprocess*) exit 1;; esac\nexec cbmc "$@"\n';
  const [folder, args] = [folderWith(project('', {}, { mute })), ['--cbmc', './mute']];
  expect([await changed(folder, args), await changed(folder, args)]).toEqual(['verified', 'verified']);
});

test.each([
  ['edited', {}, 'cp bad b.h'],
  ['edited after goto-cc has read it', { compile: ['-Wall'] }, 'cp bad b.h'],
  ['edited and restored', {}, 'cp i/b.h was; cp bad i/b.h; cp was i/b.h'],
])('a pass is withdrawn if a header is %s during the run', async (_, steps, edit) => {
  const editing = `#!/bin/sh\ncbmc "$@"\ncode=$?\ncase "$*" in *--trace*) ${edit};; esac\nexit $code\n`;
  const files = { 'i/b.h': good, bad, editing, 'goto-cc': '#!/bin/sh\nexec goto-cc "$@"\n' };
  const folder = folderWith(project('#include "b.h"', { args: ['-Ii'], ...steps }, files));
  const { run } = await cliJson(folder, ['run', '--cbmc', './editing']);
  expect([run.verdict, run.reason]).toEqual(['inconclusive', expect.stringContaining('b.h was changed during')]);
  expect(await changed(folder)).not.toContain('stored');
});

test.each(['lib.c', 'inc/b.h', 'a.c'])('a ready binary that is older than %s is no pass', async (name) => {
  const files = { 'lib.c': '#include <b.h>\nint limit(void) { return LIMIT; }\n', 'inc/b.h': good, 'other.c': '' };
  const folder = folderWith(project('', { binary: 'a.goto' }, files));
  execFileSync('goto-cc', ['-Iinc', 'a.c', 'lib.c', '--function', 'harness', '-o', 'a.goto'], { cwd: folder });
  const date = (file, seconds) => utimesSync(join(folder, file), seconds, seconds);
  for (const file of ['a.c', 'lib.c', 'inc/b.h']) date(file, 1000);
  date('a.goto', 2000);
  expect([await changed(folder), await changed(folder)]).toEqual(['verified', 'verified, stored']);
  writeFiles(folder, { [name]: `${readFileSync(join(folder, name), 'utf8')}// Edited.\n` });
  const { run } = await cliJson(folder, ['run', '--changed']);
  expect([run.verdict, run.reason]).toEqual(['inconclusive', expect.stringContaining(`a.goto is older than ${name}`)]);
});

test.each([
  ['cut short', (run) => writeFileSync(join(run, 'run.json'), '{"for'), 1],
  ['gone', (run) => rmSync(join(run, 'run.json')), 1],
  [
    'in what is no folder',
    (run) => {
      rmSync(join(run, '../..'), { recursive: true });
      writeFileSync(join(run, '../..'), '');
    },
    2,
  ],
])('--failed does not succeed if the last record is %s', async (_, damage, code) => {
  const folder = folderWith(project('#include "b.h"', {}, { 'b.h': good }));
  await cli(folder, ['run']);
  await cli(writeFiles(folder, { 'b.h': bad }), ['run']);
  damage(storedFolders(folder, 'harness').at(-1));
  expect((await cli(folder, ['run', '--failed'])).code).toBe(code);
});
