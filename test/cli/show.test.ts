import { readFileSync, renameSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { recordResults } from '../support/cbmc';
import { cli, cliJson } from '../support/cli';
import { folderWith, writeFiles } from '../support/files';

function recorded(condition = 'n != 7') {
  const folder = folderWith({
    'src/a.c': `void harness(int n) {\n  __CPROVER_assert(1, "fine");\n  __CPROVER_assert(${condition}, "café");\n}\n`,
  });
  return { folder, xml: readFileSync(recordResults(folder, ['src/a.c', '--function', 'harness']), 'utf8') };
}

test.each([
  ['as it is', (xml) => xml],
  ['with a byte order mark', (xml) => `\ufeff${xml}`],
  ["as PowerShell's > writes it", (xml) => Buffer.from(`\ufeff${xml.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['in Latin-1', (xml) => Buffer.from(xml, 'latin1')],
  ['gzipped', (xml) => gzipSync(xml)],
  ["amid make's output", (xml) => `make: Entering <proofs> & so on\n${xml}make: *** Error 10\n`],
  ['on one line, with other quotes', (xml) => xml.replace(/>\s+</g, '><').replace(/="([^"']*)"/g, "='$1'")],
])("reads CBMC's XML %s", async (_, save) => {
  const { folder, xml } = recorded();
  writeFiles(folder, { saved: save(xml) });
  const { code, run } = await cliJson(folder, ['show', 'saved']);
  expect(run).toMatchObject({
    harness: { name: 'harness' },
    verdict: 'failed',
    properties: [{ status: 'proved' }, { description: 'café', hasTrace: true }],
  });
  expect(code).toBe(1);
  expect((await cli(folder, ['show', 'saved', '--trace'])).stdout).toContain('n = 7');
});

test('a pass says that its reachability is not known', async () => {
  const { folder } = recorded('n == n');
  expect(await cliJson(folder, ['show', 'results.xml'])).toMatchObject({
    code: 0,
    warnings: ['reachability-unchecked'],
  });
});

test.each([
  ['--unwind', '3', '--no-unwinding-assertions'],
  ['--depth', '30'],
])('a pass that %s cut off is inconclusive', async (...bound) => {
  const folder = folderWith({
    'a.c': 'int main(void) { for (int i = 0; i < 50; i++) __CPROVER_assert(i < 40, "small"); }',
  });
  const results = recordResults(folder, ['a.c', ...bound]);
  expect(await cliJson(folder, ['show', results])).toMatchObject({ code: 3, warnings: ['unchecked-bound'] });
});

test('a file that is cut short is never verified', async () => {
  const { folder, xml } = recorded('n == n');
  for (const end of ['<result', '</result>', '<cprover-status>', '</cprover>']) {
    writeFiles(folder, { cut: xml.slice(0, xml.indexOf(end) + 3) });
    const { code, run, statuses } = await cliJson(folder, ['show', 'cut']);
    expect([code, run.reason]).toEqual([3, expect.stringContaining('cut short')]);
    expect(Object.values(statuses)).not.toContain('proved');
  }
});

test('a pass does not hide a failure that follows it in the same file', async () => {
  const { folder, xml } = recorded('n == n');
  const { code, runs } = await cliJson(writeFiles(folder, { both: xml + recorded().xml }), ['show', 'both']);
  expect([code, ...runs.map(({ verdict }) => verdict)]).toEqual([1, 'verified', 'failed']);
});

test('a folder gives its verdicts, and not its lists of properties', async () => {
  const { folder } = recorded('n == n');
  recordResults(folder, ['src/a.c', '--function', 'harness', '--show-properties'], 'properties.xml');
  expect((await cliJson(folder, ['show', '.'])).runs).toMatchObject([{ verdict: 'verified' }]);
});

test('finds the sources of results from another machine', async () => {
  const { folder, xml } = recorded();
  writeFiles(folder, {
    'ci.xml': xml.replaceAll(folder, 'C:\\agent\\work').replaceAll('src/a.c', 'src\\a.c'),
    'other/a.c': '',
  });
  renameSync(join(folder, 'results.xml'), join(folder, 'other/results.xml'));
  const { run } = await cliJson(folder, ['show', 'ci.xml']);
  expect(run.properties[0].location.file).toBe(join(folder, 'src/a.c'));
});

test('loads no external entity', async () => {
  const { folder, xml } = recorded();
  const doctype = `<!DOCTYPE cprover [<!ENTITY secret SYSTEM "file://${folder}/secret">]>\n<cprover>`;
  writeFiles(folder, { secret: 'swordfish', evil: xml.replace('<cprover>', doctype).replace('café', '&secret;') });
  const { code, stdout } = await cli(folder, ['show', 'evil', '--json']);
  expect([code, stdout.includes('swordfish')]).toEqual([3, false]);
});

test.each([
  ['absent', undefined, /absent does not exist/],
  ['empty', '', /empty is empty/],
  ['notes', 'VERIFICATION', /notes holds no results .*the output of CBMC/],
  ['broken.gz', Buffer.from([0x1f, 0x8b, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10]), /broken\.gz is a damaged gzip file/],
  ['run.json', '{ "format": 99 }', /newer Proofscope/],
  ['run.json', '{ "format": 1, "run": {', /run\.json is damaged/],
])('says what is wrong with %s', async (name, content, message) => {
  const result = await cli(folderWith(content === undefined ? {} : { [name]: content }), ['show', name]);
  expect(result).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
});

test('refuses what is past its limits of size and nesting', async () => {
  const folder = folderWith({ huge: '<cprover>', deep: `<cprover>${'<a>'.repeat(100_000)}` });
  truncateSync(join(folder, 'huge'), 17 * 2 ** 30);
  expect((await cli(folder, ['show', 'huge'])).stderr).toContain('larger than the limit of 16 GiB');
  expect((await cliJson(folder, ['show', 'deep'])).run.reason).toContain('deeper than the limit of 1000 levels');
});
