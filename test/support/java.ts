import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cliJson } from './cli';
import { Debugger } from './debugger';
import { folderWith } from './files';

/** Runs the harnesses of some files. `described` has the properties of the first, as `line status description`. */
export async function verifyJava(files, ...args) {
  const folder = folderWith(files);
  const report = await cliJson(folder, ['run', ...args]);
  const described = report.run.properties.map((one) => `${one.location?.line} ${one.status} ${one.description}`);
  return { folder, ...report, described };
}

export async function openJava(folder, results, name = 'Main.java', launch = {}) {
  const file = join(folder, name);
  const session = Object.assign(new Debugger(folder), { file, folder, results, source: readFileSync(file, 'utf8') });
  return session.launch({ results, cwd: folder, ...launch });
}

/** Verifies `Main.java` with the real JBMC and opens its counterexample. */
export async function debugJava(source, launch = {}) {
  const { folder, run } = await verifyJava({ 'Main.java': source }, '--no-reachability');
  return openJava(folder, run.results, 'Main.java', launch);
}

export const javac = (folder, ...args) =>
  execFileSync(
    'javac',
    [...(args[0].startsWith('-g') ? [] : ['-g']), '-nowarn', '--release', '8', '-encoding', 'UTF-8', ...args],
    { cwd: folder },
  );

/** Saves what JBMC prints when it is run by hand. */
export function recordJava(folder, method, ...args) {
  const { stdout } = spawnSync('jbmc', [method, '--classpath', 'classes', '--trace', ...args], {
    cwd: folder,
    maxBuffer: 2 ** 28,
  });
  const file = join(folder, `saved${args.join('').replace(/\W/g, '')}.out`);
  writeFileSync(file, stdout);
  return file;
}
