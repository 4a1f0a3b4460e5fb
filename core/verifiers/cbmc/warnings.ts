import { type CbmcOutput, isOfJava, type Message } from '../../formats/cbmc-output';
import { isBuiltIn, placeName, type RecordedLocation } from '../../model/location';
import type { Warning } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import type { Omission } from '../verdict';

/** These are about the solver's own means, or the verdict has a rule of its own for them. */
const accountedFor = new RegExp(
  [
    'no body for function',
    'Use --unwinding-assertions',
    'Depth-bounded',
    'Complexity-limited|\\[symex-complexity\\]',
    // It drops nothing that its unwinding assertions do not tell of.
    '--partial-loops',
    // An empty loop that never ends leads to no failure.
    'generated for self-loop',
    // A loop that the bound was meant for still has its unwinding assertion.
    'provided with unwindset',
    // It is the size of an array without bounds, such as the older contracts keep for `is_fresh`.
    '^warning: ignoring infinity',
    'already has an initial value',
    'Shadow memory: (mux size|value set contains)',
    'limit ignored|solver time limit|solver-stats',
    // Such a function gives any value, and it is usual to leave it undeclared where that is an `int`.
    "function '(nondet_u?int|assert|__CPROVER_\\w+)' is not declared",
  ].join('|'),
);

/** With these, what was verified is not what the source says. */
const unmodelled =
  /^Shadow memory: cannot|unimplemented format specifier|may be unsound|recursion is ignored|is ignored$|ignoring specification of underlying type|Linking library function|inconsistent abstract type/;

const shownAtMost = 5;

export const ignoresQuantifier = ({ warnings }: CbmcOutput): boolean =>
  warnings.some(({ text }) => /^warning: ignoring (forall|exists)\b/.test(text));

/** What CBMC's warnings mean for its verdict. One that is not known to be harmless is passed on. */
export async function warningsIn(
  output: CbmcOutput,
  locator: SourceLocator,
): Promise<{ omissions: Omission[]; others: Warning[] }> {
  const [omissions, others] = [new Map<string, Omission>(), new Map<string, Warning>()];
  for (const { text, location: given } of output.warnings.filter(({ text }) => !accountedFor.test(text))) {
    const recorded = given ?? locationInTree(text);
    const location = await locator.localise(recorded);
    const place = location && !isBuiltIn(location.file) ? ` at ${placeName(location)}` : '';
    const said = `${output.program ?? 'CBMC'} warns${place}: ${summaryOf(text)}.`;
    const omission =
      ignoredBySolver({ text }, place) ?? (unmodelled.test(text) && { kind: 'unsupported', message: said });
    if (omission) omissions.set(omission.message, { ...omission, location, function: recorded?.function });
    else if (!isOfJava(output) && !isBuiltIn(location?.file ?? ''))
      others.set(said, { kind: 'verifier', message: said, location });
  }
  const more = others.size - shownAtMost;
  const rest =
    more > 0 ? [{ kind: 'verifier', message: `There are ${more} more warnings in the verifier's output.` }] : [];
  return { omissions: [...omissions.values()], others: [...[...others.values()].slice(0, shownAtMost), ...rest] };
}

/** Those among what a step of a build has written to standard error. */
export function omissionsOfStep(title: string, said: string): Omission[] {
  const all = said.match(/^.*(analysis may be unsound|recursion is ignored).*/gm) ?? [];
  // `--dfcc` doubts each kind of statement whose writes it cannot check. These make none.
  const lines = new Set(all.filter((line) => !/statement type '(printf|fence|input|output)'/.test(line)));
  return [...lines].map((line) => ({ kind: 'unsupported', message: `The step "${title}" warns: ${summaryOf(line)}.` }));
}

/** The SAT back end lets an expression that it cannot translate have any value. */
function ignoredBySolver({ text }: Message, place: string): Warning | undefined {
  const operator = /^warning: ignoring (\S+)/.exec(text)?.[1];
  if (!operator) return undefined;
  const effect = 'so a failure may be false and an assumption void';
  return /^(forall|exists)$/.test(operator)
    ? {
        kind: 'quantifier',
        message: `The SAT solver ignores the quantifier${place}, whose bounds are not constant, ${effect}. Give it constant bounds, or solve with --z3 or --cvc5.`,
      }
    : { kind: 'unsupported', message: `The solver ignores the operation ${operator}${place}, ${effect}.` };
}

/** Such a warning has the whole tree of the expression, and its place in that. */
function locationInTree(text: string): RecordedLocation | undefined {
  const [, parts = ''] =
    /\* #source_location: ?\n((?:\s+\* (?:file|line|column|function|working_directory): .*\n?)+)/.exec(text) ?? [];
  const part = (name: string): string | undefined => new RegExp(`\\* ${name}: (.+)`).exec(parts)?.[1];
  const [file, line] = [part('file'), Number(part('line'))];
  return file && line ? { file, line, function: part('function'), directory: part('working_directory') } : undefined;
}

const summaryOf = (text: string): string =>
  text
    .replace(/^(\*+ )?warning: /i, '')
    .replace(/\. See https?:\S+/, '')
    .replace(/\s+/g, ' ')
    .trim()
    .replace(/^(.{200}).+/, '$1…')
    .replace(/\.$/, '');
