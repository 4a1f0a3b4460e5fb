import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { asRecord } from '../support/debugger';
import { folderWith, root } from '../support/files';
import { debugJava, javac, openJava, recordJava, verifyJava } from '../support/java';

describe('values are those of a JVM', () => {
  const source = readFileSync(join(root, 'test/fixtures/java/Main.java'), 'utf8');
  const expressionsOn = (line) => /; \/\/= (.*)/.exec(line)?.[1].split(', ') ?? [];
  const lines = source.split('\n');
  const marked = lines.flatMap((line, index) => (expressionsOn(line).length > 0 ? index + 1 : []));

  function natively() {
    const printing = lines.map((line, index) =>
      expressionsOn(line)
        .map((text) => `Show.value(${index + 1}, ${JSON.stringify(text)}, ${text});`)
        .concat(line)
        .join(' '),
    );
    const folder = folderWith({
      'Main.java': printing.join('\n'),
      'Show.java': `
        public class Show {
          static void value(int line, String text, Object value) {
            String shown = value instanceof Character ? "" + (int) (Character) value : String.valueOf(value);
            System.out.println(line + "\\t" + text + "\\t" + shown);
          }
          public static void main(String[] args) { Main.harness(); }
        }`,
    });
    javac(folder, 'Main.java', 'Show.java');
    const printed = execFileSync('java', ['-Dfile.encoding=UTF-8', '-Dstdout.encoding=UTF-8', 'Show'], { cwd: folder });
    return String(printed)
      .trimEnd()
      .split('\n')
      .map((row) => row.split('\t'))
      .map(([line, text, value]) => `${line}: ${text} = ${comparable(value)}`);
  }

  /** The two write the exponents of floats differently. */
  const comparable = (value) => (/^-?\d+(\.\d+)?e|^-?\d+\.\d+$/i.test(value) ? Number(value).toExponential() : value);

  async function replayed(session) {
    const seen = [];
    await session.breakAt(...marked);
    while ((await session.move('continue')).startsWith('breakpoint')) {
      const { line } = session.frames[0];
      for (const text of expressionsOn(lines[line - 1])) {
        const value = await session.evaluate(text);
        const plain = value.startsWith('"') ? JSON.parse(value) : value.replace(/ '.*'$/, '');
        seen.push(`${line}: ${text} = ${comparable(plain)}`);
      }
    }
    return seen;
  }

  test('in a run of its own', async () => {
    const expected = natively();
    expect(expected.length).toBeGreaterThan(100);
    expect(await replayed(await debugJava(source, { stopAt: 'entry' }))).toEqual(expected);
  });

  test('or unknown, in JSON, which says less', async () => {
    const own = source.replace(/import .*/, 'interface IntUnaryOperator { int applyAsInt(int x); }');
    const folder = folderWith({ 'Main.java': own });
    javac(folder, '-d', 'classes', 'Main.java');
    const results = recordJava(folder, 'Main.harness', '--json-ui');
    const seen = await replayed(await openJava(folder, results, 'Main.java', { stopAt: 'entry' }));
    const expected = natively();
    const known = seen.filter((row) => !/ = (<|error: )/.test(row));
    expect(seen).toHaveLength(expected.length);
    expect(known).toEqual(expected.filter((_, index) => known.includes(seen[index])));
    expect(known.length).toBeGreaterThan(0.8 * expected.length);
  });
});

const account = `
  import org.cprover.CProver;
  public class Main {
    static int opened = 3;
    int balance, visits;
    String owner = "bob";
    int[] log = new int[2];
    void add(int amount) {
      balance += amount; // @add
      log[1] = amount;
    }
    interface Fee { int of(int sum); }
    static void harness(int[] sums, int noise, Main other) {
      CProver.assume(sums != null && sums.length == 2 && sums[0] == 1);
      int extra = CProver.nondetInt(); // @extra
      CProver.assume(extra == 2);
      Main account = new Main();
      int idle = 0;
      for (int i = 0; i < 2; i++) { // @loop
        idle += noise;
      }
      account.visits++;
      Fee fee = sum -> {
        return sum + extra; // @lambda
      };
      account.add(fee.of(sums[1])); // @call
      assert account.balance != 42;
    }
  }`;

