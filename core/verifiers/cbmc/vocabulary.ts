import { flagsFrom, primitivesFrom, type Vocabulary } from '../../model/authoring';
import { engineFlags } from './engine-flags';
import { parseOptions } from './options';

const primitives = primitivesFrom([
  [
    'void __CPROVER_assume(_Bool condition)',
    'Drops every execution in which the condition is false here. If it can never hold, all that follows passes unexamined.',
  ],
  [
    'void __CPROVER_assert(_Bool condition, const char *description)',
    'A property: it fails if some execution comes here with the condition false. The description must be a string literal.',
  ],
  [
    'void __CPROVER_cover(_Bool condition)',
    'Asks whether some execution comes here with the condition true. It never fails a proof.',
  ],
  [
    'void __CPROVER_precondition(_Bool condition, const char *description)',
    'An assertion at the start of a function, which is reported for each call.',
  ],
  [
    'void __CPROVER_postcondition(_Bool condition, const char *description)',
    'An assertion about what a function leaves behind.',
  ],
  [
    '_Bool __CPROVER_r_ok(const void *pointer, size_t size)',
    'Whether `size` bytes can be read from the pointer on. Assert it: assuming it allocates nothing.',
  ],
  [
    '_Bool __CPROVER_w_ok(const void *pointer, size_t size)',
    'Whether `size` bytes can be written from the pointer on. Assert it: assuming it allocates nothing.',
  ],
  [
    '_Bool __CPROVER_rw_ok(const void *pointer, size_t size)',
    'Whether `size` bytes can be both read and written from the pointer on.',
  ],
  [
    '_Bool __CPROVER_same_object(const void *a, const void *b)',
    'Whether two pointers lead into one object, at whatever offsets.',
  ],
  ['size_t __CPROVER_OBJECT_SIZE(const void *pointer)', 'The bytes of the whole object that the pointer leads into.'],
  [
    'size_t __CPROVER_POINTER_OFFSET(const void *pointer)',
    'How many bytes the pointer is from the start of its object.',
  ],
  [
    'size_t __CPROVER_POINTER_OBJECT(const void *pointer)',
    'The number that CBMC has given the object that the pointer leads into.',
  ],
  ['_Bool __CPROVER_DYNAMIC_OBJECT(const void *pointer)', 'Whether the pointer leads into the heap.'],
  ['void *__CPROVER_allocate(size_t size, _Bool zeroed)', 'Makes a heap object. Unlike `malloc`, it never fails.'],
  [
    'void __CPROVER_havoc_object(void *pointer)',
    'Gives any content to the whole object that the pointer leads into, also before the pointer.',
  ],
  ['void __CPROVER_havoc_slice(void *pointer, size_t size)', 'Gives any content to `size` bytes from the pointer on.'],
  ['void __CPROVER_array_set(void *array, value)', 'Sets every element of an array, without a loop to unwind.'],
  [
    'void __CPROVER_array_copy(void *destination, const void *source)',
    'Copies a whole array, without a loop to unwind.',
  ],
  [
    '_Bool __CPROVER_array_equal(const void *a, const void *b)',
    'Whether two whole arrays of one type and length are equal.',
  ],
  ['_Bool __CPROVER_overflow_plus(a, b)', 'Whether `a + b` would not fit its type.'],
  ['_Bool __CPROVER_overflow_minus(a, b)', 'Whether `a - b` would not fit its type.'],
  ['_Bool __CPROVER_overflow_mult(a, b)', 'Whether `a * b` would not fit its type.'],
  ['void __CPROVER_atomic_begin()', 'Keeps other threads from running until `__CPROVER_atomic_end`.'],
  ['void __CPROVER_atomic_end()', 'Lets other threads run again.'],
  [
    '__CPROVER_forall { type name; condition }',
    'Whether the condition holds for every value of the variable. A SAT solver needs constant bounds, as in `0 <= i && i < 8 ==> a[i] > 0`.',
  ],
  [
    '__CPROVER_exists { type name; condition }',
    'Whether the condition holds for some value of the variable. A SAT solver needs constant bounds.',
  ],
  [
    '__CPROVER_requires(condition)',
    'What callers must ensure. It is assumed where the contract is enforced, and asserted where a call is replaced by it.',
  ],
  [
    '__CPROVER_ensures(condition)',
    'What holds on return. It is asserted where the contract is enforced, and assumed where a call is replaced by it.',
  ],
  [
    '__CPROVER_assigns(targets...)',
    'All that a function or a loop may write outside itself. `condition: targets` limits some of them.',
  ],
  ['__CPROVER_frees(pointers...)', 'All that a function may free.'],
  [
    '__CPROVER_loop_invariant(condition)',
    'What holds before each test of a loop. With `--apply-loop-contracts` of goto-instrument it takes the place of unwinding.',
  ],
  [
    '__CPROVER_decreases(measures...)',
    'What gets smaller in each round of a loop, so that it ends. Several are compared in order.',
  ],
  ['__CPROVER_return_value', 'The result of the function, in `__CPROVER_ensures`.'],
  ['__CPROVER_old(lvalue)', 'Its value when the function was entered, in `__CPROVER_ensures`.'],
  ['__CPROVER_loop_entry(lvalue)', 'Its value just before the loop, in an invariant.'],
  [
    '_Bool __CPROVER_is_fresh(void *pointer, size_t size)',
    'In a contract: the pointer leads to `size` bytes that no other fresh pointer does. Where it is assumed, it allocates them.',
  ],
  [
    '_Bool __CPROVER_pointer_in_range_dfcc(void *low, void *pointer, void *high)',
    'In a contract: the pointer is in the object of the two others, and between them.',
  ],
  ['_Bool __CPROVER_is_freeable(void *pointer)', 'In a contract: the pointer may be given to `free`.'],
  ['_Bool __CPROVER_was_freed(void *pointer)', 'In `__CPROVER_ensures`: the function has freed it.'],
  [
    '__CPROVER_object_whole(void *pointer)',
    'As a target of `__CPROVER_assigns`: all of the object that the pointer leads into.',
  ],
  [
    '__CPROVER_object_from(void *pointer)',
    'As a target of `__CPROVER_assigns`: from the pointer to the end of its object.',
  ],
  [
    '__CPROVER_object_upto(void *pointer, size_t size)',
    'As a target of `__CPROVER_assigns`: `size` bytes from the pointer on.',
  ],
]);

