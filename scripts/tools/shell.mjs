import { spawnSync } from 'node:child_process';
import { accessSync, constants, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const toolsFolder = join(root, '.tools');
export const toolsBin = join(toolsFolder, 'bin');

/** @typedef {import('node:child_process').SpawnSyncOptions} Options */

/** @param {string} message */
export function say(message) {
  console.log(`proofscope: ${message}`);
}

/**
 * Runs a program to its end and returns its output, which is otherwise shown only on failure.
 * @param {string} program
 * @param {string[]} args
 * @param {Options} [options]
 */
export function run(program, args, options = {}) {
  const done = spawnSync(program, args, { cwd: root, maxBuffer: 1 << 28, ...options });
  if (done.status === 0) return String(done.stdout);
  const cause = done.error?.message ?? `${done.stdout ?? ''}${done.stderr ?? ''}`.slice(-4000);
  throw new Error(`\`${[program, ...args].join(' ')}\` failed:\n${cause}`);
}

/**
 * On Windows npm is a batch file, which cannot be started without a shell; its script can.
 * @param {string[]} args
 * @param {Options} [options]
 */
export function npm(args, options) {
  const script = process.env.npm_execpath;
  return script?.endsWith('npm-cli.js') ? run(process.execPath, [script, ...args], options) : run('npm', args, options);
}

/**
 * @param {string} name
 * @param {string} [path]
 */
export function findProgram(name, path = process.env.PATH ?? '') {
  const endings = process.platform === 'win32' ? ['.exe', '.cmd'] : [''];
  return path
    .split(delimiter)
    .flatMap((folder) => endings.map((ending) => join(folder, name + ending)))
    .find(isExecutable);
}

/** @param {string} file */
function isExecutable(file) {
  try {
    accessSync(file, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** The environment in which the tools that the set-up fetched are found after the machine's own. */
export function envWithTools() {
  return { ...process.env, PATH: `${process.env.PATH}${delimiter}${toolsBin}` };
}

/**
 * Does a step unless it has already finished for this `key`.
 * @param {string} stamp a file that goes when the step's result goes
 * @param {string} key
 * @param {() => void} step
 */
export function once(stamp, key, step) {
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === key) return false;
  step();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, key);
  return true;
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
