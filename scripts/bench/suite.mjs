import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ensureCodeServer } from '../tools/code-server.mjs';
import { Editor } from '../tools/editor.mjs';
import { packageExtension } from '../tools/set-up.mjs';
import { openWorkbench } from '../tools/workbench.mjs';
import { cli, median, report, seconds } from './measure.mjs';

/**
 * @param {string} folder
 * @param {number} count
 */
function writeProofs(folder, count) {
  mkdirSync(folder);
  for (let proof = 0; proof < count; proof++) {
    const text = `// proofscope: --unwind 9
void p${proof}_harness(void) {
  unsigned char data[8];
  unsigned sum = 0;
  for (int i = 0; i < 8; i++) sum += data[i];
  __CPROVER_assert(sum <= ${2040 + proof}, "bounded");
}
`;
    writeFileSync(join(folder, `p${proof}.c`), text);
  }
  return folder;
}

const run = [process.execPath, cli, 'run', '--jobs', '2'];

/**
 * The seconds from opening the Proofs view until it shows a stored verdict for every proof.
 * @param {string} folder
 */
async function treeSeconds(folder) {
  const { page, close } = await openWorkbench({ folder });
  try {
    const editor = new Editor(page);
    await editor.row('p0.c').waitFor();
    const start = performance.now();
    await editor.showView('Proofs');
    await editor.row(/p0_harness.*proved/).waitFor();
    // What has no verdict yet sorts before what is verified.
    await page.locator('.sidebar .monaco-list-row', { hasNotText: 'proved' }).first().waitFor({ state: 'detached' });
    return (performance.now() - start) / 1000;
  } finally {
    await close();
  }
}

/**
 * Whole suites, against xargs with the very commands that Proofscope starts.
 * @param {string} scratch
 */
export async function suite(scratch) {
  const [few, many] = [writeProofs(join(scratch, 'few'), 20), writeProofs(join(scratch, 'many'), 200)];
  const { stdout } = spawnSync(process.execPath, [cli, 'run', '--json'], { cwd: many, maxBuffer: 2 ** 28 });
  /** @type {string[]} */
  const commands = JSON.parse(String(stdout)).runs.flatMap((/** @type {{ commands: string[] }} */ one) => one.commands);
  // The commands read the programs in the store, so they run in a copy that keeps it, and export theirs elsewhere.
  const replayed = join(scratch, 'replayed');
  cpSync(many, replayed, { recursive: true });
  const exporting = /--export-symex-ready-goto \S+/;
  /**
   * @param {string[]} lines
   * @param {number} code that of xargs
   */
  const xargs = (lines, code = 0) => {
    const text = lines.map((line) => line.replace(/^cbmc /, '').replace(exporting, '$&.again')).join('\n');
    writeFileSync(join(scratch, 'commands'), text);
    return seconds(['sh', '-c', 'xargs -P2 -L1 cbmc < ../commands'], replayed, code);
  };
  const rounds = Array.from({ length: 3 }, () => {
    rmSync(join(many, '.proofscope'), { recursive: true });
    return {
      bare: xargs(commands.filter((line) => exporting.test(line)).map((line) => line.replace(exporting, '--trace'))),
      // A probe that is reached fails.
      same: xargs(commands, 123),
      own: seconds(run, many, 0),
      few: seconds(run, few, 0),
      changed: seconds([...run, '--changed'], many, 0),
    };
  });
  const of = (/** @type {keyof (typeof rounds)[0]} */ name) => median(rounds.map((round) => round[name]));
  report('200 proofs: xargs, with one solve from the sources', of('bare'), 's');
  report('200 proofs: xargs, with the same commands', of('same'), 's');
  report('200 proofs: proofscope run', of('own'), 's', 1.15 * of('same'));
  report('200 proofs: run --changed, with nothing changed', of('changed'), 's', 1);
  report('20 proofs: proofscope run', of('few'), 's');
  report('200 proofs against 20', of('own') / of('few'), 'times', 10);

  ensureCodeServer();
  packageExtension();
  const [small, large] = [await treeSeconds(few), await treeSeconds(many)];
  report('20 proofs: the tree with stored verdicts', small, 's');
  report('200 proofs: the tree with stored verdicts', large, 's', 10 * small);
}
