import { parseWarnings } from '../../formats/kani/diagnostics';
import type { HarnessReport } from '../../formats/kani/report';
import type { Warning } from '../../model/run';
import type { Omission } from '../verdict';

export interface Doubts {
  /** These leave nothing proved. */
  omissions: Omission[];
  warnings: Warning[];
}

/** Reaching an unsupported construct fails a check. The rest are Cargo's, or about the command line. */
const harmless =
  /^Found the following unsupported constructs|^\d+ warnings? emitted|generated \d+ warnings?|deprecated|^unused |^(virtual )?workspace|^profiles for|^no edition set|^Kani could not produce a concrete playback|^Use --unwinding-assertions|^A Rust construct that is not/;

/** The compiler's warnings are about all the harnesses that it has compiled, and CBMC's about one. */
export function doubtsIn({ lines, compilerLines = [] }: HarnessReport): Doubts {
  // From there on, a message of the user's can look like anything.
  const results = lines.findIndex((line) => line === 'RESULTS:' || line === 'VERIFICATION RESULT:');
  const said = parseWarnings([...compilerLines, '', ...lines.slice(0, results < 0 ? undefined : results)]);
  const doubts: Doubts = { omissions: [], warnings: [] };
  for (const [headline, items] of new Map(said.map((one) => [one.headline, one.items]))) {
    const omission = omissionFor(headline);
    if (omission) doubts.omissions.push(omission);
    else if (headline.startsWith('Kani currently does not support concurrency'))
      doubts.warnings.push(sequential(items));
    else if (!harmless.test(headline))
      doubts.warnings.push({ kind: 'verifier', message: `Kani warns: ${headline.replace(/[.:]$/, '')}.` });
  }
  const isRefused = lines.some((line) => line.startsWith('error: the solver backend does not support quantifiers'));
  if (isRefused && !doubts.omissions.includes(quantifier)) doubts.omissions.push(quantifier);
  return { ...doubts, omissions: [...new Set(doubts.omissions)] };
}

const quantifier: Omission = {
  kind: 'quantifier',
  message:
    'The SAT solver ignores a quantifier whose bounds are not constant. Make them constant, or use #[kani::solver(z3)].',
};

function omissionFor(headline: string): Omission | undefined {
  const crate = /^Ignoring global ASM in crate (\S+?)\.( |$)/.exec(headline)?.[1];
  if (crate)
    return {
      kind: 'assembly',
      message: `Kani ignores the global_asm! in the crate ${crate}. Put it behind #[cfg(not(kani))], with a model in its place.`,
    };
  const ignored = /^ignoring (\w+)$/.exec(headline)?.[1];
  if (ignored === 'forall' || ignored === 'exists') return quantifier;
  if (ignored)
    return {
      kind: 'unsupported',
      message: `The solver ignores an expression of the kind ${ignored}. Try another solver.`,
    };
  const callee = /^no body for (?:function|callee) '?([^\s']+)/.exec(headline)?.[1];
  const message = `${callee} has no body, so it does nothing and may return anything. Give it a stub.`;
  return callee ? { kind: 'missing-body', message, function: callee } : undefined;
}

/** That is exact for one thread, and the start of another fails a check. */
const sequential = (constructs: readonly string[]): Warning => ({
  kind: 'concurrency',
  message: `The proof is for one thread: Kani takes ${constructs.join(', ') || 'atomics and thread-locals'} as sequential, here or in a harness compiled with this one.`,
});

const checksOff = new Map([
  ['--no-default-checks', 'memory safety, overflow and calls of undefined functions are'],
  ['--no-memory-safety-checks', 'dereferences and bounds are'],
  ['--no-overflow-checks', "CBMC's overflows and divisions by zero are"],
  ['--no-undefined-function-checks', 'calls of undefined functions are'],
]);

/** Kani says nothing of the checks that its flags turn off. */
export function doubtsOfFlags(flags: readonly string[]): Doubts {
  const message = "With --no-assert-contracts, the callees' contracts are not checked. Run without it for a proof.";
  return {
    omissions: flags.includes('--no-assert-contracts') ? [{ kind: 'contract', message }] : [],
    warnings: [...checksOff]
      .filter(([flag]) => flags.includes(flag))
      .map(([flag, what]) => ({
        kind: 'checks-off',
        message: `With ${flag}, ${what} not checked. Run without it to have them checked.`,
      })),
  };
}
