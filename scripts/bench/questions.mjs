import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, median, report, seconds } from './measure.mjs';

// CBMC's time goes into unwinding and into the formula, as with most proofs, so no question can leave it out.
const proof = `// proofscope: --unwind 4000
void harness(unsigned limit, unsigned mask) {
  unsigned hash = limit;
  for (unsigned i = 0; i < 2500; i++)
    hash = (hash << 1 | hash >> 31) ^ (mask & i);
  __CPROVER_assert(hash == 0 || limit < 1234567 || limit > 3000000000u, "within");
}
`;

/**
 * The whole of `proofscope ask`, about a proof that takes CBMC about a second. The targets are multiples of that time.
 * @param {string} folder
 */
export async function questions(folder) {
  writeFileSync(join(folder, 'a.c'), proof);
  const timed = (/** @type {string[]} */ command, /** @type {number} */ code) =>
    median(Array.from({ length: 3 }, () => seconds(command, folder, code)));
  const ask = (/** @type {string[]} */ ...args) => timed([process.execPath, cli, 'ask', 'a.c', ...args], 0);
  const bare = timed(['cbmc', 'a.c', '--function', 'harness', '--unwind', '4000', '--trace', '--xml-ui'], 10);
  seconds([process.execPath, cli, 'run', 'a.c', '--no-shrink'], folder, 1);
  report('CBMC alone', bare, 's');
  report('a what-if that still fails', ask('--given', 'limit == 2000000'), 's', 1.5 * bare);
  report('a what-if that cannot fail', ask('--given', 'limit == 7'), 's', 1.5 * bare);
  report('the range of a 32-bit input', ask('--range', 'limit'), 's', 20 * bare);
}