test("objects, arrays and frames are in Java's terms", async () => {
  const session = await debugJava(account);
  expect(session.place).toBe('exception Main.harness(int[], int, Main):26');
  const locals = await session.variables();
  expect(Object.keys(locals)).toEqual(['sums', 'noise', 'other', 'extra', 'account', 'idle', 'fee']);
  expect(locals).toMatchObject({
    sums: 'int[2] {1, 40}',
    account: 'Main {balance = 42, visits = 1, owner = "bob", log = int[2] {0, 42}}',
    fee: 'lambda',
  });
  expect(asRecord(await session.expand('account.log'))).toEqual({ length: '2', '[0]': '0', '[1]': '42' });
  expect(await session.variables('Globals')).toEqual({ 'Main.opened': '3' });
  const heap = await session.variables('Heap');
  expect(heap['Main@Main.java:16']).toBe(locals.account);
  expect(JSON.stringify([locals, heap])).not.toMatch(/dynamic_|class_identifier|java::/);
  expect(await session.values('sums[2]', 'account.nothing', 'i', 'account.add(1)', '*sums')).toEqual({
    'sums[2]': '<unknown: out of bounds>',
    'account.nothing': 'error: Main has no field named nothing in this trace.',
    i: 'error: i is not in scope here, or the trace never touches it.',
    'account.add(1)': expect.stringMatching(/^error: /),
    '*sums': 'error: Java has no unary "*" and no "->".',
  });

  await session.backTo('lambda');
  expect(session.stack).toEqual(['lambda in Main.harness:23', 'Main.harness(int[], int, Main):25']);
  expect(await session.variables()).toEqual({ extra: '2', sum: '40' });
  expect(await session.moves('stepIn', 'next', 'stepOut', 'next')).toEqual([
    'step Main.add(int):8',
    'step Main.add(int):9',
    'step Main.harness(int[], int, Main):25',
    'exception Main.harness(int[], int, Main):26',
  ]);
});

test('breakpoints stop once for each run of a line, at a method, and at a change', async () => {
  const session = await debugJava(account, { stopAt: 'entry' });
  expect(await session.evaluate('opened')).toMatch(/^</);
  await session.breakAt({ line: 'loop' });
  const rounds = [];
  while ((await session.move('continue')).startsWith('breakpoint')) rounds.push(await session.evaluate('i'));
  expect(rounds).toEqual([expect.stringMatching(/^error: i is not in scope/), '0', '1']);

  await session.breakAt();
  await session.request('setFunctionBreakpoints', { breakpoints: [{ name: 'Main.add', condition: 'amount > 41' }] });
  expect(await session.move('reverseContinue')).toBe('function breakpoint Main.add(int):8');
  const { dataId } = await session.request('dataBreakpointInfo', { name: 'log[1]', frameId: session.frames[0].id });
  await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
  expect(await session.move('continue')).toBe('data breakpoint Main.add(int):9');
});

test('the explanation has the inputs and writes that matter, and no others', async () => {
  const { folder, run } = await verifyJava({ 'Main.java': account }, '--no-reachability');
  const { summary, inputs, steps } = await cliJson(folder, ['explain', run.results]);
  expect(summary).toMatch(/^account.balance != 42 is false: account.balance = 42; from /);
  expect(Object.fromEntries(inputs.map(({ name, relevant }) => [name, relevant]))).toEqual({
    'sums[1]': true,
    sums: true,
    extra: true,
    noise: false,
    other: false,
  });
  const texts = steps.map(({ line, text }) => `${line} ${text}`);
  expect(texts).toEqual(
    expect.arrayContaining(['14 extra = 2', '23 lambda in Main.harness returns 42', '8 balance = 42']),
  );
  expect(texts.filter((text) => / (idle|i|account.visits|log\[1\]) = /.test(text))).toEqual([]);

  const session = await openJava(folder, run.results);
  const stopped = session.event('stopped');
  expect((await session.evaluate('why account.log[1]', 0, { context: 'repl' })).split('\n')).toEqual([
    'Main.java:9  log[1] = 42',
    '← Main.java:25  amount = 42',
    '← Main.java:23  lambda in Main.harness returns 42',
  ]);
  await stopped;
});

