import { flagsFrom, primitivesFrom, type Vocabulary } from '../../model/authoring';
import { mergeOptions } from './options';

const primitives = primitivesFrom([
  [
    'fn kani::any::<T>() -> T',
    'Any valid value of a type that implements `kani::Arbitrary`, chosen anew at each call.',
  ],
  [
    'fn kani::any_where::<T>(filter: impl FnOnce(&T) -> bool) -> T',
    'Any value that the filter accepts. If it accepts none, all that follows passes unexamined.',
  ],
  [
    'fn kani::assume(condition: bool)',
    'Drops every execution in which the condition is false here. If it can never hold, all that follows passes unexamined.',
  ],
  [
    "fn kani::assert(condition: bool, message: &'static str)",
    'A property with a description. `assert!` does the same.',
  ],
  [
    'kani::cover!(condition, message)',
    'Asks whether some execution comes here with the condition true; both arguments may be left out. It never fails a proof.',
  ],
  ['kani::implies!(premise => conclusion)', 'True unless the premise holds and the conclusion does not.'],
  [
    'fn kani::vec::any_vec::<T, MAX_LENGTH>() -> Vec<T>',
    'A vector of any elements, and of any length up to the limit.',
  ],
  ['fn kani::vec::exact_vec::<T, LENGTH>() -> Vec<T>', 'A vector of just so many elements, each of any value.'],
  ['fn kani::slice::any_slice_of_array(array: &[T; N]) -> &[T]', 'Any part of the array.'],
  ['kani::Arbitrary', 'The trait of the types that `kani::any` can give. It can be derived.'],
  ['#[kani::proof]', 'Makes a function without parameters a harness.'],
  [
    '#[kani::unwind(bound)]',
    'Unwinds each loop and recursion of the harness this often. A loop of K rounds needs K + 1.',
  ],
  ['#[kani::should_panic]', 'The harness passes if some execution panics, and none fails in another way.'],
  ['#[kani::solver(name)]', 'The solver for this harness, such as `cadical`, `kissat` or `minisat`.'],
  ['#[kani::stub(original, replacement)]', 'In this harness, each call of the first function goes to the second.'],
  [
    '#[kani::requires(condition)]',
    "What callers must ensure. It is assumed in the function's own proof, and asserted where its contract stands in for it.",
  ],
  [
    '#[kani::ensures(|result| condition)]',
    'What holds on return. The closure gets a reference to the result, and `old(x)` is a value from before the call.',
  ],
  ['#[kani::modifies(pointers)]', 'All that the function may write outside itself.'],
  ['#[kani::recursion]', "Lets a recursive function's contract stand in for its inner calls."],
  [
    '#[kani::proof_for_contract(function)]',
    'Makes this the harness that proves the contract of the function, which it must call.',
  ],
  ['#[kani::stub_verified(function)]', "In this harness, the function's contract stands in for its body."],
  ['#[kani::loop_invariant(condition)]', 'What holds before each test of the loop. It takes the place of unwinding.'],
]);

const flags = flagsFrom(
  [
    ['--unwind N', 'Unwind each loop N times, whatever the attribute says.'],
    ['--default-unwind N', 'The same, where the harness has no attribute.'],
    ['--solver NAME', 'Use this solver, whatever the attribute says.'],
    ['--features NAMES', 'Turn on these features of the package.'],
    ['--all-features', 'Turn on all features of the package.'],
    ['--no-default-features', 'Leave the default features off.'],
    ['--tests', 'Compile with cfg(test) and the dev-dependencies.'],
    ['-Z FEATURE', 'Turn on an unstable feature. Those that the crate uses are on already.'],
    ['--no-overflow-checks', 'Do not check arithmetic for overflow.'],
    ['--no-memory-safety-checks', 'Do not check dereferences.'],
    ['--cbmc-args', 'Pass all that follows to CBMC.'],
  ],
  `c-lib exact extra-pointer-checks force-build ignore-global-asm no-assertion-reach-checks no-default-checks
  no-restrict-vtable no-slice-formula no-undefined-function-checks no-unwinding-checks randomize-layout restrict-vtable
  run-sanity-checks unstable test lib bin bins default-checks overflow-checks unwinding-checks`,
);

export const vocabulary: Vocabulary = {
  title: 'Kani',
  primitives,
  flags,
  // They change with nearly every release.
  hasAllFlags: false,
  lastFlag: '--cbmc-args',
  checkOptions: (words) => mergeOptions([words]),
  assumptions: /^kani::assume$/,
  assertions: /^kani::assert$/,
};
