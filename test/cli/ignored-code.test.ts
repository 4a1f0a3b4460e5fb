import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { envWithTools, findProgram } from '../../scripts/tools/shell.mjs';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { doubted, failed, harness, proofTable, verified, verifiedWith, withOldCbmc } from '../support/proof-table';

const clear = 'static void clear(int *p) {\n__asm__ volatile("movl $0, %0" : "=m"(*p)); // here\n}';
const cleared = 'n = 1;\nclear(&n);\nassert(n == 1);';
const assembly = doubted('assembly', 'inline assembly at a.c:');
const ofAssembly = [
  ['that runs', harness(cleared, clear), assembly],
  ['without operands', harness('__asm__("cli"); // here\nassert(n == n);'), assembly],
  ['that is empty, but has an output', harness('n = 1;\n__asm__("" : "=r"(n)); // here\nassert(n == 1);'), assembly],
  ['after a barrier', harness('__asm__("mfence\\n\\tincl %0" : "+r"(n)); // here\nassert(n == n);'), assembly],
  ['behind a function pointer', harness('void (*f)(int *) = clear;\nf(&n);\nassert(n == n);', clear), assembly],
  [
    'in another source',
    harness(cleared, 'void clear(int *);'),
    doubted('assembly', 'b.c:2'),
    { args: 'b.c', files: { 'b.c': clear.replace('static ', '') } },
  ],
  ['after goto-cc', harness(cleared, clear), assembly, { cbmc: { compile: [] } }],
  ['after goto-instrument', harness(cleared, clear), assembly, { cbmc: { instrument: [['--add-library']] } }],
  ['that is allowed by kind', harness(cleared, clear), verifiedWith('assembly'), { allowUnchecked: ['assembly'] }],
  ['that is allowed by function', harness(cleared, clear), verifiedWith('assembly'), { allowUnchecked: ['cle*'] }],
  ['in a function that is not called', harness('assert(n == n);', clear), verified],
  ['in a function that only a dead branch calls', harness('if (n != n) clear(&n);\nassert(n == n);', clear), verified],
  ['in a dead branch', harness('if (n != n) __asm__("cli");\nassert(n == n);'), verified],
  [
    'in a dead branch, after goto-cc',
    harness('if (n != n) __asm__("cli");\nassert(n == n);'),
    verified,
    { cbmc: { compile: [] } },
  ],
  [
    'that is only a barrier',
    harness('__asm__("" ::: "memory");\n__asm__("" : "+r"(n));\n__asm__("mfence");\n__asm__("nop");\nassert(n == n);'),
    verified,
  ],
  ['that only names a symbol', harness('assert(n == n);', 'int g __asm__("other");'), verified],
];
proofTable('assembly', ofAssembly);
proofTable('assembly with CBMC 5', ofAssembly, withOldCbmc);

const quantified = (claim, bound = 'n') =>
  harness(`
    int a[4];
    __CPROVER_assume(n > 1 && n <= 4);
    __CPROVER_assume(__CPROVER_forall { int i; (0 <= i && i < ${bound}) ==> a[i] == 0 }); // here
    assert(${claim});`);
const exists = harness(`
  __CPROVER_assume(n > 0 && n < 9);
  __CPROVER_assert(__CPROVER_exists { int i; 0 <= i && i < n && i == 20 }, "some"); // here`);
const sat = { args: '--sat-solver minisat2' };

proofTable('a quantifier', [
  ['with constant bounds', quantified('a[1] == 0', '4'), verified],
  ['that the chosen solver ignores', quantified('n > 1'), doubted('quantifier', '--z3'), sat],
  ['that makes a false failure', quantified('a[1] == 0'), { verdict: 'failed', warnings: ['quantifier'] }, sat],
  ['that is allowed', quantified('n > 1'), verifiedWith('quantifier'), { ...sat, allowUnchecked: ['quantifier'] }],
  ['that an SMT solver proves', quantified('a[1] == 0'), verified],
  ['that an SMT solver refutes', exists, failed],
  [
    'that an SMT solver finds contradictory',
    quantified('0').replace(' // here', '').replace('a[i] == 0', 'a[i] != a[0]'),
    { verdict: 'inconclusive', warnings: expect.any(Array) },
  ],
]);