test('an uncaught exception stops at its throw, and a caught one is part of the cause', async () => {
  const source = `
    public class Main {
      static class Bad extends RuntimeException { int code; Bad(int code) { this.code = code; } }
      static int check(int x) {
        if (x == 5)
          throw new Bad(x);
        return x;
      }
      static void harness(int first, int noise) {
        int second = 0;
        try {
          check(first);
        } catch (Bad caught) {
          second = 5;
        }
        try {
          check(second);
        } finally {
          noise++;
        }
      }
    }`;
  const session = await debugJava(source);
  expect(session.stack).toEqual(['Main.check(int):5', 'Main.harness(int, int):16']);
  expect(session.stop.text).toBe('Bad(x) is thrown, and nothing catches it: x = 5; from first = 5');
  expect(await session.variables()).toEqual({ $exception: 'Main.Bad {code = 5}', x: '5' });
  const { inputs } = await cliJson(session.folder, ['explain', session.results]);
  expect(inputs.map(({ name, relevant }) => `${name} ${relevant}`)).toEqual(['first true', 'noise false']);
});

test('a value that is returned through a finally comes from before it', async () => {
  const { folder, results } = await debugJava(`
    public class Main {
      static int get(int x) {
        int v = x + 1;
        try {
          return v;
        } finally {
          v = 0;
        }
      }
      static void harness(int x, int noise) {
        int r = get(x);
        assert r != 3;
      }
    }`);
  const relevant = async (file) =>
    (await cliJson(folder, ['explain', file])).inputs.map(({ name, relevant }) => `${name} ${relevant}`);
  expect(await relevant(results)).toEqual(['x true', 'noise false']);

  javac(folder, '-g:source,lines', '-d', 'classes', 'Main.java');
  const nameless = await relevant(recordJava(folder, 'Main.harness', '--xml-ui'));
  expect(nameless.map((input) => input.split(' ')[1])).toEqual(['true', 'true']);
});

test('a new array is cleared', async () => {
  const session = await debugJava('class Main { static void harness() { int[] a = new int[2]; assert a[0] == 1; } }');
  expect(await session.variables()).toEqual({ a: 'int[2] {0, 0}' });
});

test("a loop's variable has no value left from the round before", async () => {
  const session = await debugJava(`
    public class Main {
      static void harness() {
        for (int i = 0; i < 2; i++) {
          int t;
          if (i == 0) t = 7;
          else assert false;
          t = 8;
        }
      }
    }`);
  expect(await session.variables()).toEqual({ i: '1', t: expect.stringMatching(/^<unknown/) });
});

test('a large array with a length and an index that the solver chose', async () => {
  const session = await debugJava(`
    public class Main {
      static void harness(int length, int at, double[] given) {
        if (length != 500 || at < 0 || at >= length || given == null || given.length != 1) return;
        int[] cells = new int[length];
        int[] few = new int[3];
        cells[at] = 7;
        few[at % 3] = 8;
        assert at != 301 || given[0] != 0.1;
      }
    }`);
  expect(await session.values('cells.length', 'cells[301]', 'cells[499]', 'few', 'given')).toEqual({
    'cells.length': '500',
    'cells[301]': '7',
    'cells[499]': '0',
    few: 'int[3] {0, 8, 0}',
    given: 'double[1] {0.1}',
  });
  expect(asRecord(await session.expand('cells', { filter: 'indexed', start: 300, count: 2 }))).toEqual({
    '[300]': '0',
    '[301]': '7',
  });
});
