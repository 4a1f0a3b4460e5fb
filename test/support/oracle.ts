import { join } from 'node:path';
import { debug, Debugger } from './debugger';
import { folderWith } from './files';
import { buildNative } from './native';

// The debugger must give what a native run gives at each probe, on every visit and in both directions.
// `// inputs: 1 2` lists what nondet_int() returns natively; the program pins the same values for CBMC with assumptions.

const property = 'harness.assertion.1';

function nativeVisits(source) {
  const inputs = /\/\/ inputs: (.*)/.exec(source)?.[1].trim().split(' ') ?? [0];
  return buildNative({ 'main.c': source }, ['-fwrapv'])([inputs])[0];
}

const asInteger = (text) => ({ true: '1', false: '0' })[text] ?? /^-?\d+/.exec(text)?.[0];

/**
 * Compares the debugger with a native run. Without the source a value may be unknown, but never wrong.
 * @returns how many values agree, and what went wrong
 */
export async function compareWithNativeRun(source, { keepSource = true, args = [] } = {}) {
  const visits = nativeVisits(source);
  const session = await debug(source, {
    keepSource,
    args: [...args, '--property', property],
    property,
    stopAt: 'entry',
  });
  return compare(session, visits, keepSource);
}

/** The same for several files that Proofscope verifies itself, so that the debugger has the goto program. */
export async function compareProject({ files, inputs }) {
  const [visits] = buildNative(files)([inputs]);
  const folder = folderWith(files);
  const session = Object.assign(new Debugger(folder), { folder });
  await session.launch({ program: 'main.c', cwd: folder, property, stopAt: 'entry' });
  return compare(session, visits, true);
}

async function compare(session, visits, mustKnow) {
  for (const file of new Set(visits.map(({ file }) => file))) {
    const lines = new Set(visits.filter((visit) => visit.file === file).map(({ line }) => line));
    const breakpoints = [...lines].map((line) => ({ line }));
    await session.request('setBreakpoints', { source: { path: join(session.folder, file) }, breakpoints });
  }
  const faults = [];
  let agreed = 0;

  for (const [command, route] of [
    ['continue', visits],
    ['reverseContinue', visits.toReversed()],
  ]) {
    for (const { file, line, probes, values } of route) {
      const place = await session.move(command);
      const path = session.frames[0].source?.path;
      const isInFile = !mustKnow || path === join(session.folder, file);
      if (!place.startsWith('breakpoint') || !place.endsWith(`:${line}`) || !isInFile)
        return { agreed, faults: [...faults, `${command}: ${place} in ${path}, not ${file}:${line}`] };
      for (const [index, shown] of (await Promise.all(probes.map((probe) => session.evaluate(probe)))).entries()) {
        if (asInteger(shown) === values[index]) agreed++;
        else if (mustKnow || asInteger(shown) !== undefined)
          faults.push(`${command} to ${file}:${line}: ${probes[index]} is ${values[index]}, shown ${shown}`);
      }
    }
    if (command === 'continue' && !(await session.move(command)).startsWith('exception'))
      faults.push(`ends at ${session.place}`);
  }
  return { agreed, faults };
}

/**
 * The same for a format that leaves things out, where a line may lack a stop and a value may be unknown.
 * The stops that there are must be among the native run's, in order.
 */
export async function compareLeniently(source, format, { keepSource = true, args = [] } = {}) {
  const visits = nativeVisits(source);
  const session = await debug(source, { format, keepSource, args: [...args, '--property', property], stopAt: 'entry' });
  const wanted = new Set(visits.map(({ line }) => line));
  await session.breakAt(...wanted);
  const total = visits.flatMap(({ values }) => values).length;
  let [agreed, next] = [0, 0];
  while ((await session.move('continue')).startsWith('breakpoint')) {
    const { line } = session.frames[0];
    const { probes } = visits.find((visit) => visit.line === line) ?? { probes: [] };
    const shown = (await Promise.all(probes.map((probe) => session.evaluate(probe)))).map(asInteger);
    const fits = (visit) =>
      visit.line === line && shown.every((value, index) => [undefined, visit.values[index]].includes(value));
    const found = visits.findIndex((visit, index) => index >= next && fits(visit));
    if (found < 0 && wanted.has(line)) {
      const expected = visits.slice(next).find((visit) => visit.line === line)?.values;
      return { agreed, total, faults: [`line ${line}: ${probes.join(', ')} are ${expected}, shown ${shown}`] };
    }
    [agreed, next] = [agreed + shown.filter(Boolean).length, Math.max(next, found + 1)];
  }
  return { agreed, total, faults: [] };
}
