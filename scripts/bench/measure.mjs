import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../tools/shell.mjs';

export const cli = join(root, 'dist/cli.js');

/**
 * @param {number[]} values
 * @param {number} fraction
 */
export function percentile(values, fraction) {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * fraction) - 1] ?? NaN;
}

export const median = (/** @type {number[]} */ values) => percentile(values, 0.5);

/**
 * The seconds that a program takes, which must end with `expected`.
 * @param {string[]} command
 * @param {string} cwd
 * @param {number} expected
 */
export function seconds([program = '', ...args], cwd, expected) {
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, { cwd, timeout: 120_000, stdio: ['ignore', 'ignore', 'pipe'] });
  if (status !== expected) throw new Error(`${program} ${args.join(' ')} ended with ${status}: ${String(stderr)}`);
  return (performance.now() - start) / 1000;
}

/**
 * Prints a figure. One that is over its target fails the benchmark.
 * @param {string} label
 * @param {number} value
 * @param {string} unit
 * @param {number} [target]
 */
export function report(label, value, unit, target) {
  const round = (/** @type {number} */ number) => `${Number(number.toPrecision(3))} ${unit}`;
  const missed = target !== undefined && !(value <= target);
  if (missed) process.exitCode = 1;
  console.log(
    `  ${label.padEnd(58)}${round(value).padEnd(12)}${target === undefined ? '' : `${missed ? 'MISSES' : 'within'} ${round(target)}`}`,
  );
}
