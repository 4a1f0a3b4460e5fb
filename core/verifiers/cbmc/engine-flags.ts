import { flagsFrom } from '../../model/authoring';

/** Those that CBMC and JBMC share. */
export const engineFlags = flagsFrom(
  [
    ['--unwind N', 'Unwind each loop and recursion N times. A loop of K rounds needs K + 1.'],
    ['--unwindset LOOP:N', 'Give single loops their own bounds, separated by commas. Show Loops has their names.'],
    ['--depth N', 'Drop executions of more than N steps. Nothing is proved then.'],
    ['--no-unwinding-assertions', 'Drop executions beyond the bounds unchecked. Nothing is proved then.'],
    ['--property ID', 'Check only this property.'],
    ['--stop-on-fail', 'End at the first counterexample.'],
    ['--object-bits N', 'Allow 2 to the power of N objects.'],
    ['--nondet-static', 'Let static variables begin with any value.'],
    ['--max-nondet-tree-depth N', 'How deep the objects are that are made up for parameters.'],
    ['--sat-solver NAME', 'Use a built-in SAT solver, such as cadical or minisat2.'],
    ['--external-sat-solver PROGRAM', 'Hand the formula to this SAT solver.'],
    ['--incremental-smt2-solver COMMAND', 'Talk to this SMT solver, such as "z3 -smt2 -in".'],
    ['--z3', 'Solve with Z3.'],
    ['--cvc5', 'Solve with cvc5.'],
    ['--bitwuzla', 'Solve with Bitwuzla.'],
  ],
  `16 32 64 ILP32 ILP64 LLP64 LP32 LP64 arch arrays-uf-always arrays-uf-never beautify boolector compact-trace
  cprover-smt2 cvc3 cvc4 dimacs document-subgoals drop-unused-functions dump-smt-formula external-smt2-solver flush fpa
  full-slice function graphml-witness i386-linux i386-macos i386-win32 ignore-properties-before-unwind-min
  incremental-loop json-interface json-ui list-goto-functions localize-faults mathsat max-field-sensitivity-array-size
  max-node-refinement no-array-field-sensitivity no-assertions no-assumptions no-propagation no-sat-preprocessor
  no-self-loops-to-assumptions no-simplify no-simplify-if outfile partial-loops paths ppc-macos preprocess program-only
  reachability-slice reachability-slice-fb refine refine-arithmetic refine-arrays show-byte-ops show-goto-functions
  show-goto-symex-steps show-loops show-parse-tree show-points-to-sets show-properties show-symbol-table
  show-symex-strategies show-vcc slice-formula smt1 smt2 stack-trace string-printable symex-cache-dereferences
  symex-complexity-failed-child-loops-limit symex-complexity-limit symex-coverage-report timestamp trace trace-hex
  trace-json-extended trace-show-code trace-show-function-calls unwind-max unwind-min unwinding-assertions
  validate-goto-model validate-ssa-equation verbosity version win32 winx64 write-solver-stats-to xml-interface xml-ui yices`,
);
