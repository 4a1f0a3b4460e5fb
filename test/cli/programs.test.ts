import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, renameSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openResults } from '../../core/run/results';
import { listProperties } from '../../core/program/properties';
import { recordResults } from '../support/cbmc';
import { cliJson } from '../support/cli';
import { folderWith } from '../support/files';
import { verifyJava } from '../support/java';
import { kitProject } from '../support/starter-kit';

const sources = {
  'limit.c': 'static int unused = 3;\n#define OWN 1\nint limit(void) { return LIMIT; }\n',
  'a.c': `
    int limit(void);
    // proofscope: limit.c -D LIMIT=7
    void harness(void) {
      int n;
      __CPROVER_assert(n != limit(), "differs");
    }`,
};

async function counterexampleIn(results, cwd) {
  const [{ counterexamples }] = await openResults(results, { cwd });
  return [...counterexamples.values()][0];
}

test.for([
  ['CBMC', {}, true],
  ['build steps', { 'proofscope.json': '{ "cbmc": { "compile": ["-Wall"] } }' }, false],
])('a run that %s compiled keeps its program and its units, also in a bundle', async ([, files, isOfCbmc]) => {
  const folder = folderWith({ ...sources, ...files });
  const { run } = await cliJson(folder, ['run', 'a.c', '--bundle', 'out.bundle']);
  for (const results of [run.results, join(folder, 'out.bundle')]) {
    const { program, preprocessed } = await counterexampleIn(results, folder);
    expect([...(await program()).functions.keys()]).toEqual(expect.arrayContaining(['harness', 'limit']));
    const units = await preprocessed();
    expect(units.map((unit) => /^# \d "(.*)"/.exec(unit)[1]).sort()).toEqual(['a.c', 'limit.c']);
    expect(units.join()).toMatch(/#define LIMIT 7\n[^]*static int unused = 3;\n#define OWN 1\n/);
    expect(units[0].includes('#define __CPROVER__ 1')).toBe(isOfCbmc);
  }
});

test('a starter-kit proof keeps both', async () => {
  const folder = kitProject(folderWith());
  const { run } = await cliJson(folder, ['run', 'cbmc/proofs/ring_push']);
  const { program, preprocessed } = await counterexampleIn(run.results, folder);
  expect((await program()).functions.has('ring_push')).toBe(true);
  expect((await preprocessed()).map((unit) => unit.includes('#define CBMC 1'))).toEqual([true, true]);
});

test('a pass keeps its program, but not its units', async () => {
  const folder = folderWith({ 'a.c': 'void harness(void) { __CPROVER_assert(1, "holds"); }' });
  const { run } = await cliJson(folder, ['run', 'a.c']);
  expect(readdirSync(run.results).filter((name) => name.endsWith('.gz'))).toEqual(['program.goto.gz']);
});

test('a damaged program is refused, and its results still open', async () => {
  const folder = folderWith(sources);
  const { run } = await cliJson(folder, ['run', 'a.c']);
  writeFileSync(join(run.results, 'program.goto.gz'), 'rubbish');
  const { program } = await counterexampleIn(run.results, folder);
  await expect(program()).rejects.toThrow(/program.goto.gz cannot be read: it is not a goto binary\. Run/);
});

const inWords = ({ properties }) =>
  properties.map(({ id, status, description, location }) => `${id} ${location?.line} ${status} ${description}`).sort();

const realCbmc = () => execFileSync('sh', ['-c', 'command -v cbmc']).toString().trim();

/** A CBMC that cannot export its program, as 5.12 cannot. */
const olderCbmc = () => `#!/bin/sh
  case "$*" in *--export-symex-ready-goto*) echo 'Unknown option: --export-symex-ready-goto' >&2; exit 64; esac
  exec '${realCbmc()}' "$@"`;

const compilerBeside = { 'goto-cc': '#!/bin/sh\nexec goto-cc "$@"\n' };

const namesakes = {
  'check.h': 'static inline int check(int n) { __CPROVER_assert(n != 4, "not four"); return 8 / n; }',
  'z.c': '#include "check.h"\nint z(int n) { return check(n | 1); }',
  'b.c': '#include "check.h"\nint b(int n) { return check(n); }',
};

test.for([
  ['checks', '--conversion-check --memory-leak-check', 'char *p = malloc(n); char c = n; if (p) p[1] = c;', true],
  ['no checks', '--no-standard-checks --div-by-zero-check', 'int a[2]; a[n] = 1 / n;', true],
  ['another machine', '--32 --big-endian', 'long l = n; assert(sizeof l == 4 && ((char *)&l)[3] == (char)n);', true],
  ['object bits', '--object-bits 12', 'assert(__CPROVER_max_malloc_size < 1ul << 52);', true],
  ['a malloc that succeeds', '--no-malloc-may-fail', '*(char *)malloc(1) = 0;', true],
  ['a missing body', '', 'int absent(void); assert(absent());', false],
  ['an error label', '--error-label bad', 'if (n == 2) { bad:; }', true],
  ['one property', '--property harness.assertion.2', 'assert(n); assert(n != 1);', true],
  ['namesakes', 'z.c b.c', 'int z(int), b(int); z(n); b(n);', true],
  ['rising bounds', '', 'for (int i = 0; i < 20; i++) assert(i < 19 || n);', true],
  ['arbitrary statics', '--nondet-static', 'static int s; assert(s == 0);', false],
  ['a slice', '--reachability-slice', 'assert(n); if (0) assert(n > 1); assert(n < 9);', false],
])('with %s, the answer is that from the sources', async ([, flags, body, startsFromProgram]) => {
  const head =
    '#define assert(c) __CPROVER_assert(c, #c)\nvoid *malloc(__CPROVER_size_t);\nint unused(int *p) { assert(p); return *p; }';
  const files = { 'a.c': `${head}\n// proofscope: ${flags}\nvoid harness(int n) {\n${body}\n}`, older: olderCbmc() };
  const folder = folderWith({ ...files, ...compilerBeside, ...(flags.includes('z.c') && namesakes) });
  const { run } = await cliJson(folder, ['run', 'a.c', '--coverage']);
  const { run: plain } = await cliJson(folder, ['run', 'a.c', '--coverage', '--cbmc', './older']);
  // Only the exported program has the library, and so tells which of its own checks are reached.
  const told = (one) => inWords(one).map((line) => line.replace(/^(malloc\S+ \d+) unreachable/, '$1 proved'));
  const essence = (one) => [one.verdict, one.warnings, told(one), one.coverage];
  expect(essence(run)).toEqual(essence(plain));
  expect(run.properties).not.toEqual([]);
  const compiling = run.commands.filter((line) => line.includes(' a.c ') && !line.includes('--preprocess'));
  expect([compiling.length === 1, run.commands.join().includes('--show-properties')]).toEqual([
    startsFromProgram,
    false,
  ]);
});

test('a CBMC 5 that exports gets no flag of CBMC 6', async () => {
  const late = `#!/bin/sh
    case "$*" in *--no-standard-checks*) echo 'Unknown option: --no-standard-checks' >&2; exit 64; esac
    case "$*" in --version) echo '5.95.1 (cbmc-5.95.1)'; exit; esac
    '${realCbmc()}' "$@" | sed 's/<program>CBMC [0-9.]*/<program>CBMC 5.95.1/'`;
  const { run } = await cliJson(folderWith({ ...sources, ...compilerBeside, late }), [
    'run',
    'a.c',
    '--cbmc',
    './late',
  ]);
  expect(inWords(run)).toEqual(['harness.assertion.1 5 failed differs']);
});

test('each logged command can be run again on its own', async () => {
  const folder = folderWith(sources);
  const { run } = await cliJson(folder, ['run', 'a.c']);
  const ran = run.commands.toReversed().map((line) => spawnSync('sh', ['-c', line], { cwd: folder }).status);
  expect(ran.toSorted()).toEqual([0, 0, 0, 10, 10]);
});

test.for([
  ['sources', {}],
  ['build steps', { 'proofscope.json': '{ "cbmc": { "compile": ["-Wall"] } }' }],
])('a control character in a message of %s costs neither the XML nor the message', async ([, files]) => {
  const source = 'void harness(int n) {\n__CPROVER_assert(n, "\\033[1m é");\nif (0) __CPROVER_assert(n, "\\1");\n}';
  const folder = folderWith({ 'a.c': source, ...files });
  const { run } = await cliJson(folder, ['run']);
  expect(inWords(run)).toEqual(['harness.assertion.1 2 failed \x1b[1m é', 'harness.assertion.2 3 unreachable \x01']);
  expect(run.commands.join()).not.toContain('--json-ui');
});

test('a counterexample of JBMC keeps its program, with the ids of its properties', async () => {
  const source = `public class Main {
    static int half(int[] all) { return all[0] / 2; }
    static void harness(int n) { for (int i = 0; i < 2; i++) assert half(new int[] { n }) != 3 + i; }
  }`;
  const { folder, run } = await verifyJava({ 'Main.java': source }, '--no-reachability');
  const program = await (await counterexampleIn(run.results, folder)).program();
  const placed = (properties) => properties.flatMap(({ id, location }) => (location ? `${id} ${location.line}` : []));
  const own = run.properties.filter(({ kind }) => kind !== 'unwinding');
  expect(placed(listProperties(program))).toEqual(expect.arrayContaining(placed(own)));
  const names = (tree) =>
    [tree.id === 'symbol' ? tree.named.get('identifier').id : [], ...tree.operands.map(names)].flat();
  const used = [...program.functions.values()]
    .flat()
    .flatMap(({ code, condition }) => [code, condition].flatMap(names));
  expect(used.filter((name) => !program.symbols.has(name))).toEqual([]);
});

describe('results made elsewhere', () => {
  const source = 'void harness(int n) {\n  int all[2] = { 1 +\n    8 / n };\n  __CPROVER_assert(n, "set");\n}\n';

  function built() {
    const folder = folderWith({ 'proof/a.c': source, 'proof/logs/.keep': '', 'proof/gotos/.keep': '' });
    const [cwd, binary] = [join(folder, 'proof'), join(folder, 'proof/gotos/a.goto')];
    const compile = () => execFileSync('goto-cc', ['a.c', '--function', 'harness', '-o', binary], { cwd });
    compile();
    const results = recordResults(cwd, [binary], 'logs/result.xml');
    const setAge = (seconds) => utimesSync(binary, new Date(), statSync(results).mtimeMs / 1000 - seconds);
    return { folder, cwd, binary, results, compile, setAge };
  }

  test("have the binary beside a starter kit's logs, also when both have moved", async () => {
    const { folder, cwd, results } = built();
    expect((await (await counterexampleIn(results, cwd)).program()).functions.has('harness')).toBe(true);
    renameSync(cwd, join(folder, 'moved'));
    expect((await (await counterexampleIn(folder, folder)).program()).functions.has('harness')).toBe(true);
  });

  test('of Kani have the binary that CBMC read', async () => {
    const { cwd, binary } = built();
    renameSync(binary, join(cwd, 'a__RNvCs1_1a7harness.out'));
    const results = recordResults(cwd, ['a__RNvCs1_1a7harness.out'], 'kani.xml');
    const [{ run, counterexamples }] = await openResults(results, { cwd });
    const { functions } = await [...counterexamples.values()][0].program();
    expect([run.harness.verifier, functions.has('harness')]).toEqual(['kani', true]);
  });

  test('have none that was built after them, or after they were opened', async () => {
    const { cwd, setAge } = built();
    const { program } = await counterexampleIn(cwd, cwd);
    setAge(-1);
    expect((await counterexampleIn(cwd, cwd)).program).toBeUndefined();
    await expect(program()).rejects.toThrow('is not the program of these results');
  });

  test('refuse an older binary of other sources', async () => {
    const { cwd, compile, setAge } = built();
    writeFileSync(join(cwd, 'a.c'), `\n\n\n${source}`);
    compile();
    setAge(60);
    await expect((await counterexampleIn(cwd, cwd)).program()).rejects.toThrow('is not the program of these results');
  });

  test.for([
    ['during', -5, 0, true],
    ['after', -20, -10, false],
    ['before', 10, 20, false],
  ])('of Litani have a binary built %s its jobs', async ([, first, last, belongs]) => {
    const { folder, binary, results } = built();
    const jobAt = (seconds, command, stdout) => ({
      wrapper_arguments: { command },
      start_time: new Date(statSync(binary).mtimeMs + seconds * 1000).toISOString().replace(/\.\d+/, ''),
      ...{ complete: true, outcome: 'success', stdout },
    });
    const jobs = [
      jobAt(first, 'goto-cc a.c'),
      jobAt(last, `cbmc ${binary}`, readFileSync(results, 'utf8').split('\n')),
    ];
    const record = { run_id: '1', project: 'p', pipelines: [{ name: 'proof', ci_stages: [{ jobs }] }] };
    writeFileSync(join(folder, 'run.json'), JSON.stringify(record, null, 2));
    expect(!!(await counterexampleIn(join(folder, 'run.json'), folder)).program).toBe(belongs);
  });
});
