import { readFileSync, rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, cliJson } from '../support/cli';
import { asRecord, Debugger } from '../support/debugger';
import { folderWith, writeFiles } from '../support/files';
import { proofFiles, source, standIn, summary } from '../support/k-proof';

const withProof = (changes, more) =>
  folderWith({ 'pay.rs': source, ...proofFiles('proofs/pay.pay', changes), ...more });
const described = ({ properties }) =>
  properties.map(({ id, status, description, location }) => `${id} ${status} ${location?.line ?? '-'} ${description}`);
const passing = { stuck: [], covers: [6, 7, 8].map((node) => ({ source: node, target: 2 })) };

describe('a proof folder', () => {
  test.each(['proofs/pay.pay', 'proofs/pay.pay/proof.json', 'proofs'])(
    'opens as %s, with each leaf on its line',
    async (path) => {
      const { code, run } = await cliJson(withProof(), ['show', path]);
      expect([code, run.harness]).toMatchObject([1, { name: 'pay.pay', verifier: 'kmir', line: 7 }]);
      expect(described(run)).toEqual([
        'node.6 failed 4 arithmetic overflow in +',
        'node.7 failed 13 panic: assertion failed: <b>amount</b> != 7',
        'node.8 proved - the path reaches the goal',
      ]);
    },
  );

  test.each([
    ['no open leaf', { graph: passing }, 'verified', undefined],
    ['a vacuous leaf', { graph: { stuck: [], vacuous: [6, 7] } }, 'verified', undefined],
    ['a terminal leaf that is not the goal', { graph: { stuck: [] }, proof: { terminal: [6] } }, 'failed', undefined],
    ['pending leaves', { graph: { stuck: [] } }, 'inconclusive', /^2 leaves are pending/],
    ['bounded leaves', { graph: { stuck: [] }, proof: { bounded: [6, 7] } }, 'inconclusive', /at its bound/],
    ['only vacuous leaves', { graph: { stuck: [], covers: [], vacuous: [6, 7, 8] } }, 'inconclusive', /vacuous/],
    [
      'a goal that its root does not lead to',
      {
        graph: {
          ...passing,
          edges: [],
          splits: [],
          covers: [1, 3, 4, 5, 6, 7].map((node) => ({ source: node, target: node })).concat({ source: 8, target: 2 }),
        },
      },
      'inconclusive',
      /vacuous/,
    ],
    ['admission', { proof: { admitted: true } }, 'inconclusive', /is admitted/],
    [
      'a subproof that is missing',
      { graph: passing, proof: { subproof_ids: ['gone'] } },
      'inconclusive',
      /subproof gone/,
    ],
    ['a subproof that fails', { graph: passing, proof: { subproof_ids: ['other'] } }, 'failed', /subproof other fails/],
    ['itself as a subproof', { graph: passing, proof: { subproof_ids: ['pay.pay'] } }, 'inconclusive', /subproof/],
    ['an edge to no node', { graph: { ...passing, nodes: [1, 2, 3, 4, 5, 7, 8] } }, 'inconclusive', /lacks node 6/],
  ])('with %s', async (_, changes, verdict, reason) => {
    const { run } = await cliJson(withProof(changes, proofFiles('proofs/other')), ['show', 'proofs/pay.pay']);
    expect([run.verdict, run.reason]).toEqual([verdict, reason && expect.stringMatching(reason)]);
  });

  test('that is half written is no pass, and a damaged node loses only its own text', async () => {
    const folder = withProof({ graph: passing }, { 'proofs/pay.pay/kcfg/kcfg.json': '{"nodes": [1, 2' });
    expect((await cliJson(folder, ['show', 'proofs/pay.pay'])).run.reason).toMatch(
      /kcfg.json is missing, damaged or still/,
    );
    const { run } = await cliJson(withProof({}, { 'proofs/pay.pay/kcfg/nodes/6.json': '{"cte' }), ['show', 'proofs']);
    expect(described(run).slice(0, 2)).toEqual([
      expect.stringMatching(/^node.6 failed - stuck, /),
      expect.stringMatching(/^node.7 failed 13/),
    ]);
  });

  test.each(['proof.json', 'kcfg'])('among others is not passed over for lack of its %s', async (name) => {
    const folder = withProof({ graph: passing }, proofFiles('proofs/other', { graph: passing }));
    rmSync(join(folder, 'proofs/other', name), { recursive: true });
    const { runs } = await cliJson(folder, ['show', 'proofs']);
    expect(runs.map(({ verdict }) => verdict).sort()).toEqual(['inconclusive', 'verified']);
  });

  test('is explained by the constraints on the way to a leaf', async () => {
    const { summary: text, inputs } = await cliJson(withProof(), ['explain', 'proofs', '--property', 'node.7']);
    expect(text).toMatch(/^panic: .*, when ARG_UINT1 <= 9 and ARG_UINT1 == 7$/);
    expect(inputs).toMatchObject([{ name: 'amount', value: 'ARG_UINT1', line: 7 }]);
  });

  test('is walked in both directions, with its stack, its constraints and its locals', async () => {
    const folder = withProof();
    const session = await new Debugger(folder).launch({ results: 'proofs/pay.pay', cwd: folder, property: 'node.6' });
    expect([session.stop.reason, ...session.stack]).toEqual([
      'exception',
      'twice · node 6: arithmetic overflow in +:4',
      'pay:11',
    ]);
    expect(await session.variables('Path constraints')).toEqual({ 1: 'ARG_UINT1 > 9' });
    expect(await session.variables()).toEqual({ n: 'ARG_UINT1' });
    expect(await session.variables('Locals', 1)).toEqual({
      amount: 'ARG_UINT1',
      fee: 'Fee(3, true)',
      shared: '→ Fee(3, true)',
    });
    expect(await session.variables('Inputs')).toEqual({ amount: 'ARG_UINT1' });
    const all = (await session.children(await session.scope('State'))).find(({ name }) => name === 'all constraints');
    expect(asRecord(await session.children(all))).toEqual({ 1: 'ARG_UINT1 <= 255' });
    expect([await session.evaluate('fee.1', 1), await session.evaluate('fee')]).toEqual([
      'true',
      expect.stringMatching(/^error: fee is not known/),
    ]);

    expect(await session.moves('stepBack', 'stepBack', 'stepBack', 'stepBack')).toEqual([
      'step pay · node 4: branch:10',
      'step pay · node 3: branch:10',
      'step pay · node 1: start:7',
      'step pay · node 1: start:7',
    ]);
    expect(await session.variables('Path constraints')).toEqual({ none: 'no split so far' });
    session.file = join(folder, 'pay.rs');
    expect((await session.breakAt(10, 8)).map(({ verified }) => verified)).toEqual([true, false]);
    expect(await session.moves('continue', 'next', 'continue', 'continue')).toEqual([
      'breakpoint pay · node 3: branch:10',
      'step pay · node 4: branch:10',
      'exception twice · node 6: arithmetic overflow in +:4',
      'exception twice · node 6: arithmetic overflow in +:4',
    ]);
  });

  test("names no locals whose types are not the function's", async () => {
    const folder = withProof();
    const file = 'proofs/pay.pay/smir.json';
    writeFiles(folder, {
      [file]: readFileSync(join(folder, file), 'utf8').replace('[{"ty":1},{"ty":1}]', '[{"ty":1},{"ty":5}]'),
    });
    const session = await new Debugger(folder).launch({ results: 'proofs/pay.pay', cwd: folder, property: 'node.6' });
    expect([await session.scope('Locals'), (await session.scope('Locals', 1))?.name]).toEqual([undefined, 'Locals']);
  });
});

