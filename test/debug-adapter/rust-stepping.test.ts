import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openResults } from '../../core/run/results';
import { openFailure } from '../../debug-adapter/launch';
import { Debugger } from '../support/debugger';
import { root } from '../support/files';
import { cases, commandsOf, debugRecorded, kaniProject } from '../support/kani';

const natives = join(root, 'test/fixtures/rust');

// `expected.json` has what `{:?}` printed in a native run, just before each line that ends in `// probe:`.
test.each(readdirSync(natives))('%s has the values of a native run, in both directions', async (name) => {
  const cwd = join(natives, name);
  const { source, property, visits } = JSON.parse(readFileSync(join(cwd, 'expected.json'), 'utf8'));
  const session = await new Debugger(cwd).launch({ results: 'results.txt.gz', cwd, property, stopAt: 'entry' });
  session.file = join(cwd, source);
  await session.breakAt(...new Set(visits.map(({ line }) => line)));
  for (const [command, route] of [
    ['continue', visits],
    ['reverseContinue', visits.toReversed()],
  ]) {
    for (const { line, values } of route) {
      expect(await session.move(command)).toMatch(new RegExp(`^breakpoint \\w+:${line}$`));
      expect(await session.values(...values.map(([expression]) => expression))).toEqual(Object.fromEntries(values));
    }
    if (command === 'continue') expect(await session.move(command)).toMatch(/^exception/);
  }
});

const traced = cases.flatMap((name) =>
  commandsOf(name).flatMap(({ id }) => (/^replay|^trace\.(check|proofs)|^trace-sliced/.test(id) ? [[name, id]] : [])),
);

test.each(traced)(
  "%s/%s stops at its failure in the user's file, and rewinds through the user's code alone",
  async (name, id) => {
    const project = kaniProject(name);
    const [opened] = await openResults(project.saved(id), { cwd: project.folder });
    const property = opened.run.properties.find(({ hasTrace }) => hasTrace);
    const { trace } = await openFailure(opened, property);
    const { navigator, timeline } = trace;
    expect({ file: timeline.failure.line.file.path, line: timeline.failure.line.number }).toEqual({
      file: property.location.file,
      line: property.location.line,
    });
    let stop = timeline.failure;
    for (let earlier = navigator.stepBackIn(stop); earlier.index < stop.index; earlier = navigator.stepBackIn(stop)) {
      stop = earlier;
      expect(stop.line.file.path).toContain(project.folder);
      const shown = navigator
        .stack(stop)
        .flatMap((entry) => [
          trace.language.functionName(entry.frame.callee),
          ...trace.localsAt(entry).map((part) => `${part.name} ${trace.present(part.value, stop).text}`),
        ]);
      expect(shown.join('\n')).not.toMatch(/\bvar_([02-9]|1\d)|_R[A-Z]|_ZN|__kani|\$pad|^std::|^kani::/m);
    }
    expect(stop).toEqual(navigator.entry);
  },
);

