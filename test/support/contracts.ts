import { join } from 'node:path';
import { expect } from 'vitest';
import { cliJson } from './cli';
import { Debugger } from './debugger';
import { folderWith } from './files';

const macros = ['requires', 'ensures', 'assigns', 'frees', 'decreases', 'old', 'is_fresh', 'loop_entry', 'forall']
  .map((word) => `#define ${word} __CPROVER_${word}\n`)
  .join('');
const prelude = `${macros}#define invariant __CPROVER_loop_invariant\n#define result __CPROVER_return_value\n`;

/** The steps of goto-instrument's way without `--dfcc`. */
export const olderWay = (...steps) => ({ 'proofscope.json': JSON.stringify({ cbmc: { instrument: steps } }) });

/** Verifies a function of a source that has short names for the words of contracts, and finds one of its failures. */
async function fail(source, { harness = 'f', property = /./, files = {} }) {
  const text = `#include "words.h"\n${source}`;
  const folder = folderWith({ 'a.c': text, 'words.h': prelude, ...files });
  const { run } = await cliJson(folder, ['run', 'a.c', '--harness', harness, '--no-reachability']);
  const failures = run.properties.filter(
    ({ hasTrace, id, description }) => hasTrace && property.test(id + description),
  );
  expect(failures, run.reason).not.toEqual([]);
  return { folder, text, results: run.results, ids: failures.map(({ id }) => id) };
}

export async function explainContract(source, options = {}) {
  const { folder, results, ids } = await fail(source, options);
  const explanation = await cliJson(folder, ['explain', results, '--property', ids.at(-1)]);
  const { inputs, steps, branches, summary } = explanation;
  const shown = inputs.map(({ name, value }) => `${name} = ${value}`);
  const all = [summary, ...shown, ...[...steps, ...branches].map(({ text }) => text)];
  expect(all.join('\n')).not.toMatch(/write_set|_wrapp|__car|__havoc|tmp_|__CPROVER_contracts|nondet\(|dynamic_object/);
  return {
    ...explanation,
    matter: shown.filter((_, index) => inputs[index].relevant),
    cause: steps.map(({ text }) => text),
  };
}

export async function debugContract(source, { stopAt, showInternals, ...options } = {}) {
  const { folder, text, results, ids } = await fail(source, options);
  const session = Object.assign(new Debugger(folder), { file: join(folder, 'a.c'), source: text });
  return session.launch({ results, cwd: folder, property: ids.at(-1), stopAt, showInternals });
}
