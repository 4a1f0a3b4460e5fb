import { resolve } from 'node:path';
import which from 'which';
import { UserError } from '../../model/user-error';
import type { Job } from '../verifier';
import { has, type Option } from './options';
import type { Plan } from './tool';

const named = new Map([
  ['--z3', 'z3'],
  ['--cvc4', 'cvc4'],
  ['--cvc5', 'cvc5'],
  ['--bitwuzla', 'bitwuzla'],
  ['--boolector', 'boolector'],
  ['--yices', 'yices-smt2'],
  ['--mathsat', 'mathsat'],
]);
const given = ['--external-sat-solver', '--external-smt2-solver', '--incremental-smt2-solver'];

/** Without its solver, CBMC works through the whole program and then blames the solver's answer. */
export async function checkSolver({ options, cwd, isKit }: Plan, job: Job): Promise<void> {
  // Behind a launcher it is on another machine.
  if (job.options.launcher?.length) return;
  const isReplaced = options.some(({ flag }) => flag === '--external-smt2-solver');
  for (const { flag = '', value = '' } of options) {
    const own = flag === '--incremental-smt2-solver' ? value.trim().split(' ')[0] : value;
    const program = given.includes(flag) ? own : isReplaced ? undefined : named.get(flag);
    if (!program || (await which(/[\\/]/.test(program) ? resolve(cwd, program) : program, { nothrow: true }))) continue;
    const variable = flag === '--external-sat-solver' ? 'EXTERNAL_SAT_SOLVER' : undefined;
    const override =
      isKit && variable
        ? `use CBMC's own solver with "make": { "${variable}": "", "USE_${variable}": "" } in proofscope.json`
        : `remove ${flag} from the options${isKit ? ' with "make" in proofscope.json' : ''}`;
    throw new UserError(`The solver ${program} was not found. Install it, or ${override}.`);
  }
}

/** The flag of an installed solver that knows quantifiers, unless the user has chosen a solver. */
export async function solverForQuantifiers(options: readonly Option[], job: Job): Promise<string | undefined> {
  const isChosen = has(options, ...named.keys(), ...given, '--smt2', '--sat-solver', '--refine', '--cprover-smt2');
  for (const flag of isChosen || job.options.launcher?.length ? [] : ['--z3', '--cvc5'])
    if (await which(named.get(flag) ?? '', { nothrow: true })) return flag;
  return undefined;
}
