import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, median, report, seconds } from './measure.mjs';

/** @type {[name: string, condition: string, fails: boolean][]} */
const proofs = [
  ['a quick failure', 'a + b != 7', true],
  ['a slow failure', '(unsigned long)a * b != 1000003ul * 4093 || a == 1 || b == 1', true],
  ['a slow pass', 'b % 512 == 0 || (a % 512) / (b % 512) * (b % 512) + (a % 512) % (b % 512) == a % 512', false],
];

/**
 * The whole `proofscope run`, reachability check included, against CBMC alone.
 * @param {string} folder
 */
export async function verdict(folder) {
  for (const [name, condition, fails] of proofs) {
    writeFileSync(
      join(folder, 'a.c'),
      `void harness(unsigned a, unsigned b) { __CPROVER_assert(${condition}, "it"); }\n`,
    );
    const rounds = Array.from({ length: 5 }, () => ({
      bare: seconds(['cbmc', 'a.c', '--function', 'harness', '--trace', '--xml-ui'], folder, fails ? 10 : 0),
      own: seconds([process.execPath, cli, 'run', 'a.c', '--json'], folder, fails ? 1 : 0),
    }));
    const bare = median(rounds.map((round) => round.bare));
    report(`${name}: CBMC alone`, bare, 's');
    report(`${name}: proofscope run`, median(rounds.map((round) => round.own)), 's', 1.1 * bare + 0.3);
  }
}

/**
 * `proofscope list` on 10,000 files of 100 lines, of which 200 hold a harness.
 * @param {string} folder
 */
export async function discovery(folder) {
  const code = Array.from({ length: 25 }, (_, n) => `int step${n}(int x) {\n  return x * ${n} + 1;\n}\n`).join('\n');
  for (let file = 0; file < 10_000; file++) {
    const directory = join(folder, `part${Math.floor(file / 50)}`);
    mkdirSync(directory, { recursive: true });
    writeFileSync(join(directory, `unit${file}.c`), file % 50 === 0 ? `${code}\nvoid harness(void) {}\n` : code);
  }
  const times = Array.from({ length: 5 }, () => seconds([process.execPath, cli, 'list'], folder, 0));
  report('finding 200 harnesses among 10,000 files', median(times), 's', 2);
}
