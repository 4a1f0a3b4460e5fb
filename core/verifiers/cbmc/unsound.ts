import type { Outcome } from '../../model/run';
import { boundUnchecked, partlyChecked, warned } from '../verdict';
import { has, type Option } from './options';

export const slicing = ['--slice-formula', '--full-slice'];

/** Some options make CBMC pass without saying that it skipped part of the program. */
export function withUnsoundOptions(outcome: Outcome, options: readonly Option[]): Outcome {
  if (has(options, ...slicing) && outcome.properties.some(({ hasTrace }) => hasTrace)) {
    outcome = warned(outcome, { kind: 'sliced', message: 'Counterexamples are partial, as the formula was sliced.' });
  }
  const partial = ['--property', '--claim', '--no-assertions', '--assert-to-assume'].find((one) => has(options, one));
  if (partial) outcome = partlyChecked(outcome, partial);
  const cutsLoops =
    has(options, '--unwind', '--unwindset', '--unwind-max') && has(options, '--no-unwinding-assertions');
  const flag = cutsLoops
    ? '--no-unwinding-assertions'
    : ['--depth', '--symex-complexity-limit'].find((f) => has(options, f));
  return flag ? boundUnchecked(outcome, flag) : outcome;
}
