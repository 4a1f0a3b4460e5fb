import { describe, expect, test } from 'vitest';
import { verifyJava } from '../support/java';

const imports = 'import org.cprover.CProver; import java.util.*; import java.util.concurrent.*;';
const shared = `static int count;
  static class Worker extends Thread { public void run() { assert count > 0; } }
  static class Job implements Runnable { public void run() { assert count > 0; } }
  static class Quiet implements Comparator<Object> { public int compare(Object a, Object b) { return 0; } public void check() { assert count == 0; } }
  static class Item implements Comparable<Item> { public int compareTo(Item a) { return positive(); } public String toString() { positive(); return ""; } }
  static int positive() { assert count > 0; return 1; }
  static void refuse(int n) { assert n == n; throw new IllegalStateException(); }
  static boolean never(int n) { CProver.assume(n != n); return true; }`;
const line = 12;

/** Gives the verdict and the kinds of the warnings, of which those with a place must be in the harness. */
async function judge(body, { options = '', members = '', config = {}, args = [] } = {}) {
  const source = `${imports}\nclass Main {\n${shared} ${members}\n// proofscope: ${options}\nstatic void harness(int n) throws Exception { ${body} }\n}\n`;
  const { run } = await verifyJava({ 'Main.java': source, 'proofscope.json': JSON.stringify(config) }, ...args);
  const kinds = new Set(run.warnings.map(({ kind }) => kind).filter((kind) => kind !== 'missing-body'));
  return { ...run, summary: [run.verdict, ...kinds].join(' ') };
}

describe('code that JBMC never runs', () => {
  test.each([
    ['thread', 'new Worker().start();'],
    ['thread', 'Thread t = new Thread(new Job()); t.start(); t.join();'],
    ['thread', 'new Thread(() -> count = 1 / n).start();'],
    ['thread', 'new ForkJoinPool().execute(Main::positive);'],
    ['thread', 'new Timer().schedule(new TimerTask() { public void run() { positive(); } }, 1);'],
    ['thread', 'new ArrayList<Thread>().forEach(Thread::start);'],
    ['thread', 'new Worker() { public void start() { super.start(); } }.start();'],
    ['thread', 'CompletableFuture.runAsync(new Job());'],
    ['callback', 'new ArrayList<Object>().forEach(x -> { assert x == null; });'],
    ['callback', 'new ArrayList<Object>().forEach(x -> count++); assert count == 0;'],
    ['callback', 'var s = new ArrayList<Object>().parallelStream(); if (s != null) s.forEach(x -> positive());'],
    [
      'callback',
      'Arrays.sort(new Object[2], new Comparator<Object>() { public int compare(Object a, Object b) { return positive(); } });',
    ],
    ['callback', 'Arrays.sort(new Item[] { new Item(), new Item() });'],
    ['callback', 'Objects.toString(new Item());'],
    ['callback', 'new Thread(new Job()).run();'],
    [
      'callback',
      'new AbstractList<Object>() { public Object get(int i) { positive(); return null; } public int size() { return 1; } }.contains(null);',
    ],
    ['callback', 'Job.class.newInstance();'],
    ['unsupported', 'java.io.FileFilter f = x -> true; if (f != null) positive();'],
    ['unsupported', 'record P(int x) {} assert !new P(1).equals(new P(1));'],
  ])('%s: %s', async (kind, body) => {
    const { summary, reason, warnings } = await judge(body);
    expect([summary, reason]).toEqual([`inconclusive ${kind}`, expect.stringContaining(`Main.java:${line}`)]);
    expect(warnings.find((one) => one.kind === kind).location).toMatchObject({ line });
  });

  test.each([
    'new Worker().setName("a"); new Thread(new Job()); new Thread(() -> positive()); new FutureTask<>(Main::positive);',
    'if (n > 0 && n < 0) new Worker().start();',
    'Runnable later = () -> new Worker().start();',
    'count = 1; new Worker().run(); Runnable job = new Job(); job.run();',
    'count = 1; Executor direct = new Executor() { public void execute(Runnable r) { r.run(); } }; direct.execute(new Job());',
    'new ArrayList<Object>().add(new Job()); new ArrayList<Object>().add(new Item());',
    'Quiet quiet = new Quiet(); quiet.check(); Arrays.sort(new Object[2], quiet);',
    'java.util.function.Consumer<Object> own = x -> { assert x == null; }; own.accept(null); new ArrayList<Object>().forEach(x -> {});',
    'record P(int x) {} if (n != n) new P(1).hashCode(); if (n != n) { java.io.FileFilter f = x -> true; }',
    'new ArrayList<Object>().forEach(Objects::hashCode); new Thread(() -> {});',
    'class Engine { void start() { count++; } } new Engine().start();',
  ])('is no cause for doubt in %s', async (body) => {
    expect((await judge(body)).summary).toBe('verified');
  });

  test('is followed into fields and other methods', async () => {
    const members =
      'static java.util.function.Consumer<Object> kept; static void go() { new ArrayList<Object>().forEach(kept); }';
    expect((await judge('kept = x -> positive(); go();', { members })).summary).toBe('inconclusive callback');
  });

  test.each(['thread', 'Main.harness'])('can be allowed as %s, and is still told', async (name) => {
    expect((await judge('new Worker().start();', { config: { allowUnchecked: [name] } })).summary).toBe(
      'verified thread',
    );
  });

  test('is found without the run for reachability', async () => {
    expect((await judge('new Worker().start();', { args: ['--no-reachability'] })).verdict).toBe('inconclusive');
  });
});

