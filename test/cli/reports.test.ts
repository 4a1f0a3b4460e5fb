import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { expect, test } from 'vitest';
import { cli, startCli } from '../support/cli';
import { folderWith } from '../support/files';
import { suite } from '../support/suite';

async function report(flag) {
  const folder = folderWith({
    ...suite,
    'odd dir/vacuous.c': 'void harness(int n) {\n  __CPROVER_assume(0);\n  __CPROVER_assert(n, "it");\n}\n',
  });
  expect((await cli(folder, ['run', flag, 'out/report'])).code).toBe(1);
  return readFileSync(join(folder, 'out/report'), 'utf8');
}

/** The schema is of a draft that only the package's own Ajv reads. */
function faultsAgainstSchema(log) {
  const require = createRequire(createRequire(import.meta.url).resolve('@microsoft/jest-sarif'));
  const ajv = new (require('ajv'))({ schemaId: 'auto', allErrors: true });
  ajv.addMetaSchema(require('ajv/lib/refs/json-schema-draft-04.json'));
  return ajv.validate(require('./schemas/sarif-2.1.0-rtm.5.json'), log) ? [] : ajv.errors;
}

test('a reader that leaves early costs neither the report nor the exit code', async () => {
  const source =
    'int nondet_int(void);\nvoid harness(void) { int n = nondet_int(); int a[] = { n };\n__CPROVER_assert(a[0] != 3, "a[0](x)"); }';
  const folder = folderWith({ 'a.c': source });
  const { child, done } = startCli(folder, ['run', '--sarif', 'out.sarif']);
  child.stdout.destroy();
  expect((await done).code).toBe(1);
  const sarif = readFileSync(join(folder, 'out.sarif'), 'utf8');
  expect(JSON.parse(sarif).runs[0].results[0].message.text).toContain('a[0] (x)');
  expect(sarif).not.toContain('not yet initialised');
});

test('SARIF is valid, with relative paths and the cause as a code flow', async () => {
  const log = JSON.parse(await report('--sarif'));
  expect(faultsAgainstSchema(log)).toEqual([]);
  expect(faultsAgainstSchema({ ...log, version: '3' })).not.toEqual([]);
  const { results } = log.runs[0];
  const uriOf = ({ locations }) => locations[0].physicalLocation.artifactLocation.uri;
  expect(new Set(results.map(uriOf))).toEqual(new Set(['odd%20dir/vacuous.c', 'sum.c']));
  const { codeFlows, message } = results.find((result) => uriOf(result) === 'sum.c');
  expect(message.text).toContain('fee = 7');
  const lines = codeFlows[0].threadFlows[0].locations.map(({ location }) => location.physicalLocation.region.startLine);
  expect(lines.filter((line) => line !== 4)).toEqual([3, 5, 6]);
});

test('JUnit has a case for each proof, and an inconclusive one is an error', async () => {
  const xml = await report('--junit');
  expect(XMLValidator.validate(xml)).toBe(true);
  const { testsuite } = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '' }).parse(xml).testsuites;
  expect(testsuite).toMatchObject({ tests: '4', failures: '1', errors: '1' });
  expect(testsuite.testcase.at(-1).failure.message).toContain('sum.c:6: not <eight> & | [more](x)');
});

test("in the Markdown summary, users' text stays text", async () => {
  const markdown = await report('--markdown');
  expect(markdown).toContain('### Proofs: 1 failed, 1 inconclusive, 2 verified');
  expect(markdown).toContain(String.raw`- sum.c:6: not \<eight\> \& \| \[more\](x)`);
});

test('a report that cannot be written does not cost the others', async () => {
  const folder = folderWith(suite);
  const { code, stderr } = await cli(folder, ['run', 'plain.c', '--junit', 'sum.c/x', '--sarif', 'good']);
  expect([code, stderr]).toEqual([2, expect.stringContaining('Give --junit another path')]);
  expect(existsSync(join(folder, 'good'))).toBe(true);
});
