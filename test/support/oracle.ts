import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { debug } from './debugger';
import { folderWith } from './files';

// A line that ends in `// probe: a; b` names integer expressions. A native build prints them just
// before the line runs, and the debugger must give the same at a breakpoint there, on every visit and
// in both directions. `// inputs: 1 2` lists what nondet_int() returns natively; the program pins
// the same values for CBMC with assumptions.

function nativeVisits(source) {
  const probes = source.split('\n').map((text) =>
    /\/\/ probe: (.*)/
      .exec(text)?.[1]
      .split(';')
      .map((probe) => probe.trim()),
  );
  const instrumented = source.split('\n').map((text, index) => {
    const prints = probes[index]?.map((probe) => `SHOW(${probe});`).join(' ');
    return prints ? `printf("\\n${index + 1}"); ${prints} ${text}` : text;
  });
  const folder = folderWith({
    'native.c': `#include <stdio.h>
#define NDEBUG
#define __CPROVER_assume(c) ((void)0)
#define SHOW(e) ((e) < 0 ? printf(" %lld", (long long)(e)) : printf(" %llu", (unsigned long long)(e)))
int nondet_int(void) { static const int values[] = {${/\/\/ inputs: (.*)/.exec(source)?.[1].trim().replaceAll(' ', ',') ?? 0}}; static int used; return values[used++]; }
${instrumented.join('\n')}
int main(void) { harness(); }`,
  });
  execFileSync('gcc', ['-w', '-fwrapv', '-fno-strict-aliasing', 'native.c', '-o', 'native'], { cwd: folder });
  const rows = execFileSync(join(folder, 'native'), { encoding: 'utf8' }).trim().split('\n');
  return rows
    .map((row) => row.split(' '))
    .map(([line, ...values]) => ({ line: Number(line), values, probes: probes[line - 1] }));
}

const asInteger = (text) => ({ true: '1', false: '0' })[text] ?? /^-?\d+/.exec(text)?.[0];

/**
 * Compares the debugger with a native run. Without the source a value may be unknown, but never wrong.
 * @returns how many values agree, and what went wrong
 */
export async function compareWithNativeRun(source, { keepSource = true, args = [] } = {}) {
  const visits = nativeVisits(source);
  const property = 'harness.assertion.1';
  const session = await debug(source, {
    keepSource,
    args: [...args, '--property', property],
    property,
    stopAt: 'entry',
  });
  await session.breakAt(...new Set(visits.map(({ line }) => line)));
  const faults = [];
  let agreed = 0;

  for (const [command, route] of [
    ['continue', visits],
    ['reverseContinue', visits.toReversed()],
  ]) {
    for (const { line, probes, values } of route) {
      const place = await session.move(command);
      if (!place.startsWith('breakpoint') || !place.endsWith(`:${line}`))
        return { agreed, faults: [...faults, `${command}: ${place}, not line ${line}`] };
      for (const [index, shown] of (await Promise.all(probes.map((probe) => session.evaluate(probe)))).entries()) {
        if (asInteger(shown) === values[index]) agreed++;
        else if (keepSource || asInteger(shown) !== undefined)
          faults.push(`line ${line}: ${probes[index]} is ${values[index]}, shown ${shown}`);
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
  const property = 'harness.assertion.1';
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