describe('stepping', () => {
  const walk = async (session, command, count) =>
    (await session.moves(...Array(count).fill(command))).map((place) => place.split(' ').slice(1).join(' '));

  test('follows the source from the first line, with no stop at the declarations or in a library', async () => {
    const session = await debugRecorded('arith', 'check_order_total', { stopAt: 'entry' });
    expect(session.place).toBe('entry check_order_total:33');
    expect(await session.variables()).toEqual({});
    expect((await walk(session, 'stepIn', 11)).join(' ').replaceAll('check_order_total', '')).toBe(
      ':34 :35 :36 :37 order_total:14 scale:4 scale:5 scale:6 order_total:15 add_fee:9 add_fee:10',
    );
  });

  test('goes through the branches that are taken, and not back to their heads', async () => {
    const session = await debugRecorded('data', 'check_option_result');
    await session.backTo(126);
    expect(await walk(session, 'stepIn', 6)).toEqual([
      'narrow:62',
      'narrow:64',
      'narrow:65',
      'narrow:69',
      'check_option_result:127',
      'check_option_result:128',
    ]);
  });

  test('stops once in each round of a loop', async () => {
    const session = await debugRecorded('collections', 'proofs.array_for_loop', { stopAt: 'entry' });
    await session.breakAt(15);
    const rounds = [];
    while ((await session.move('continue')).startsWith('breakpoint'))
      rounds.push(Object.entries(await session.variables()).join(' '));
    expect(rounds).toEqual([
      'cells,[0, 0, 0] count,4 slot,0',
      'cells,[10, 0, 0] count,4 slot,1',
      'cells,[10, 11, 0] count,4 slot,2',
      'cells,[10, 11, 12] count,4 slot,3',
    ]);
  });

  test('shows what a call returned', async () => {
    const session = await debugRecorded('data', 'check_option_result');
    await session.backTo(63);
    await session.move('stepOut');
    expect(await session.variables()).toMatchObject({ 'narrow() returned': 'Err(Zero)' });
    expect(await session.evaluate('$return.is_err()')).toBe('true');
  });

  test('enters the library only when asked to', async () => {
    expect((await debugRecorded('collections', 'proofs.vec_index')).stack).toEqual(['proofs::vec_index:64']);
    const session = await debugRecorded('collections', 'proofs.vec_index', { showInternals: true });
    expect(session.frames[0].name).toBe('<usize as std::slice::SliceIndex<[u16]>>::index');
    expect(await session.variables()).toMatchObject({ self: '2', slice: '[11, 0]' });
  });

  test('a function with a contract is one frame, with its clauses as lines', async () => {
    const session = await debugRecorded('contracts', 'halve_contract', { stopAt: 'entry' });
    expect(await walk(session, 'stepIn', 4)).toEqual(['halve_contract:51', 'halve:15', 'halve:18', 'halve:16']);
    expect(session.stack).toEqual(['halve:16', 'halve_contract:51']);
    expect(await session.variables()).toEqual({ value: '0', result: '0' });
  });

  test("a write outside a contract's frame names the place", async () => {
    const session = await debugRecorded('contracts', 'writes_outside_modifies');
    expect(session.stack).toEqual(['tick_both:33', 'writes_outside_modifies:64']);
    expect(session.stop.text).toBe('*second is written, but the modifies clause does not allow that');
    expect(await session.variables()).toEqual({ first: '1', second: '0' });
  });

  test('a stub runs under the name of what it replaces', async () => {
    const session = await debugRecorded('stubs', 'clock_can_run_backwards');
    await session.backTo(9);
    expect(session.stack[0]).toBe('read_clock:9');
    expect(await session.variables()).toEqual({ now: '264' });
  });
});

describe('breakpoints', () => {
  test('take conditions and messages in Rust', async () => {
    const session = await debugRecorded('abstractions', 'recursion', { stopAt: 'entry' });
    await session.breakAt(
      { line: 51, condition: 'rest > 5 && n as u32 * 2 == 8' },
      { line: 48, logMessage: 'bottom at {n}' },
    );
    await session.move('continue');
    expect(await session.variables()).toMatchObject({ n: '4', rest: '6' });
    expect(session.output).toContain('bottom at 0');
  });

  test('on a generic function stop in each instance', async () => {
    const session = await debugRecorded('abstractions', 'generics', { stopAt: 'entry' });
    await session.request('setFunctionBreakpoints', { breakpoints: [{ name: 'larger' }] });
    expect(await session.moves('continue', 'continue')).toEqual([
      'function breakpoint larger::<u8>:38',
      'function breakpoint larger::<i64>:38',
    ]);
  });

  test('on data find the write through a reference', async () => {
    const session = await debugRecorded('data', 'check_references');
    const { dataId } = await session.request('dataBreakpointInfo', { name: 'corner.y', frameId: session.frames[0].id });
    await session.request('setDataBreakpoints', { breakpoints: [{ dataId }] });
    expect(await session.move('reverseContinue')).toBe('data breakpoint bump:50');
    expect(session.stop.text).toMatch(/corner is about to change from 2 to 5$/);
  });
});
