import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fitted, longestSentence } from '../../core/explain/fitting';
import { code, equation, say } from '../../core/languages/diagnosis';
import { recordResults } from '../support/cbmc';
import { cliJson } from '../support/cli';
import { olderWay } from '../support/contracts';
import { folderWith, root } from '../support/files';
import { kaniProject } from '../support/kani';
import { markedIn, sentencesOf } from '../support/sentences';

const fixtures = join(root, 'test/fixtures/checks');
const read = (name) => readFileSync(join(fixtures, name), 'utf8');
const distinct = (all) => [...new Set(all.map(({ line, said }) => `${line} ${said}`))].sort();

async function verify(name) {
  const folder = folderWith({ [name]: read(name).replace(/ \/\/ => .*/g, '') });
  const harness = name.endsWith('.java') ? 'Checks.harness' : 'harness';
  const options = ['--harness', harness, '--no-reachability', '--bound-budget', '0'];
  const { run } = await cliJson(folder, ['run', name, ...options]);
  return sentencesOf(run.results, folder);
}

test.each(readdirSync(fixtures))('each failure of %s has the sentence of its line', async (name) => {
  expect(distinct(await verify(name))).toEqual(distinct(markedIn(read(name))));
});

test("Java's exceptions read the same when JBMC throws them", async () => {
  const source = `public class Main {
    public static void harness() {
      int[] cells = new int[2];
      int at = 2;
      cells[at] = 1;
    }
  }`;
  const folder = folderWith({ 'Main.java': source });
  const flags = ['--harness', 'Main.harness', '--no-reachability', '--', '--throw-runtime-exceptions'];
  const { run } = await cliJson(folder, ['run', 'Main.java', ...flags]);
  expect(await sentencesOf(run.results, folder)).toEqual([
    { line: 5, said: 'out of bounds: cells[at] writes one past the end: at is 2, and cells has 2 elements' },
  ]);
});

test.each([
  [
    ['--uninitialized-check'],
    'void harness(void) { int unset; int copy = unset; }',
    'uninitialised: unset is read before it has a value',
  ],
  [
    ['--stack-depth', '1'],
    'void g(void) {} void f(void) { g(); } void harness(void) { f(); }',
    'stack too deep: the calls go more than 1 deep',
  ],
  [
    ['--race-check'],
    'int shared; void harness(void) { __CPROVER_ASYNC_1: shared = 1; shared = 2; }',
    'data race: two threads write shared at once',
  ],
  [
    ['--generate-function-body', 'f', '--generate-function-body-options', 'assert-false'],
    'void f(void); void harness(void) { f(); }',
    'no body: a function that has no body is called',
  ],
  [
    ['--dfcc', 'harness', '--enforce-contract', 'f'],
    'void f(void) __CPROVER_assigns() {} void harness(void) { f(); f(); }',
    'contract broken: f is called twice, and its contract is checked for one call',
  ],
])('the check of goto-instrument %j has its sentence', async (step, source, expected) => {
  const folder = folderWith({ 'a.c': source, ...olderWay(step) });
  const { run } = await cliJson(folder, ['run', 'a.c', '--harness', 'harness', '--no-reachability']);
  expect((await sentencesOf(run.results, folder)).map(({ said }) => said)).toContainEqual(
    expect.stringContaining(expected),
  );
});

test.each([
  ['memory.c', /never given|at\+\+/],
  ['numbers.c', /clz/],
])('without the program, %s reads the same', async (name, needsProgram) => {
  const folder = folderWith({ [name]: read(name).replace(/ \/\/ => .*/g, '') });
  const flags = /proofscope: (.*)/.exec(read(name))[1].split(' ');
  const results = recordResults(folder, [name, '--function', 'harness', ...flags]);
  const expected = markedIn(read(name)).filter(({ said }) => !needsProgram.test(said));
  expect(distinct(await sentencesOf(results, folder))).toEqual(expect.arrayContaining(distinct(expected)));
});

