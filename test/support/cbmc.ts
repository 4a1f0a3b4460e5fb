import { execFileSync, spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pythonPackages } from '../../scripts/tools/starter-kit.mjs';
import { cliJson } from './cli';

/** Runs the real CBMC in `folder` as a user would, and saves what it writes there. */
export function recordOutput(folder, args, name) {
  const { stdout, stderr, status, error } = spawnSync('cbmc', args, { cwd: folder, maxBuffer: 1 << 30 });
  if (status !== 0 && status !== 10)
    throw new Error(`cbmc ${args.join(' ')}: ${error ?? ''}${stderr}${stdout?.subarray(-1500)}`);
  writeFileSync(join(folder, name), stdout);
  return join(folder, name);
}

export const recordResults = (folder, args, name = 'results.xml') =>
  recordOutput(folder, [...args, '--trace', '--xml-ui'], name);

/** Has the real cbmc-viewer make its report, and gives the folder of its JSON. */
function recordReport(folder, args) {
  const [result, property] = [
    recordResults(folder, args),
    recordOutput(folder, [...args, '--show-properties', '--xml-ui'], 'property.xml'),
  ];
  execFileSync(
    'goto-cc',
    [...args.filter((arg) => /\.c(pp)?$/.test(arg)), '--function', 'harness', '-o', 'program.goto'],
    { cwd: folder, stdio: 'ignore' },
  );
  const flags = [
    '--result',
    result,
    '--property',
    property,
    '--goto',
    'program.goto',
    '--srcdir',
    '.',
    '--reportdir',
    'report',
  ];
  const env = { ...process.env, PYTHONPATH: pythonPackages };
  execFileSync('python3', [join(pythonPackages, 'bin/cbmc-viewer'), ...flags], { cwd: folder, env, stdio: 'pipe' });
  return join(folder, 'report/json');
}

const flagsOf = {
  xml: ['--xml-ui'],
  json: ['--json-ui'],
  text: [],
  'text with calls': ['--trace-show-function-calls', '--timestamp', 'wall'],
};

export const formats = [...Object.keys(flagsOf), 'viewer'];

export const recordAs = (format, folder, args) =>
  format === 'viewer'
    ? recordReport(folder, args)
    : recordOutput(folder, [...args, '--trace', ...flagsOf[format]], `results.${format.split(' ')[0]}`);

/** The same, where the format `run` is a run of Proofscope's, which keeps the program. */
export async function resultsAs(format, folder, file, args) {
  if (format !== 'run') return recordAs(format, folder, [file, '--function', 'harness', ...args]);
  const { run } = await cliJson(folder, ['run', file, '--harness', 'harness', '--no-reachability', '--', ...args]);
  return run.results;
}
