import { readdirSync, rmSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, test } from 'vitest';
import { cliJson, isAlive, startCli } from '../support/cli';
import { Debugger } from '../support/debugger';
import { writeFiles } from '../support/files';
import { kaniProject } from '../support/kani';

const verdictsOf = (runs) => Object.fromEntries(runs.map(({ harness, verdict }) => [harness.name, verdict]));
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((path) => !path.startsWith('.proofscope'))
    .sort();

test('one harness gives its verdict, then its trace, and leaves nothing beside the source', async () => {
  const project = kaniProject('arith');
  const { code, run, statuses } = await project.json('run', '--harness', 'check_order_total');
  expect(code).toBe(1);
  expect(statuses).toEqual({
    'scale.assertion.1': 'proved',
    'add_fee.assertion.1': 'failed',
    'check_order_total.assertion.1': 'proved',
  });
  expect(project.calls.map(({ id }) => id)).toEqual(['regular-one', 'replay-xml.check_order_total']);
  expect(filesIn(project.folder)).toEqual(['arith.rs']);
  const session = await new Debugger().launch({ results: run.results });
  expect(session.stack).toEqual(['add_fee:10', 'order_total:15', 'check_order_total:37']);
  expect(await session.variables()).toEqual({ amount: '250', express: 'true', fee: '20' });
});

test('the text shows the failure with its values', async () => {
  const { stdout } = await kaniProject('data').cli('run', '--harness', 'check_struct');
  expect(stdout).toContain('data.rs:45: failed: self.balance -= amount goes below zero');
  expect(stdout).toContain('amount = 65\n  Cause    data.rs:74  let mut account');
});

test("the verdicts follow the design's rules, from one compilation", async () => {
  const project = kaniProject('statuses');
  const { runs } = await project.json('run');
  expect(verdictsOf(runs)).toEqual({
    unwind_too_small: 'inconclusive',
    unreachable_assertion: 'verified',
    covers: 'verified',
    panics_as_expected: 'verified',
    never_panics: 'failed',
    fails_without_panic: 'inconclusive',
    vacuous: 'inconclusive',
    unsupported_asm: 'failed',
    foreign_call: 'failed',
    no_checks: 'verified',
  });
  expect(project.verifications).toHaveLength(1);
  expect(project.calls.filter(({ id }) => !id)).toEqual([]);
  const named = (name) => runs.find(({ harness }) => harness.name === name);
  expect(named('covers').properties.map(({ status, hasTrace }) => `${status} ${hasTrace}`)).toEqual([
    'covered true',
    'uncovered false',
    'unreachable false',
  ]);
  expect(named('vacuous').warnings).toMatchObject([{ kind: 'vacuous' }]);
  expect(named('no_checks').warnings).toMatchObject([{ kind: 'no-properties' }]);
  expect(named('never_panics').reason).toBe('The harness should panic, but no run of it does.');
  expect(named('panics_as_expected').properties).toMatchObject([{ status: 'failed', expected: true, hasTrace: true }]);
  expect(named('unwind_too_small').properties.find(({ kind }) => kind === 'unwinding').hasTrace).toBe(true);
});

test("a failure in the standard library is on the user's line", async () => {
  const project = kaniProject('collections');
  const { run } = await project.json('run', '--harness', 'proofs::vec_index');
  const failure = run.properties.find(({ status }) => status === 'failed');
  expect(failure).toMatchObject({ hasTrace: true, location: { file: join(project.folder, 'src/lib.rs'), line: 64 } });
  expect(failure.id).toMatch(/^<usize as std::slice::SliceIndex/);
  expect(run.properties.filter(({ inLibrary }) => inLibrary).length).toBeGreaterThan(100);
  expect(filesIn(project.folder)).toEqual(['Cargo.toml', 'src', 'src/lib.rs']);
});

test('a recursion that is too deep has its trace, though CBMC knows it by another name', async () => {
  const { run } = await kaniProject('abstractions').json('run', '--harness', 'recursion_too_deep');
  const session = await new Debugger().launch({
    results: run.results,
    property: 'abstractions::factorial.recursion.1',
  });
  expect(session.stack).toHaveLength(4);
});

test('the verdict of a namesake that cfg has picked is not taken', async () => {
  const project = kaniProject('playback').edit(
    'playback.rs',
    (text) =>
      `${text.replace('fn small_fits', 'fn hidden_fit')}\n\n\n#[kani::proof]\nfn small_fits() { assert!(false); }\n`,
  );
  const { run } = await project.json('run', '--harness', 'small_fits');
  expect(run).toMatchObject({ verdict: 'error', reason: expect.stringContaining('another harness of this name') });
});

test('a trace that cannot be fetched leaves the verdict standing', async () => {
  const { run } = await kaniProject('abstractions').json('run', '--harness', 'null_pointer');
  expect(run.verdict).toBe('failed');
  expect(run.properties.filter(({ status }) => status === 'failed').map(({ hasTrace }) => hasTrace)).toEqual([
    true,
    false,
    false,
    false,
  ]);
  expect(run.warnings).toMatchObject([{ kind: 'no-trace', message: expect.stringContaining('was not recorded') }]);
});