describe('the text of show', () => {
  const tree = `
┌─ 1 (root, init)
│   #execTerminator ( terminator ( ... kind: terminatorKindCall
│   span: src/rust/library/std/src/rt.rs:194
│
│  (44 steps)
├─ 3 (split)
│   #selectBlock ( switchTargets (
│   function: pay
│   span: work/pay.rs:10
┃
┃ (branch)
┣━━┓ subst: .Subst
┃  ┃ constraint:
┃  ┃     notBool ARG_UINT1:Int >Int 9
┃  │
┃  ├─ 4 (terminal)
┃  │   #EndProgram ~> .K
┃  │
┃  ┊  constraint: true
┃  ┊  subst: ...
┃  └─ 2 (leaf, target, terminal)
┃      #EndProgram ~> .K
┃
┗━━┓ subst: .Subst
   ┃ constraint:
   ┃     ARG_UINT1:Int >Int 9
   │
   ├─ 5
   │   #expect ( thunk (
   ┃
   ┃ (1 step)
   ┣━━┓
   ┃  │
   ┃  └─ 6 (leaf, pending)
   ┃      #execBlockIdx ( basicBlockIdx ( 8 ) ) ~> .K
   ┃
   ┗━━┓
      │
      └─ 7 (stuck, leaf)
          #setUpCalleeData ( monoItemFn ( ... name: symbol ( "_ZN4core9panicking5panic17h01234
          span: no-location:0

LEAF <k> CELLS
---------------
Node 7:
  >> call span: /elsewhere/pay.rs:13:9
  >> message: 'assertion failed: amount != 7'
`;
  const show = (text) => cliJson(folderWith({ 'pay.rs': source, 'shown.txt': text }), ['show', 'shown.txt']);

  test.each(['\n', '\r\n'])('gives the leaves and the graph', async (ending) => {
    const { run } = await show(tree.replaceAll('\n', ending));
    expect(described(run)).toEqual([
      'node.4 proved - the path reaches the goal',
      'node.6 unknown - pending: not explored yet',
      'node.7 failed 13 panic: assertion failed: amount != 7',
    ]);
    expect(
      run.graph.edges.map(({ from, to, kind, constraints }) => `${from} ${kind} ${to} ${constraints}`.trim()),
    ).toEqual([
      '1 steps 3',
      '3 split 4 ARG_UINT1 <= 9',
      '4 cover 2',
      '3 split 5 ARG_UINT1 > 9',
      '5 choice 6',
      '5 choice 7',
    ]);
    expect(run.graph.nodes.flatMap(({ id, location }) => (location ? `${id}:${location.line}` : []))).toEqual([
      '3:10',
      '7:13',
    ]);
  });

  test('gives each of several proofs its own verdict', async () => {
    const passed = '┌─ 1 (root, init)\n│\n┊  constraint: true\n└─ 2 (leaf, target, terminal)\n';
    const { runs } = await show(`${passed}\n${tree}`);
    expect(runs.map(({ verdict }) => verdict).sort()).toEqual(['failed', 'verified']);
  });

  test('is no pass, wherever it is cut short', async () => {
    const lines = tree.split('\n');
    const cuts = lines
      .slice(2, lines.findIndex((line) => line.includes('─ 7')) + 1)
      .map((_, index) => lines.slice(0, index + 2).join('\n'));
    const { runs } = await cliJson(folderWith(Object.fromEntries(cuts.map((text, index) => [`${index}.txt`, text]))), [
      'show',
      '.',
    ]);
    expect(runs.map(({ verdict }) => verdict)).toEqual(cuts.map(() => 'inconclusive'));
  });
});

