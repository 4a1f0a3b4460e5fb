import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ExactProgram } from '../../core/program/exact/program';
import { openResults } from '../../core/run/results';
import { openFailure } from '../../debug-adapter/launch';
import { root } from '../support/files';
import { kaniProject } from '../support/kani';

/** Puts a trace into its project, with the goto binary that it names beside it. */
function recorded(name, harness) {
  const project = kaniProject(name);
  const [binary, results] = ['out', 'xml'].map((ending) => {
    const file = join(project.folder, `${harness}.${ending}`);
    const packed = join(root, 'test/fixtures/kani', name, 'programs', `${harness}.${ending}.gz`);
    writeFileSync(file, gunzipSync(readFileSync(packed)));
    return file;
  });
  return { project, binary, results };
}

async function open({ project, results }) {
  const [opened] = await openResults(results, { cwd: project.folder });
  const property = opened.run.properties.find(({ hasTrace }) => hasTrace);
  return (await openFailure(opened, property)).trace;
}

function valuesIn(trace) {
  const stops = Array.from({ length: trace.timeline.length }, (_, index) => trace.timeline.at(index));
  return stops.flatMap((stop) =>
    trace.localsAt(trace.timeline.momentOf(stop)).map(({ name, value }) => {
      const { type, text } = trace.present(value, stop);
      return `${stop.line.number} ${name}: ${type} = ${text}`;
    }),
  );
}

test.each([
  ['arith', 'check_every_scalar', /size: usize = 18446744073709551615/],
  ['data', 'check_struct', /self: &mut Account = Account \{ open: true, balance: 40/],
  ['data', 'check_option_result', /parsed: Result<u8, ParseError> = Err\(TooBig\(1024\)\)/],
  ['abstractions', 'trait_object', /sensor: &dyn Sensor = Offset \{ base: 250, delta: 136 \}/],
])('%s: %s lies over its program, and has every value that it has without', async (name, harness, value) => {
  const files = recorded(name, harness);
  const exact = await open(files);
  rmSync(files.binary);
  const rough = await open(files);
  expect([exact, rough].map(({ program }) => program instanceof ExactProgram)).toEqual([true, false]);
  expect([exact.path.isSliced, exact.path.unsure.size]).toEqual([false, 0]);
  expect(valuesIn(exact)).toEqual(expect.arrayContaining([...valuesIn(rough), expect.stringMatching(value)]));
});

async function explained(name, harness) {
  const { project, results } = recorded(name, harness);
  const { inputs, steps } = await project.json('explain', results);
  return {
    all: inputs.map((input) => input.name),
    relevant: inputs.filter(({ relevant }) => relevant).map((input) => input.name),
    texts: steps.map(({ text }) => text),
  };
}

test('the other fields of a struct are no part of the cause', async () => {
  const { all, relevant, texts } = await explained('data', 'check_struct');
  expect([all, relevant]).toEqual([['home', 'amount'], ['amount']]);
  expect(texts.join('\n')).not.toMatch(/self\.(level|home)/);
});

test('an assumed conjunction does not tie its inputs to each other', async () => {
  expect((await explained('arith', 'check_every_scalar')).relevant).toEqual(['tiny', 'negative']);
});

test("what Kani leaves open, in an enum's other bytes or in the library, is no input", async () => {
  const { all, relevant } = await explained('data', 'check_option_result');
  expect([all, relevant]).toEqual([['kani::any()'], ['kani::any()']]);
});