const recorded = [
  ['arith', 'check_midpoint', 'overflow: low + high overflows i32: low = -2147483648, high = -1073741823'],
  ['data', 'check_struct', 'overflow: self.balance -= amount goes below zero: self.balance = 40, amount = 65'],
  ['abstractions', 'recursion', 'overflow: n * rest overflows u8: n = 6, rest = 120'],
  ['arith', 'check_ratio', 'division by zero: top / bottom divides by zero: bottom = 0; from top = 0'],
  [
    'collections',
    'proofs.slice_off_by_one',
    'out of bounds: items[index] reads one past the end: index is 3, and items has 3 elements; from last = 3',
  ],
  [
    'collections',
    'proofs.vec_index',
    'out of bounds: stack[pick] reads one past the end: pick is 2, and stack has 2 elements',
  ],
  [
    'collections',
    'proofs.strings',
    'assertion fails: view.len() == greeting.len() is false: view.len() = 3, greeting.len() = 2',
  ],
  [
    'awkward-text',
    'message_with_quotes_and_newline',
    'assertion fails: "a <tag> & [brackets]" fails, as level != 8 is false: level = 8',
  ],
  [
    'awkward-text',
    'long_condition',
    'assertion fails: first_rather_long_name != … || matches!(first_rather_long_name, 1 | 2 | 3) is false: first_rather_long_name = 0, second_rather_long_name = 0',
  ],
  ['data', 'check_niche', 'unwrap fails: count.unwrap() panics on None: count = None; from raw = 0'],
  ['statuses', 'panics_as_expected', 'panic: panic!("not a percentage") is reached: value = 168'],
  ['abstractions', 'null_pointer', 'null pointer: *pointer goes through a null pointer'],
  [
    'abstractions',
    'use_after_free',
    'use after free: *pointer uses freed memory: pointer was freed at abstractions.rs:122',
  ],
  ['abstractions', 'dead_local', 'dangling pointer: *pointer uses a variable that is gone'],
  ['uninit', 'reads_padding', 'uninitialised: *bytes.add(1) reads memory that has no value yet'],
  ['contracts', 'breaks_clamp_precondition', 'assertion fails: low <= high is false: low = 33, high = 20'],
  ['contracts', 'halve_contract', 'ensures fails: ensures(*result < value) is false: *result = 0, value = 0'],
  [
    'contracts',
    'writes_outside_modifies',
    'not in modifies: *second is written, but the modifies clause does not allow that',
  ],
  [
    'statuses',
    'unwind_too_small',
    'bound too low: while steps < limit reaches the unwinding bound: steps = 3, limit = 3',
  ],
  [
    'abstractions',
    'recursion_too_deep',
    'bound too low: factorial(n - 1) recurses deeper than the unwinding bound: n = 2',
  ],
  [
    'statuses',
    'unsupported_asm',
    'not supported: std::arch::asm!("nop") needs what Kani does not support: InlineAsm, with level = 3',
  ],
  ['statuses', 'foreign_call', 'not supported: read_sensor is a foreign function, and Kani has no body for it'],
];

