import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseReport } from '../../core/formats/kani/report';
import { readManifest } from '../../core/source/rust/manifest';
import { findProofFunctions } from '../../core/verifiers/kani/harnesses';
import { interpretReport } from '../../core/verifiers/kani/interpret';
import { featuresUsedIn } from '../../core/verifiers/kani/options';
import { folderWith } from '../support/files';

// No recording has these cases. The texts are made up, in the forms that Kani's source prints.

const plain = '#[kani::proof]\nfn harness() {\nassert!(f(1) > 0);\n}';
const holds = ['harness.assertion.1', 'SUCCESS', 'assertion failed: f(1) > 0', 3];

async function judge({ source = plain, checks = [holds], compiler = '', solver = '', ending = '', ...subject }) {
  const file = join(folderWith({ 'a.rs': source }), 'a.rs');
  const listed = checks.map(
    ([name, status, description, line], index) =>
      `Check ${index + 1}: ${name}\n\t - Status: ${status}\n\t - Description: "${description}"\n\t - Location: a.rs:${line}:1\n\n`,
  );
  const verdict = ending || 'VERIFICATION:- SUCCESSFUL';
  const text = `${compiler}\nChecking harness harness...\n${solver}\n\nRESULTS:\n${listed.join('')}SUMMARY:\n ** 0 of ${checks.length} failed\n\n${verdict}\n`;
  const outcome = await interpretReport(parseReport(text.split('\n')).harnesses[0], {
    file,
    definition: (await findProofFunctions(file, source)).find(({ name }) => name === 'harness'),
    texts: [source],
    localise: ({ line }) => Promise.resolve({ file, line }),
    ...subject,
  });
  const kinds = outcome.warnings.map(({ kind, location }) => (location ? `${kind}:${location.line}` : kind));
  return { ...outcome, summary: [outcome.verdict, ...kinds].join(' ') };
}

const assembly = 'warning: Ignoring global ASM in crate a. Verification results may be impacted.';

test.each([
  [{ compiler: assembly }, 'inconclusive assembly'],
  [{ compiler: assembly, mayGoUnchecked: (name) => name === 'assembly' }, 'verified assembly'],
  [{ solver: 'warning: ignoring forall\n  * type: bool\nwarning: ignoring exists' }, 'inconclusive quantifier'],
  [{ solver: 'warning: ignoring byte_update' }, 'inconclusive unsupported'],
  [{ solver: '**** WARNING: no body for function read' }, 'inconclusive missing-body'],
  [{ compiler: 'warning: something new' }, 'verified verifier'],
  [{ compiler: 'warning: Found the following unsupported constructs:\n   - foreign function (1)' }, 'verified'],
  [{ compiler: 'warning: function `g` is never used\n --> a.rs:7:4\n\nwarning: 1 warning emitted' }, 'verified'],
  [{ checks: [['harness.assertion.1', 'SUCCESS', 'a\nwarning: ignoring forall\nb', 3]] }, 'verified'],
  [{ flags: ['--no-memory-safety-checks'] }, 'verified checks-off'],
  [{ flags: ['--no-assert-contracts'] }, 'inconclusive contract'],
])('a pass with %j is %s', async (given, summary) => {
  expect((await judge(given)).summary).toBe(summary);
});

test('what is taken as sequential is named', async () => {
  const compiler =
    'warning: Kani currently does not support concurrency. The following constructs will be treated as sequential operations:\n   - atomic_xadd (5)';
  expect(await judge({ compiler })).toMatchObject({
    verdict: 'verified',
    warnings: [{ kind: 'concurrency', message: expect.stringContaining('atomic_xadd') }],
  });
});

test('a harness that Kani fails for a dropped quantifier says so', async () => {
  const ending =
    'error: the solver backend does not support quantifiers with non-constant bounds\nVERIFICATION:- FAILED';
  expect(await judge({ ending })).toMatchObject({
    verdict: 'inconclusive',
    reason: expect.stringMatching(/quantifier/),
  });
});

describe('contracts', () => {
  const contract = '\n#[kani::ensures(|r| *r > 0)]\nfn f(x: u8) -> u8 {\nx + 1\n}';
  const adds = ['f.assertion.1', 'SUCCESS', 'attempt to add with overflow', 7];
  const ensures = (status) => ['f::{closure#2}.assertion.1', status, '|r| *r > 0', 5];

  test("a callee's is checked here or by a harness of its own", async () => {
    const source = plain + contract;
    const own = `${source}\n#[kani::proof_for_contract(f)]\nfn other() { f(1); }`;
    expect((await judge({ source, checks: [holds, adds] })).summary).toBe('inconclusive contract:5');
    expect((await judge({ source, checks: [holds, adds, ensures('SUCCESS')] })).summary).toBe('verified');
    expect((await judge({ source: own, checks: [holds, adds] })).summary).toBe('verified');
    expect((await judge({ source, checks: [holds, adds.with(1, 'UNREACHABLE')] })).summary).toBe('verified');
  });

  test('the proof of one is vacuous if no call returns', async () => {
    const source = `#[kani::proof_for_contract(f)]\nfn harness() {\nassert!(x > 0); if x == 0 { f(x); }\n}${contract}`;
    expect((await judge({ source, checks: [holds, ensures('UNREACHABLE')] })).summary).toBe('inconclusive vacuous:5');
    expect(await judge({ source, checks: [holds, ensures('SUCCESS')] })).toMatchObject({
      summary: 'verified',
      contracts: [{ function: 'f', use: 'enforced' }],
    });
  });

  test('an invariant must have its checks', async () => {
    const source = `use kani::*; ${plain}\nfn f(mut x: u8) -> u8 {\n#[loop_invariant(x > 0)]\nwhile x < 9 { x += 1; }\nx }`;
    const base = ['f.loop_invariant_base.1', 'SUCCESS', 'Check invariant before entry for loop f.0', 7];
    expect((await judge({ source, checks: [holds, adds] })).summary).toBe('inconclusive contract:6');
    expect((await judge({ source, checks: [holds, adds, base] })).summary).toBe('verified');
    expect(featuresUsedIn([source])).toEqual(['loop-contracts']);
  });
});

test("a manifest's flags count as those of the command line do", () => {
  const flags = 'no-overflow-checks = true\ndefault-checks = false\ncbmc-args = ["--depth", "9"]';
  const folder = folderWith({ 'Cargo.toml': `[package]\nname = "a"\n[package.metadata.kani.flags]\n${flags}` });
  expect(readManifest(folder).kaniFlags).toEqual(['--no-overflow-checks', '--no-default-checks', '--depth', '9']);
});
