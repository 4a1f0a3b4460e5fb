import { ensureJbmc, ensureOldCbmc } from './cbmc.mjs';
import { requireSystemProgram } from './debian.mjs';
import { messageOf } from './shell.mjs';
import { ensureStarterKit } from './starter-kit.mjs';

/** @type {[what: string, install: () => unknown][]} */
const tools = [
  [
    'proofs of the starter kit',
    () => [
      requireSystemProgram(['make'], 'make'),
      requireSystemProgram(['ctags'], 'universal-ctags'),
      ensureStarterKit(),
    ],
  ],
  ['CBMC 5', ensureOldCbmc],
  ['Java', ensureJbmc],
  ['compile_commands.json from CMake', () => requireSystemProgram(['cmake'], 'cmake')],
  ['the SMT back ends', () => [requireSystemProgram(['z3'], 'z3'), requireSystemProgram(['cvc5'], 'cvc5')]],
  ['that genhtml reads the LCOV export', () => requireSystemProgram(['genhtml'], 'lcov')],
];

/** Installs what only the tests need, and gives what cannot be tested for want of it. */
export function ensureTestTools() {
  return tools.flatMap(([what, install]) => {
    try {
      install();
      return [];
    } catch (error) {
      return { what, why: messageOf(error) };
    }
  });
}