describe('proving', () => {
  const prove = (folder, ...args) =>
    cliJson(folder, ['run', '--verifier', 'kmir', '--harness', 'pay', ...args], {
      PATH: `${join(folder, 'bin')}${delimiter}${process.env.PATH}`,
    });
  const callsIn = (folder) => readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n');

  test('starts anew each time, and its stored result can be walked until the source changes', async () => {
    const folder = standIn(folderWith({ 'pay.rs': source }), 'kmir');
    await prove(folder);
    const { code, run } = await prove(folder, '--', '--max-depth', '50');
    expect([code, run.harness.name, described(run)[0]]).toEqual([
      1,
      'pay (KMIR)',
      'node.6 failed 4 arithmetic overflow in +',
    ]);
    expect(callsIn(folder)[1]).toBe(
      `prove-rs ${folder}/pay.rs --start-symbol pay --proof-dir ${run.results}/proofs --max-depth 50`,
    );
    expect((await cli(folder, ['explain', run.results, '--property', 'node.6'])).stdout).toMatch(
      /in twice +pay.rs:4\n +n = ARG_UINT1/,
    );
    writeFiles(folder, { 'pay.rs': `${source}\n// edited` });
    expect((await cliJson(folder, ['show', run.results])).warnings).toEqual(['outdated']);
  });

  test.each([
    ['passed', summary('pay.pay', 'PASSED'), passing, 'verified'],
    ['pending', summary('pay.pay', 'PENDING', '    pending: 2\n'), { stuck: [] }, 'inconclusive'],
    ['pending, though its files pass', summary('pay.pay', 'PENDING'), passing, 'inconclusive'],
    ['passed, though its files fail', summary('pay.pay', 'PASSED'), {}, 'failed'],
    ['crashed', '', passing, 'error'],
    ['cut short', 'APRProof: pay.pay\n    status: ProofStatus.PASSED\n', passing, 'inconclusive'],
  ])('is %s by its summary, whatever its exit code', async (_, said, graph, verdict) => {
    const folder = standIn(folderWith({ 'pay.rs': source }), 'kmir', {
      'next/said': said,
      ...proofFiles('next/pay.pay', { graph }),
    });
    const { run } = await prove(folder);
    expect(run.verdict).toBe(verdict);
    if (verdict === 'error') expect(run.reason).toMatch(/^KMIR stopped without a verdict: ValueError: no such symbol/);
  });

  test('with kompass builds the package first, and names the function with its crate', async () => {
    const files = { 'Cargo.toml': '[package]\nname = "my-bank"\n', 'src/lib.rs': 'mod fees;', 'src/fees.rs': source };
    const folder = standIn(folderWith(files), 'kompass');
    const { run } = await cliJson(folder, [
      'run',
      '--verifier',
      'kmir',
      '--harness',
      'fees::pay',
      '--kmir',
      'bin/kompass',
    ]);
    expect(callsIn(folder)).toEqual([
      'build',
      `prove --start-symbol my_bank::fees::pay --proof-dir ${run.results}/proofs`,
    ]);
  });

  test('refuses to be pointed at an older proof, and says when there is no KMIR', async () => {
    const folder = standIn(folderWith({ 'pay.rs': source }), 'kmir');
    expect((await prove(folder, '--', '--proof-dir', 'old')).run.reason).toMatch(/^Remove --proof-dir/);
    rmSync(join(folder, 'bin/kmir'));
    expect((await prove(folder)).run).toMatchObject({ verdict: 'error', missingTool: 'kmir' });
  });
});
