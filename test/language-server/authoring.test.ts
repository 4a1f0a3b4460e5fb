import { execFileSync, spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { vocabulary as cbmc } from '../../core/verifiers/cbmc/vocabulary';
import { vocabulary as jbmc } from '../../core/verifiers/jbmc/vocabulary';
import { folderWith } from '../support/files';
import { openInServer } from '../support/language-server';

const ask = async (request, name, text) => (await openInServer(name, text)).ask(request);

describe('hovers', () => {
  test.each([
    ['a.h', 'void f(int *p) __CPROVER_requ‸ires(p);', '__CPROVER_requires(condition)'],
    ['a.c', 'void f() { __CPROVER_r_ok‸(p, 1); }', '_Bool __CPROVER_r_ok(const void *pointer, size_t size)'],
    ['a.c', '// proofscope: --unw‸ind 3', '--unwind N'],
    ['a.rs', 'fn f() { let a = kani::a‸ny::<u8>().pow(2); }', 'fn kani::any::<T>() -> T'],
    ['a.rs', "fn f<'a>(a: &'a u8) { ka‸ni::cover!(true); }", 'kani::cover!(condition, message)'],
    ['a.rs', '#[cfg_attr(kani, kani::unwind‸(3))]', '#[kani::unwind(bound)]'],
    ['A.java', 'class A { int a = CProver.nondet‸Int(); }', 'int CProver.nondetInt()'],
  ])('explain %s: %s', async (name, text, head) => {
    const [, first, , help] = (await ask('hover', name, text)).contents.value.split('\n');
    expect([first, help]).toEqual([head, expect.stringMatching(/\w.*\.$/)]);
  });

  test.each(['// __CPROVER_ass‸ume', 'char *s = "__CPROVER_ass‸ume";', 'int ass‸ume;', '// use --unw‸ind'])(
    'leave %s alone',
    async (text) => {
      expect(await ask('hover', 'a.c', text)).toBeNull();
    },
  );
});

describe('completion', () => {
  const offered = async (name, text) =>
    (await ask('completion', name, text)).items.map(({ textEdit }) => textEdit.newText);

  test('offers primitives where one is being typed', async () => {
    expect(await offered('a.c', 'void f() { __CP‸ }')).toEqual(
      expect.arrayContaining(['__CPROVER_assume($1)', '__CPROVER_return_value']),
    );
    expect(await offered('a.c', 'void f() { si‸ }')).toEqual([]);
    expect(await offered('a.c', '// __CP‸')).toEqual([]);
  });

  test('tells attributes from functions', async () => {
    const [inside, above] = [
      await offered('a.rs', 'fn f() { kani::‸ }'),
      await offered('a.rs', '#[kani::‸]\nfn f() {}'),
    ];
    expect(inside).toEqual(expect.arrayContaining(['kani::any()', 'kani::cover!($1)']));
    expect(above).toEqual(expect.arrayContaining(['kani::proof', 'kani::unwind($1)']));
    expect(inside.filter((text) => above.includes(text))).toEqual([]);
  });

  test("offers the options of the file's verifier in a comment, in place of what is typed", async () => {
    const server = await openInServer('a.c', '/* proofscope: -I x --mem‸ */');
    const item = (await server.ask('completion')).items.find(({ label }) => label === '--memory-leak-check');
    expect(server.textOf(item.textEdit.range)).toBe('--mem');
    expect(await offered('a.rs', '// proofscope: ‸')).toContain('--features');
    expect(await offered('A.java', '// proofscope: --‸')).toContain('--max-nondet-array-length');
  });
});

test.each([
  ['a.c', 'void f() { __CPROVER_assert(g(a, b), "x, y"‸', 'const char *description'],
  ['a.c', 'void f() { __CPROVER_assert(__CPROVER_w_ok(‸), ""); }', 'const void *pointer'],
  ['a.rs', 'fn f() { kani::assert([1, 2] == a‸, ""); }', 'condition: bool'],
  ['a.c', 'void f() { __CPROVER_assume(a); g(‸); }', undefined],
])('signature help in %s: %s', async (name, text, parameter) => {
  const help = await ask('signatureHelp', name, text);
  const [signature] = help?.signatures ?? [];
  expect(signature?.label.slice(...signature.parameters[help.activeParameter].label)).toBe(parameter);
});

describe('lints', () => {
  async function findings(name, text) {
    const server = await openInServer(name, text);
    return (await server.diagnostics()).map(
      ({ range, code }) => `${range.start.line + 1} ${code}: ${server.textOf(range)}`,
    );
  }

  test('find what cannot be meant', async () => {
    const text = `
      int f(int x) __CPROVER_ensures(__CPROVER_return_value = x);
      // proofscope: --unwnd 3 --nonsense "--quoted"
      // proofscope: --unwind many
      void harness(void) {
        __CPROVER_assume(n > 9 && 3 > n);
        __CPROVER_assume(p->size == 1);
        __CPROVER_assume(p->size == 2);
        if (n) __CPROVER_assume(n && 1 > 2);
        assert(a || !(n = 3));
        __CPROVER_assume(0);
      }`;
    expect(await findings('a.c', text)).toEqual([
      '2 unknown-option: --unwnd',
      '2 unknown-option: --nonsense',
      '3 wrong-option: --unwind many',
      '1 assignment-in-condition: =',
      '5 false-assumption: __CPROVER_assume(n > 9 && 3 > n)',
      '7 false-assumption: __CPROVER_assume(p->size == 2)',
      '8 false-assumption: __CPROVER_assume(n && 1 > 2)',
      '9 assignment-in-condition: =',
      '10 false-assumption: __CPROVER_assume(0)',
    ]);
  });

  test('pass over the idioms of working proofs', async () => {
    const text = `
      #define STOP __CPROVER_assume(0)
      void __CPROVER_assume(_Bool condition);
      void abort(void) { __CPROVER_assume(0); }
      // proofscope: --unwind=3 -DN=2 -Iinclude --no-bounds-check src/a.c
      void harness(void) {
        if (n) __CPROVER_assume(0);
        if (n) { assert(0); __CPROVER_assume(false); }
        __CPROVER_assume(real > 3 && real < 4 && real != real);
        __CPROVER_assume(n > 9u && n < 3 && wide < -1 && wide > 5 && NEXT == 1 && NEXT == 2 && next() == 1 && next() == 2);
        if (n) __CPROVER_assume(k == 1);
        __CPROVER_assume(k == 2);
        k++;
        __CPROVER_assume(k == 3);
        assert((p = malloc(1)) != 0); assert((n = f())); assert(n <= 3 && strcmp(s, "a = b"));
        __CPROVER_assume(__CPROVER_forall { int i; 0 <= i && i < 0 ==> a[i] });
        // __CPROVER_assume(0);
      }`;
    expect(await findings('a.c', text)).toEqual([]);
  });

  test("know Rust's and Java's primitives and options", async () => {
    const rust = `
      // proofscope: --fetures a --of-a-later-version --cbmc-args --unwindd 3
      #[kani::proof]
      fn check() {
        kani::assume(n > 9 && n <= 9);
        kani::assume(false);
      }`;
    expect(await findings('a.rs', rust)).toEqual([
      '1 unknown-option: --fetures',
      '4 false-assumption: kani::assume(n > 9 && n <= 9)',
      '5 false-assumption: kani::assume(false)',
    ]);
    const java =
      'class A {\n// proofscope: --bounds-check\nvoid harness() { CProver.assume(on = true); assert on = true; } }';
    expect(await findings('A.java', java)).toEqual([
      '2 unknown-option: --bounds-check',
      '3 assignment-in-condition: =',
    ]);
  });

  test('come with a fix where one is plain', async () => {
    const server = await openInServer('a.c', '// proofscope: --unwnd 3\n');
    const diagnostics = await server.diagnostics();
    const [fix] = await server.ask('codeAction', { range: diagnostics[0].range, context: { diagnostics } });
    expect(Object.values(fix.edit.changes)).toEqual([[{ range: diagnostics[0].range, newText: '--unwind' }]]);
  });
});

describe('the vocabulary is that of the real tools', () => {
  test.each([
    ['cbmc', cbmc],
    ['jbmc', jbmc],
  ])('every option that is offered is one of %s', (tool, { flags }) => {
    const words = flags.filter(({ help }) => help).flatMap(({ flag, value }) => (value ? [flag, '1'] : [flag]));
    expect(spawnSync(tool, [...words, '--version'], { encoding: 'utf8' })).toMatchObject({ status: 0, stderr: '' });
  });

  test('no option in the help of CBMC is unknown', () => {
    const listed = execFileSync('cbmc', ['--help'], { encoding: 'utf8' }).match(/(?<=^ )--[\w-]+/gm);
    expect(listed.length).toBeGreaterThan(100);
    expect(listed.filter((flag) => !cbmc.flags.some((one) => one.flag === flag))).toEqual([]);
  });

  test('CBMC knows every function', () => {
    const outsideContracts = cbmc.primitives.filter(
      ({ signature, help }) => /^(void|_Bool|size_t) /.test(signature) && !help.startsWith('In '),
    );
    const argumentFor = (parameter) =>
      parameter.includes('char') ? '"text"' : parameter.includes('*') ? 'array' : '1';
    const calls = outsideContracts.map(({ name, parameters }) => `${name}(${parameters.map(argumentFor).join(', ')});`);
    const cwd = folderWith({ 'a.c': `int array[2];\nint main(void) {\n${calls.join('\n')}\n__CPROVER_made_up();\n}` });
    const { stdout, stderr } = spawnSync('cbmc', ['a.c', '--show-goto-functions'], { cwd, encoding: 'utf8' });
    expect(`${stdout}${stderr}`.match(/\w+(?=' is not declared)|ERROR/g)).toEqual(['__CPROVER_made_up']);
  });
});

test("the places in CBMC's text are links, where their files are found", async () => {
  const text = `
    src/a b.c function f
    [f.assertion.1] line 7 small: FAILURE
    State 11 file src/a b.c function f line 5 thread 0
            // 6 file <builtin-library-strlen> line 17 function strlen
            // 7 file /built/elsewhere/lib.c line 2 function g`;
  const server = await openInServer('log.cbmc', text, { 'src/a b.c': '', 'lib.c': '' });
  const links = await server.ask('documentLink');
  expect(
    links.map(({ range, target }) => `${server.textOf(range)} → ${target.replace(/.*test-\w+\//, '')}`).sort(),
  ).toEqual([
    '/built/elsewhere/lib.c line 2 → lib.c#L2',
    'line 7 → src/a%20b.c#L7',
    'src/a b.c function f line 5 → src/a%20b.c#L5',
  ]);
});
