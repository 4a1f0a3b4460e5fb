import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { root, writeFiles } from '../support/files';
import { javac, recordJava, verifyJava } from '../support/java';

const classes = `
  static class Bad extends RuntimeException { int code; Bad(int code) { this.code = code; } }
  static class Node { int key, other; Node next; }
  interface Shape { int area(); }
  static class Square implements Shape { int side; public int area() { return side * side; } }
  static class Dot implements Shape { public int area() { return 0; } }
  static class Limits { static int most = 7, given; }
  static class Derived { static int twice = 2 * Limits.given; }
  static void refuse(int x) {
    if (x == 4)
      throw new Bad(x);
  }
  static void pass(int x) {
    refuse(x);
  }`;

/** Each has the parameters `a` and `b`, which matter, and `noise`, which does not. */
const bodies = {
  field: `Node first = new Node(), second = new Node();
    first.next = second;
    second.other = noise;
    first.next.key = a - b;
    assert second.key != 5;`,
  missedField: `Node first = new Node(), second = new Node();
    first.key = b;
    first.other = noise;
    (a > 0 ? first : second).key = 1;
    assert first.key != 6;`,
  element: `int[] first = new int[2], second = new int[2];
    int[] either = a > 0 ? first : second;
    either[a & 1] = b; second[0] = noise;
    assert first[1] != 5;`,
  missedElement: `int[] all = new int[2], others = new int[2];
    all[0] = b;
    all[a & 1] = 1;
    others[noise & 1] = 1;
    assert all[0] != 6;`,
  unchanged: `int[] all = { noise, a, b };
    int[] copy = all.clone();
    assert (copy[1] | copy[2]) != 0;`,
  caught: `int code = 0, idle = noise;
    try {
      pass(a);
    } catch (Bad bad) {
      code = bad.code + b;
    }
    assert code != 9;`,
  notThrown: `int result = b;
    try {
      pass(a);
    } catch (Bad bad) {
      result = 0;
    } finally {
      noise++;
    }
    assert result != 3;`,
  virtual: `Square square = new Square();
    square.side = b & 7;
    Shape shape = a > 0 ? square : new Dot();
    assert shape.area() != 9;`,
  lambda: `Shape shape = a > 0 ? () -> b + 1 : () -> 0;
    assert shape.area() != 3;`,
  initialiser: `if (noise > 0)
      noise = Limits.most;
    assert a - b != Limits.most;`,
  earlyInitialiser: `if (a > 0)
      noise = Derived.twice;
    Limits.given = b;
    assert Derived.twice != 6;`,
};

const filesWith = (body) => ({
  'Main.java': `public class Main {${classes}\n  static void harness(int a, int b, int noise) {\n    ${body}\n  }\n}`,
});

const relevance = ({ inputs }) => Object.fromEntries(inputs.map(({ name, relevant }) => [name, relevant]));

/** A trace that does not lie over its program is opened without, with a doubt. */
async function explained(folder, { results }) {
  const explanation = await cliJson(folder, ['explain', results]);
  expect(explanation.doubts).toEqual([]);
  return explanation;
}

const runner = `
  public class Run {
    public static void main(String[] args) {
      Main.harness(Integer.parseInt(args[0]), Integer.parseInt(args[1]), Integer.parseInt(args[2]));
    }
  }`;

test.each(Object.keys(bodies))(
  'the inputs that matter, and a JVM that fails whatever the others are: %s',
  async (name) => {
    const { folder, run } = await verifyJava(filesWith(bodies[name]), '--no-reachability');
    const explanation = await explained(folder, run);
    expect(relevance(explanation)).toEqual({ a: true, b: true, noise: false });

    javac(writeFiles(folder, { 'Run.java': runner }), '-d', 'classes', 'Main.java', 'Run.java');
    const [a, b, noise] = explanation.inputs.map(({ value }) => value);
    const args = ['-ea', '-cp', 'classes', 'Run', a, b, noise > 0 ? '-77' : '77'];
    expect(String(spawnSync('java', args, { cwd: folder }).stderr)).toContain('AssertionError');

    const withoutProgram = await cliJson(folder, ['explain', recordJava(folder, 'Main.harness', '--xml-ui')]);
    expect(relevance(withoutProgram)).toMatchObject({ a: true, b: true });
  },
);

test('a cause has the throw that was caught, and the branch that led to it', async () => {
  const { folder, run } = await verifyJava(filesWith(bodies.caught), '--no-reachability');
  const { steps, branches } = await explained(folder, run);
  const texts = steps.map(({ text }) => text);
  expect(texts).toEqual(expect.arrayContaining(['this.code = 4', 'throw Main.Bad {code = 4}', 'code = 9']));
  expect(texts.join()).not.toMatch(/idle|noise/);
  expect(branches.map(({ text }) => text)).toContain('if (x == 4): 4 == 4 is true');
});

test('what JBMC makes up is named by the way to it, and an assumption ties only its own parts', async () => {
  const { folder, run } = await verifyJava(
    {
      'Main.java': `
        import org.cprover.CProver;
        class Main {
          static class Node { int key, other; Node next; }
          static void harness(Node list, int low, int high, int noise, String text, String unread) {
            CProver.assume(list != null && list.next != null && list.other == 1 && noise > 0 && text != null);
            CProver.assume(low > 5 || high > 5);
            Node fresh = CProver.nondetWithoutNull(list);
            Node spare = CProver.nondetWithNull(list);
            Node second = list.next;
            assert low != 2 || second.key != fresh.key || text.concat("!").length() != 3;
          }
        }`,
    },
    '--no-reachability',
  );
  expect(relevance(await explained(folder, run))).toEqual({
    ...{ list: true, 'list.next': true, 'list.next.key': true, low: true, high: true, text: true, fresh: true },
    ...{ noise: false, unread: false, spare: false },
  });
});

test.each(['test/fixtures/java/Main.java', 'examples/java/bank/Account.java'])(
  '%s lies over its program',
  async (path) => {
    const files = { [path.replace(/.*\/java\//, '')]: readFileSync(join(root, path), 'utf8') };
    const { folder, runs } = await verifyJava(files, '--no-reachability');
    const failed = runs.filter(({ verdict }) => verdict === 'failed');
    expect(failed).toHaveLength(1);
    await explained(folder, failed[0]);
  },
);
