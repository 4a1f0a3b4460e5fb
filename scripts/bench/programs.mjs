import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { root } from '../tools/shell.mjs';
import { median, report, seconds } from './measure.mjs';

/** Reads a program in a new process, makes the instructions of all its functions, and prints what that took. */
const loader = `
import { readGotoFile } from './core/formats/goto/file';
import { ExactProgram } from './core/program/exact/program';
const start = performance.now();
void readGotoFile(process.argv[2]).then((model) => {
  const program = new ExactProgram(model);
  for (const name of model.functions.keys()) program.routine(name);
  console.log(JSON.stringify({ time: (performance.now() - start) / 1000, symbols: model.symbols.size }));
});
`;

/**
 * As in a starter kit's proof, most of the symbols are of headers and of functions that the harness does not call.
 * @param {string} folder
 */
function generated(folder) {
  const headers = ['stdio', 'stdlib', 'string', 'stdint', 'math', 'pthread', 'unistd', 'time', 'signal'];
  const functions = Array.from(
    { length: 300 },
    (_, n) => `struct buffer${n} { size_t length; uint8_t *bytes; };
int append${n}(struct buffer${n} *to, const uint8_t *from, size_t count) {
  for (size_t i = 0; i < count; i++) to->bytes[to->length++] = from[i];
  return to->length > ${n};
}`,
  );
  const calls = Array.from({ length: 30 }, (_, n) => `  append${n}(malloc(16), malloc(4), 4);`);
  const lines = [...headers.map((name) => `#include <${name}.h>`), ...functions, 'void harness(void) {', ...calls, '}'];
  writeFileSync(join(folder, 'proof.c'), lines.join('\n'));
  const flags = ['--function', 'harness', '--drop-unused-functions', '--export-symex-ready-goto', 'proof.goto'];
  seconds(['cbmc', 'proof.c', ...flags], folder, 0);
  return join(folder, 'proof.goto');
}

/**
 * Loading a goto program: a generated one, or the one that `PROOFSCOPE_BENCH_PROGRAM` names.
 * @param {string} folder
 */
export async function programs(folder) {
  const outfile = join(folder, 'load.cjs');
  buildSync({ stdin: { contents: loader, resolveDir: root }, bundle: true, platform: 'node', outfile });
  const file = process.env.PROOFSCOPE_BENCH_PROGRAM ?? generated(folder);
  /** @type {{ time: number, symbols: number }[]} */
  const rounds = Array.from({ length: 5 }, () => JSON.parse(String(execFileSync(process.execPath, [outfile, file]))));
  report(`loading a program of ${rounds[0]?.symbols} symbols`, median(rounds.map(({ time }) => time)), 's', 0.3);
}
