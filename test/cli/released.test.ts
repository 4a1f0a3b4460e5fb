import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { Debugger } from '../support/debugger';
import { folderWith, root } from '../support/files';

const samples = join(root, 'test/fixtures/released');

/** The project, and the folders of its failing and its passing run. */
function unpacked() {
  const folder = folderWith();
  extract({ file: join(samples, 'project.tar.gz'), cwd: folder, sync: true });
  const records = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('run.json'));
  return { folder, results: records.sort().map((name) => join(folder, name, '..')) };
}

function received() {
  const folder = folderWith();
  copyFileSync(join(samples, 'fee.bundle'), join(folder, 'fee.bundle'));
  return { folder, results: ['fee.bundle'] };
}

const whole = [
  {
    verdict: 'failed',
    properties: [{}, {}, { hasTrace: true }],
    coverage: { files: [{}, { lines: { 4: 'covered' } }] },
  },
  { verdict: 'verified', properties: [{}, {}], coverage: { files: [{ lines: { 12: 'uncovered' } }, {}] } },
].map((run) => ({ ...run, warnings: [] }));

test.for([
  ['store', unpacked],
  ['bundle', received],
])("the released version's %s is shown, explained and debugged", async ([, make]) => {
  const { folder, results } = make();
  expect((await cliJson(folder, ['show', ...results])).runs).toMatchObject(whole);
  const { inputs } = await cliJson(folder, ['explain', results[0]]);
  expect(inputs).toMatchObject([{ name: 'fee', value: '7', relevant: true }]);
  const session = await new Debugger(folder).launch({ results: results[0], cwd: folder });
  expect(session.stack).toEqual(['failing_harness:6']);
  expect(await session.variables()).toMatchObject({ fee: '7', total: '15' });
});

test('its store is current where it was written', async () => {
  const { folder, results } = unpacked();
  const version = execFileSync('cbmc', ['--version'], { encoding: 'utf8' }).trim();
  for (const record of results.map((one) => join(one, 'run.json'))) {
    const text = readFileSync(record, 'utf8');
    writeFileSync(record, text.replaceAll('/tmp/project', folder).replace('6.6.0 (cbmc-6.6.0)', version));
  }
  const { runs } = await cliJson(folder, ['run', '--changed', '--coverage']);
  expect(runs).toMatchObject(whole);
  expect(runs.map((run) => run.results)).toEqual(results);
});