/** No recording has these kinds. Each is Kani's message, a line that could have it, the sentence and the class, put into the recording of another. */
const reworded = [
  [
    'attempt to calculate the remainder with a divisor of zero',
    'low % (high - high)',
    'division by zero: low % (high - high) divides by zero: high - high = 0, high = -1073741823',
    'assertion',
  ],
  [
    'attempt to shift left with overflow',
    'low << high',
    'overflow: low << high shifts too far for i32: low = -2147483648, high = -1073741823',
    'assertion',
  ],
  [
    'attempt to negate with overflow',
    '-low',
    'overflow: -low overflows i32: low = -2147483648; from high = -1073741823',
    'assertion',
  ],
  [
    'attempt to divide with overflow',
    'low / -1',
    'overflow: low / -1 overflows i32: low = -2147483648; from high = -1073741823',
    'assertion',
  ],
  ['NaN on division', 'sum / count', 'not a number: sum / count gives NaN', 'NaN'],
  [
    'arithmetic overflow on floating-point multiplication',
    'mass * speed',
    'overflow: mass * speed overflows to infinity',
    'overflow',
  ],
  [
    'called `Result::unwrap()` on an `Err` value',
    'parse(low).unwrap()',
    'unwrap fails: parse(low).unwrap() panics on an Err: low = -2147483648; from high = -1073741823',
    'assertion',
  ],
  [
    "misaligned pointer dereference: address must be a multiple of its type's alignment",
    '*cell',
    'misaligned pointer: *cell goes through a misaligned pointer',
    'safety_check',
  ],
  [
    'dereference failure: pointer outside object bounds',
    '*cell',
    'out of bounds: *cell goes outside the object of its pointer',
    'pointer_dereference',
  ],
  [
    'dereference failure: pointer invalid',
    '*cell',
    'invalid pointer: *cell goes through an invalid pointer',
    'pointer_dereference',
  ],
  [
    'Undefined Behavior: Invalid value of type `char`',
    'transmute(low)',
    'invalid value: transmute(low) makes an invalid value of type `char`: low = -2147483648; from high = -1073741823',
    'safety_check',
  ],
  [
    'same object violation',
    'a.offset_from(b)',
    'unrelated pointers: a.offset_from(b) relates pointers to different objects',
    'pointer',
  ],
  [
    'undefined function should be unreachable',
    'scale(low)',
    'no body: scale(low) calls a function that has no body: low = -2147483648; from high = -1073741823',
    'assertion',
  ],
  ['internal error: entered unreachable code', 'unreachable!()', 'panic: unreachable!() is reached', 'assertion'],
  [
    "This is a placeholder message; Kani doesn't support message formatted at runtime",
    'lookup(low)',
    'panic: lookup(low) panics: low = -2147483648; from high = -1073741823',
    'assertion',
  ],
  [
    'exact_div divisor is nonzero',
    'exact_div(low, 0)',
    'undefined behaviour: exact_div(low, 0) fails the check "exact_div divisor is nonzero": low = -2147483648; from high = -1073741823',
    'exact_div',
  ],
  [
    'unreachable code',
    'unreachable_unchecked()',
    'unreachable code: unreachable_unchecked() reaches code that must be unreachable',
    'unreachable',
  ],
  [
    'Kani-internal sanity check: Correct vtable size. Please report failures:',
    'shape.area()',
    "fault of Kani: shape.area() fails a check of Kani's own: Correct vtable size",
    'sanity_check',
  ],
];

describe('of Kani', () => {
  test.each(recorded)('%s %s', async (name, harness, expected) => {
    const project = kaniProject(name);
    const [{ said }] = await sentencesOf(project.saved(`replay-xml.${harness}`), project.folder);
    expect(said).toBe(expected);
  });

  test.each(reworded)('%s', async (message, line, expected, kind) => {
    const project = kaniProject('arith').edit('arith.rs', (text) => text.replace('(low + high) / 2', line));
    const results = project.saved('replay-xml.check_midpoint', (text) =>
      text.replaceAll('attempt to add with overflow', message).replaceAll('midpoint.assertion.', `midpoint.${kind}.`),
    );
    const [{ said }] = await sentencesOf(results, project.folder);
    expect(said).toBe(expected);
  });
});

test('whatever the names and values, a sentence fits its line and cuts no number', () => {
  const name = fc.stringMatching(/^[a-z_]{1,90}((\.|->)[a-z]{1,40}){0,3}$/, { size: 'max' });
  const operand = fc.tuple(name, fc.bigInt(10n ** 12n, 2n ** 128n).map(String));
  fc.assert(
    fc.property(fc.array(operand, { minLength: 1, maxLength: 8 }), (operands) => {
      const facts = operands.map(([own, value]) => equation(own, value));
      const claim = say`${code(operands.flat().join(' + '))} overflows`;
      const text = fitted({ claims: [claim], facts, sources: facts, hints: ['a hint'] });
      expect(text.length).toBeLessThanOrEqual(longestSentence);
      expect(text).toContain(` = ${operands[0][1]}`);
      expect(operands.map(([, value]) => value)).toEqual(expect.arrayContaining(text.match(/\d+/g)));
    }),
  );
});

test('each example of the manual is one of these', () => {
  const known = [
    ...readdirSync(fixtures).flatMap((name) => markedIn(read(name)).map(({ said }) => said)),
    ...[...recorded, ...reworded].map((row) => row[2]),
  ].map((said) => said.replace(/^[^:]*: /, ''));
  const page = readFileSync(join(root, 'docs/checks.md'), 'utf8');
  const examples = [...page.matchAll(/^\|[^|]+\| `(.+)` +\|$/gm)].map(([, text]) => text.replaceAll('\\|', '|'));
  expect(examples.length).toBeGreaterThan(80);
  expect(examples.filter((one) => !known.includes(one))).toEqual([]);
});