const flags = flagsFrom(
  [
    ['-I FOLDER', 'Look for headers there.'],
    ['-D NAME=VALUE', 'Define a macro.'],
    ['--include FILE', 'Include this header before each source.'],
    ['--memory-leak-check', 'Check that all that is allocated is freed.'],
    ['--unsigned-overflow-check', 'Count the wrapping of unsigned integers as a failure.'],
    ['--pointer-overflow-check', 'Check that arithmetic keeps a pointer within its object.'],
    ['--conversion-check', 'Check that a conversion keeps its value.'],
    ['--float-overflow-check', 'Check that no float becomes infinite.'],
    ['--float-div-by-zero-check', 'Check that no float is divided by zero.'],
    ['--nan-check', 'Check that no float becomes NaN.'],
    ['--enum-range-check', 'Check that each enum holds one of its values.'],
    ['--bounds-check', 'Check the indexes of arrays. CBMC 6 does by default.'],
    ['--pointer-check', 'Check each dereference. CBMC 6 does by default.'],
    ['--signed-overflow-check', 'Check signed arithmetic. CBMC 6 does by default.'],
    ['--no-standard-checks', 'Check only your assertions and the checks that you name.'],
    ['--no-malloc-may-fail', 'Take it that malloc never returns NULL.'],
    ['--cover CRITERION', 'Also report goals of branch, decision, condition or mcdc.'],
  ],
  `all-claims all-properties assert-to-assume big-endian c11 c17 c23 c89 c99 claim cover-failed-assertions cpp03 cpp11
  cpp98 dfcc-debug-lib dfcc-simple-invalid-pointer-model div-by-zero-check error-label export-symex-ready-goto floatbv gcc
  little-endian malloc-fail-assert malloc-fail-null malloc-may-fail memory-cleanup-check min-null-tree-depth mm
  no-bounds-check no-built-in-assertions no-div-by-zero-check no-library no-pointer-check no-pointer-primitive-check
  no-signed-overflow-check no-undefined-shift-check os pointer-primitive-check refine-strings retain-trivial-checks
  round-to-even round-to-minus-inf round-to-nearest round-to-plus-inf round-to-zero show-array-constraints show-claims
  show-test-suite slice-by-trace string-abstraction test-preprocessor undefined-shift-check unsigned-char`,
);

export const vocabulary: Vocabulary = {
  title: 'CBMC',
  primitives,
  flags: [...engineFlags, ...flags],
  hasAllFlags: true,
  checkOptions: parseOptions,
  assumptions: /^__CPROVER_assume$/,
  assertions: /^(assert|__CPROVER_(assert|cover|precondition|postcondition|requires|ensures|loop_invariant))$/,
};