describe('in a workspace', () => {
  test('namesakes are each run in their own package, with its settings', async () => {
    const project = kaniProject('workspace');
    const { runs } = await project.json('run', '--harness', 'full_turn_is_zero');
    expect(
      runs.map(({ properties }) =>
        relative(project.folder, properties.find(({ kind }) => kind === 'assertion').location.file),
      ),
    ).toEqual(['crates/geo-core/src/lib.rs', 'crates/planner/src/lib.rs']);
    expect(project.calls.map(({ cwd, id }) => `${cwd} ${id}`).sort()).toEqual([
      ' regular-geo-core',
      'crates/planner regular-planner',
    ]);
  });

  test('a name that begins another runs alone', async () => {
    const project = kaniProject('workspace');
    const { runs } = await project.json('run', '--harness', 'angles::proofs::in_range');
    expect(verdictsOf(runs)).toEqual({ 'angles::proofs::in_range': 'verified' });
    expect(project.calls[0].argv.join(' ')).toContain('-p geo-core --harness angles::proofs::in_range --exact');
  });

  test('all run with one compilation for each build, and failures lie in the right crate', async () => {
    const project = kaniProject('workspace');
    const { runs } = await project.json('run', '--expand-macros', '--jobs', '4');
    expect(project.verifications.map(({ id }) => id).sort()).toEqual([
      'only-codegen',
      'regular-geo-core',
      'regular-planner',
      'regular-tests',
    ]);
    const failures = runs.flatMap(({ harness, properties }) =>
      properties
        .filter(({ hasTrace }) => hasTrace)
        .map(({ location }) => `${harness.name} ${relative(project.folder, location.file)}:${location.line}`),
    );
    expect(failures.sort()).toEqual([
      'grid::cell::proofs::in_range crates/geo-core/src/grid/cell.rs:5',
      'proofs::walk_stays_on_grid crates/geo-core/src/grid/cell.rs:4',
      'short_route crates/planner/tests/routes.rs:6',
      'widen_u16 crates/geo-core/src/lib.rs:16',
    ]);
  });

  test('one that a macro makes runs by name, from a folder above', async () => {
    const project = kaniProject('workspace');
    const { run } = await cliJson(join(project.folder, '..'), ['run', '--harness', 'widen_u16'], project.env);
    expect(run).toMatchObject({ verdict: 'failed', properties: [{ hasTrace: true }] });
  });

  test('a change to a dependency outdates a pass', async () => {
    const project = kaniProject('workspace');
    const { run } = await project.json('run', 'crates/planner', '--harness', 'full_turn_is_zero');
    expect((await project.json('show', run.results)).run.verdict).toBe('verified');
    project.edit('crates/geo-core/src/angles.rs', (text) => text.replace('% 360', '% 361'));
    expect(await project.json('show', run.results)).toMatchObject({ code: 3, warnings: ['outdated'] });
  });
});

describe('unstable features', () => {
  test('contracts are turned on, and their traces are kept small', async () => {
    const project = kaniProject('contracts');
    const { runs } = await project.json('run');
    expect(runs.filter(({ verdict }) => verdict === 'verified')).toHaveLength(4);
    const fetched = project.calls.filter(({ id }) => id?.startsWith('replay'));
    expect(fetched.map(({ id, argv }) => `${id} ${argv.includes('--object-bits')}`).sort()).toEqual([
      'replay-xml.breaks_clamp_precondition false',
      'replay-xml.halve_contract true',
      'replay-xml.writes_outside_modifies true',
    ]);
  });

  test.each([
    ['stubs', 'stubs.rs', 'elapsed_from_zero'],
    ['contracts', 'contracts.rs', 'uses_clamp_contract'],
  ])('%s that the text hides are turned on when Kani asks for them', async (name, file, harness) => {
    const project = kaniProject(name).edit(file, (text) => text.replace(/kani::(?!proof\]|any|assume)/g, ''));
    expect((await project.json('run', '--harness', harness)).run.verdict).toBe('verified');
    expect(project.calls.map(({ id }) => id)).toEqual(['missing-z-flag', 'regular']);
  });

  test('others come from a comment or the configuration', async () => {
    const commented = kaniProject('uninit').edit('uninit.rs', (text) =>
      text.replace('}\n\n#[kani', '}\n// proofscope: -Z uninit-checks\n#[kani'),
    );
    const configured = kaniProject('uninit');
    writeFiles(configured.folder, { 'proofscope.json': '{ "kani": { "args": ["-Zuninit-checks"] } }' });
    for (const project of [commented, configured])
      expect((await project.json('run')).run.properties).toContainEqual(expect.objectContaining({ hasTrace: true }));
  });
});