test.each([
  ['CBMC 6', envWithTools().PATH],
  ['CBMC 5', withOldCbmc.PATH],
])('with %s and no SMT solver, an ignored quantifier is no pass', async (_, path) => {
  const [bin, folder] = [folderWith(), folderWith({ 'a.c': `int nondet_int(void);\n${quantified('n > 1')}` })];
  for (const name of ['cbmc', 'goto-cc', 'gcc', 'readlink']) symlinkSync(findProgram(name, path), join(bin, name));
  const { run, warnings } = await cliJson(folder, ['run'], { PATH: bin });
  expect({ verdict: run.verdict, warnings }).toEqual({ verdict: 'inconclusive', warnings: ['quantifier'] });
  expect(run.reason).toContain('a.c:7');
});

const havoc = harness(
  'int a[4] = {1, 2, 3, 4};\nfill(&a[1], 2);\nassert(a[2] != 90);',
  'void fill(int *p, unsigned k) { __CPROVER_havoc_slice(p, k * sizeof(int)); }',
);
const solver = { 'solver.sh': '#!/bin/sh\nz3 -dimacs "$1"\n' };
const external = { args: '--external-sat-solver ./solver.sh', files: solver };
const square = (limit) => `__CPROVER_assume(n >= 0 && n < ${limit});\nassert((n & 16) == 0);`;

proofTable('what else CBMC says or does', [
  [
    'a warning is passed on',
    harness('assert(twice(1) == 2);') + 'int twice(int x) { return 2 * x; }',
    verifiedWith('verifier'),
  ],
  ['a crash in a trace leaves the failure', havoc, { verdict: 'failed', warnings: ['no-trace'] }],
  ['an external solver proves', harness(square(16)), verified, external],
  ['an external solver refutes', harness(square(17)), failed, external],
  [
    'an external solver finds vacuity',
    harness(`__CPROVER_assume(n > 20);\n${square(16)}`),
    doubted('vacuous'),
    external,
  ],
]);

const allocation = harness('char *p = malloc(1);\n*p = 0;');
proofTable(
  'CBMC 5',
  [
    ['checks bounds', harness('int a[2];\na[n & 3] = 0;'), failed],
    ['checks pointers', harness('int *p = n ? &n : 0;\n*p = 0;'), failed],
    ['checks division', harness('n = 1 / n;'), failed],
    ['checks overflow', harness('n++;'), failed],
    ['checks shifts', harness('n = 1u >> n;'), failed],
    [
      'leaves out a check that is turned off',
      harness('n++;\nassert(1);'),
      verified,
      { args: '--no-signed-overflow-check' },
    ],
    ['leaves out all of them', harness('n = 1 / n;\nassert(1);'), verified, { args: '--no-standard-checks' }],
    ['checks after goto-cc', harness('n++;'), failed, { cbmc: { compile: [] } }],
    ['proves nothing where an allocation should fail', allocation, doubted('old-version', '--no-malloc-may-fail')],
    ['proves that where none should', allocation, verified, { args: '--no-malloc-may-fail' }],
    [
      'proves nothing past a missing body',
      harness('absent();\nassert(1);', 'void absent(void);'),
      doubted('missing-body'),
    ],
    ['needs no body for a nondet function', harness('assert(n == n);'), verified],
    [
      'does not pass a contract that it has not checked',
      harness('f(n);\nassert(1);', 'int f(int x) __CPROVER_ensures(__CPROVER_return_value == 1) { return 0; }'),
      doubted('unchecked-contract', 'CBMC 6'),
    ],
    [
      'does not pass an invariant that it has not checked',
      harness('for (int i = 0; i < 2; i++) __CPROVER_loop_invariant(i == 7) {}\nassert(1);'),
      doubted('unchecked-contract', 'invariant'),
    ],
  ],
  withOldCbmc,
);