describe('options', () => {
  const catching = (claim) => `try { assert ${claim}; } catch (AssertionError e) {}`;
  test.each([
    ['--no-assertions', 'assert n > 0;', 'inconclusive no-properties'],
    ['--throw-assertion-error', catching('n > 0'), 'inconclusive assertion'],
    ['--throw-assertion-error', catching('n == n'), 'verified'],
    [
      '--throw-assertion-error --disable-uncaught-exception-check',
      'assert n > 0;',
      'inconclusive checks-off assertion',
    ],
    ['--java-assume-inputs-interval [1:5]', 'assert n > 0;', 'verified bounded-inputs'],
    ['--java-max-vla-length 3', 'if (n > 0) assert new int[n].length < 4;', 'inconclusive unchecked-bound'],
    ['--context-exclude Main.positive', 'positive();', 'inconclusive excluded'],
    ['--java-no-load-class Main$Job', 'new Job().run();', 'inconclusive excluded'],
    ['--static-values none.json', 'assert n == n;', 'verified verifier bounded-inputs'],
  ])('%s with %s', async (options, body, summary) => {
    expect((await judge(body, { options })).summary).toBe(summary);
  });
});

describe('vacuity', () => {
  const lenient = '--disable-uncaught-exception-check';
  test.each([
    ['assert n == n; CProver.assume(n != n); positive();', ''],
    ['assert never(n);', ''],
    ['if (n > 0) return; if (n <= 0) return; assert n == 7;', ''],
    ['refuse(n); assert n == 7;', lenient],
    ['if (n == n) throw new IllegalStateException(); positive();', lenient],
  ])('%s is vacuous', async (body, options) => {
    expect((await judge(body, { options })).summary).toMatch(/^inconclusive .*vacuous$/);
  });

  test.each([
    ['if (n != n) assert n == 7;', ''],
    ['if (n == n) return; assert false;', ''],
    ['try { refuse(n); assert n == 7; } catch (IllegalStateException e) {}', ''],
    ['assert n == n; System.exit(0); CProver.assume(false);', ''],
    ['refuse(n);', lenient],
  ])('%s is not', async (body, options) => {
    expect((await judge(body, { options })).verdict).toBe('verified');
  });
});
