import type { CbmcResult } from '../../formats/cbmc-output';
import type { Outcome } from '../../model/run';
import { withoutComments } from '../../source/java/methods';
import { has, type Option, toArgs } from '../cbmc/options';
import { boundUnchecked, type Omission, warned } from '../verdict';
import { omission } from './omissions';
import type { JavaPlan } from './plan';

// The options of JBMC's own with which a pass says less.

const narrowing =
  /^--(java-assume-inputs-.*|max-nondet-string-length|string-(printable|non-empty|input-value)|static-values)$/;

const caveats: [flag: string, kind: string, effect: string][] = [
  ['--disable-uncaught-exception-check', 'checks-off', 'an execution that ends with an exception passes'],
  ['--java-lift-clinit-calls', 'verifier', 'classes are initialised in another order than on a JVM'],
];

export function withWeakeningOptions(outcome: Outcome, options: readonly Option[]): Outcome {
  if (outcome.verdict !== 'verified') return outcome;
  const narrowed = toArgs(options.filter(({ flag = '' }) => narrowing.test(flag))).join(' ');
  const message = `The proof is only for the inputs that ${narrowed} leaves. Run without that for all of them.`;
  const told = [
    ...(narrowed ? [{ kind: 'bounded-inputs', message }] : []),
    ...caveats
      .filter(([flag]) => has(options, flag))
      .map(([flag, kind, effect]) => ({
        kind,
        message: `With ${flag}, ${effect}. Run without it to have that checked.`,
      })),
  ].reduce(warned, outcome);
  // It assumes the limit at each `new` of an array, and 0 sets none.
  const limit = options.find(({ flag, value }) => flag === '--java-max-vla-length' && Number(value) !== 0);
  return limit ? boundUnchecked(told, toArgs([limit]).join(' ')) : told;
}

/**
 * With `--throw-assertion-error`, an assertion is checked only by the error that it lets out of the harness.
 * @param failures those that fail without the flag, if that has been tried
 */
export function lostAssertions(plan: JavaPlan, failures: readonly CbmcResult[] | undefined): Omission[] {
  const { options, own } = plan;
  if (!has(options, '--throw-assertion-error')) return [];
  const advice = 'Run without --throw-assertion-error.';
  if (failures)
    return failures.map(({ id, location }) =>
      omission(
        'assertion',
        id.replace(/\.assertion\.\d+$/, ''),
        location,
        plan,
        (at) => `The assertion ${at} can fail, but its error is caught or ignored. ${advice}`,
      ),
    );
  const mayCatch = own.some(({ text }) => /\b(catch|finally)\b/.test(withoutComments(text)));
  return mayCatch || has(options, '--disable-uncaught-exception-check')
    ? [{ kind: 'assertion', message: `The error of an assertion that fails may be caught or ignored. ${advice}` }]
    : [];
}
