import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cliJson } from '../support/cli';
import { folderWith, root } from '../support/files';

/** The snippets of a language by prefix, with their placeholders as they are offered. */
function snippetsOf(language) {
  const all = Object.values(JSON.parse(readFileSync(join(root, `snippets/${language}.json`), 'utf8')));
  const filled = (body) => {
    const defaults = Object.fromEntries(
      [...body.matchAll(/\$\{(\d):([^}]*)\}/g)].map(([, number, text]) => [number, text]),
    );
    return body.replace(/\$\{\d:([^}]*)\}/g, '$1').replace(/\$(\d)/g, (_, number) => defaults[number] ?? '');
  };
  return Object.fromEntries(all.map(({ prefix, body }) => [prefix, filled(body.join('\n'))]));
}

test('those of C and Java are proofs that pass as they are', async () => {
  const { harness, anybuffer, contract, invariant, forall } = snippetsOf('c');
  const folder = folderWith({
    'plain.c': harness,
    'Main.java': `class Main {\n${snippetsOf('java').harness}\n}`,
    'contracts.c': `#include <stdlib.h>
      int count(unsigned n) ${contract} { for (unsigned i = 0; i < n; i++) ${invariant} {} return 0; }
      void harness(void) { ${anybuffer} int items[4] = {0}; count(size); __CPROVER_assert(${forall}, "all"); }`,
    'proofscope.json': JSON.stringify({
      harnesses: [
        {
          files: 'contracts.c',
          instrument: [['--dfcc', 'harness', '--enforce-contract', 'count', '--apply-loop-contracts']],
        },
      ],
    }),
  });
  const { runs } = await cliJson(folder, ['run']);
  expect(runs.map((run) => `${run.harness.name} ${run.reason ?? run.verdict}`).sort()).toEqual([
    'Main.exampleHarness verified',
    'example_harness verified',
    'harness verified',
  ]);
});

test('those of Rust are harnesses', async () => {
  const { harness, contract, invariant, contractharness } = snippetsOf('rust');
  const text = `${contract}\nfn function(n: u8) { let i = 0; ${invariant} while i < n {} }\n${harness}\n${contractharness}`;
  const { harnesses } = await cliJson(folderWith({ 'a.rs': text }), ['list']);
  expect(harnesses.map(({ name }) => name)).toEqual(['check', 'check_function']);
});
