import { readdirSync } from 'node:fs';
import { join } from 'node:path';

/** Three proofs, of which `sum` fails. Only `limit` includes the header. */
export const suite = {
  'limit.h': '#define LIMIT 10\n',
  'limit.c': '#include "limit.h"\nvoid limit_harness(void) {\n  __CPROVER_assert(LIMIT < 20, "small");\n}\n',
  'plain.c': 'void plain_harness(int n) {\n  __CPROVER_assert(n == n, "same");\n}\n',
  'sum.c': `
    int nondet_int(void);
    void sum_harness(void) {
      int fee = nondet_int();
      __CPROVER_assume(fee == 7);
      int total = fee + 1;
      __CPROVER_assert(total != 8, "not <eight> & | [more](x)");
    }`,
};

export const verdictsOf = (runs) =>
  Object.fromEntries(
    runs.map(({ harness, verdict, isStored }) => [
      harness.name.replace('_harness', ''),
      isStored ? `${verdict}, stored` : verdict,
    ]),
  );

/** The folders that the store has for a harness, the oldest first. */
export function storedFolders(folder, name) {
  const runs = join(folder, '.proofscope/runs');
  const own = join(
    runs,
    readdirSync(runs).find((entry) => entry.startsWith(name)),
  );
  return readdirSync(own)
    .sort()
    .map((entry) => join(own, entry));
}