describe('trouble', () => {
  test.each([
    [
      'broken.rs',
      [
        'broken.rs:5 cannot find value `missing_name` in this scope: not found in this scope',
        'broken.rs:4 mismatched types: expected `bool`, found `u8`',
      ],
    ],
    ['badcrate', [expect.stringMatching(/^badcrate\/src\/lib\.rs:6 the trait bound `Opaque: kani::Arbitrary`/)]],
  ])('a compile error in %s is on its line', async (path, errors) => {
    const project = kaniProject('errors');
    const { code, run } = await project.json('run', path);
    expect(code).toBe(2);
    expect(
      run.buildErrors.map(
        ({ location, message }) => `${relative(project.folder, location.file)}:${location.line} ${message}`,
      ),
    ).toEqual(errors);
  });

  test('a warning is no error', async () => {
    expect((await kaniProject('errors').json('run', 'fine.rs')).run.verdict).toBe('verified');
  });

  test('a harness that Kani does not find is an error', async () => {
    const project = kaniProject('errors').edit('fine.rs', (text) => text.replace('trivially_true', 'absent'));
    expect((await project.json('run', 'fine.rs')).run).toMatchObject({
      verdict: 'error',
      reason: expect.stringContaining('finds no harness of this name'),
    });
  });

  test("Kani's own time-out is inconclusive", async () => {
    const { run } = await kaniProject('errors').json(
      'run',
      'slow.rs',
      '--',
      '-Z',
      'unstable-options',
      '--harness-timeout',
      '1s',
    );
    expect(run).toMatchObject({ verdict: 'inconclusive', reason: expect.stringContaining('timed out') });
  });

  test('options reach Kani, and those that would spoil the output are refused', async () => {
    const run = async (...args) =>
      (await kaniProject('statuses').json('run', '--harness', 'unwind_too_small', '--', ...args)).run;
    expect((await run('--unwind=3', '--unwind', '12')).verdict).toBe('verified');
    expect((await run('--made-up')).reason).toContain('was not recorded');
    expect((await run('--output-format', 'terse')).reason).toMatch(/^Remove --output-format/);
  });

  test('a missing Kani is named, with the way to get it, and a path to it is taken', async () => {
    const project = kaniProject('collections');
    const args = ['run', '--harness', 'proofs::boxed', '--kani'];
    const missing = await startCli(project.folder, [...args, '/nowhere/kani']).done;
    expect(missing.stdout).toContain('cargo install --locked kani-verifier');
    expect(missing.stderr).toContain('--kani');
    expect((await startCli(project.folder, [...args, project.kani]).done).code).toBe(1);
  });

  test('a harness that times out does not take those that share its process with it', async () => {
    const project = kaniProject('statuses');
    project.stallAt('vacuous');
    const names = ['no_checks', 'vacuous', 'unreachable_assertion'];
    const { runs } = await project.json('run', '--timeout', '8', ...names.flatMap((name) => ['--harness', name]));
    expect(runs.map(({ verdict }) => verdict)).toEqual(['verified', 'inconclusive', 'verified']);
    expect(runs[1].reason).toContain('timed out');
    const harnessesOf = ({ argv }) => argv.filter((word) => names.includes(word)).sort();
    expect(project.calls.map(harnessesOf)).toEqual([names.toSorted(), ['unreachable_assertion']]);
    expect(project.calls.filter(({ pid }) => isAlive(pid))).toEqual([]);
  });

  test('an interrupt ends Kani', async () => {
    const project = kaniProject('statuses');
    project.stallAt('no_checks');
    const { child, done } = startCli(project.folder, ['run', '--json'], project.env);
    await expect.poll(() => project.calls).toHaveLength(1);
    child.kill('SIGINT');
    expect(new Set(JSON.parse((await done).stdout).runs.map(({ verdict }) => verdict))).toEqual(new Set(['cancelled']));
    expect(project.calls.map(({ pid }) => isAlive(pid))).toEqual([false]);
  });

  test('a stored run whose trace is gone still opens', async () => {
    const project = kaniProject('arith');
    const { run } = await project.json('run', '--harness', 'check_order_total');
    rmSync(join(run.results, 'trace-1.xml'));
    expect((await project.json('show', run.results)).run.properties.map(({ hasTrace }) => hasTrace)).not.toContain(
      true,
    );
  });
});

test('concrete playback prints the test and leaves the source alone', async () => {
  const project = kaniProject('playback');
  const { stdout, code } = await project.cli('playback', 'playback.rs', '--harness', 'everything_fits');
  expect(code).toBe(0);
  expect(stdout).toMatch(
    /^\/\/\/ Test generated[^]*\n#\[test\]\nfn kani_concrete_playback_everything_fits_\d+\(\) \{[^]*everything_fits\);\n\}\n\n$/,
  );
  const passing = await project.cli('playback', 'playback.rs', '--harness', 'small_fits');
  expect(passing).toMatchObject({ code: 2, stderr: expect.stringContaining('as it does not fail') });
  expect(project.calls.map(({ id }) => id)).toEqual(['playback-print', 'playback-passing']);
});
