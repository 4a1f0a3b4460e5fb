import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findProofFunctions } from '../../core/verifiers/kani/harnesses';
import { reachOf } from '../../core/verifiers/kani/vacuity';
import { folderWith } from '../support/files';

const checks = {
  assert: { kind: 'assertion', description: 'assertion failed: x == 1' },
  message: { kind: 'assertion', description: 'bad' },
  overflow: { kind: 'check', description: 'attempt to add with overflow' },
  library: { kind: 'check', description: 'capacity overflow', inLibrary: true },
};

/** A line ends in the check that is on it, and its status. */
async function reach(...lines) {
  const source = lines.join('\n').replace('fn harness', '#[kani::proof] fn harness');
  const file = join(folderWith({ 'a.rs': source }), 'a.rs');
  const properties = lines.flatMap((text, index) => {
    const [, check, status] = /\/\/ (\w+) (\w+)$/.exec(text) ?? [];
    return check ? { ...checks[check], id: `f.assertion.${index}`, status, location: { file, line: index + 1 } } : [];
  });
  return reachOf(properties, file, (await findProofFunctions(file, source))[0]);
}

test('a panic that passes is no sign of reach, but an assertion with a message is', async () => {
  const around = (line) =>
    reach(
      'fn harness() { kani::assume(x < 0); other::check(x); }',
      `fn f() { ${line} } // message proved`,
      'fn g() { assert!(x == 1) } // assert unreachable',
    );
  expect(await around('if x > 3 { panic!("bad") }')).toBe('nothing');
  expect(await around('assert!(x > 3, "bad");')).toBe('something');
});

test('what is checked before the assumption does not make up for an assertion in a callee', async () => {
  const calling = (call) =>
    reach(
      'fn harness() {',
      'let y = x as u16 + 1; // overflow proved',
      `kani::assume(y > 300); ${call} }`,
      'fn check(x: u8) {',
      'assert!(x == 1) } // assert unreachable',
    );
  expect(await calling('check(x);')).toBe('nothing');
  expect(await calling('if y == 7 { check(x); }')).toBe('in doubt');
});

test('a harness with no assertion is cut off if a plain statement is not reached', async () => {
  const ending = (line) =>
    reach('fn harness() { kani::assume(x < 0);', `${line} // overflow unreachable`, 'v.push(1); } // library proved');
  expect(await ending('let _ = x + 1;')).toBe('nothing');
  expect(await ending('let _ = x > 3 && x + 1 > 3;')).toBe('in doubt');
});

test('an assertion that is reached does not make up for a later one that is not, unless that is in a branch', async () => {
  const after = (line) =>
    reach(
      'fn harness() { assert!(x > 3, "bad"); // message proved',
      'kani::assume(x < 3);',
      `${line} // assert unreachable`,
      '}',
    );
  expect(await after('assert!(x == 1);')).toBe('nothing');
  expect(await after('if x == 2 { assert!(x == 1); }')).toBe('something');
});

test('the body of a function that its contract stands in for need not be reached', async () => {
  const lines = ['#[kani::stub_verified(m::f)] fn harness() { f(x);', 'assert!(x > 3, "bad"); } // message proved'];
  expect(await reach(...lines, 'fn f(x: u8) {', 'assert!(x == 1); } // assert unreachable')).toBe('something');
});

test('assume(false) cuts a harness off even if Kani calls nothing unreachable', async () => {
  const assuming = (what) => reach(`fn harness() { kani::assume(${what});`, 'x.unwrap(); } // library proved');
  expect([await assuming('false'), await assuming('x.is_some()')]).toEqual(['nothing', 'something']);
});
