import { UserError } from '../../model/user-error';

/** An option of CBMC's or JBMC's: a flag, a flag with its value, or, with no flag, a source file. */
export interface Option {
  flag?: string;
  value?: string;
}

const repeatable = new Set([
  ...['-I', '-D', '--include', '--property', '--unwindset', '--error-label', '--cover'],
  ...['--context-exclude', '--context-include', '--java-load-class', '--java-no-load-class'],
  ...['--lazy-methods-extra-entry-point', '--string-input-value'],
]);
const takesValue = new Set([
  ...repeatable,
  ...`arch claim depth dump-smt-formula export-symex-ready-goto external-sat-solver external-smt2-solver function graphml-witness
  incremental-loop incremental-smt2-solver max-field-sensitivity-array-size max-node-refinement
  max-nondet-string-length max-nondet-tree-depth min-null-tree-depth mm object-bits os outfile paths sat-solver
  symex-complexity-failed-child-loops-limit symex-complexity-limit symex-coverage-report slice-by-trace timestamp unwind
  unwind-max unwind-min verbosity write-solver-stats-to
  classpath cp gb jar main-class java-assume-inputs-interval java-cp-include-files
  java-max-vla-length max-nondet-array-length static-values`
    .split(/\s+/)
    .map((name) => `--${name}`),
]);

/** These choose the form of the output, which has to be the one that is read. */
const overridden = new Set(['--xml-ui', '--json-ui', '--trace', '--compact-trace', '--stack-trace', '--trace-hex']);
const refused = new Map([
  ['--function', 'the harness is the entry point; use "Verify this function" or --harness for another'],
]);

/** Of each group, CBMC takes one by a rank of its own, whatever their order. */
const alternatives = [
  /^--(16|32|64|I?LP32|(I|L)?LP64)$/,
  /^--(little|big)-endian$/,
  /^--c(89|99|11|17|23)$/,
  /^--cpp(98|03|11)$/,
  /^--round-to-/,
];

export function parseOptions(words: readonly string[]): Option[] {
  const options: Option[] = [];
  const rest = words.flatMap(
    (word) =>
      /^(?:(-[ID])(.+)|(--[\w-]+)=(.*))$/s.exec(word)?.slice(1).filter(Boolean) ??
      word.replace(/^-(cp|classpath)$/, '--classpath'),
  );
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (refused.has(word)) throw new UserError(`Remove ${word} from the options: ${refused.get(word)}.`);
    if (!word.startsWith('-')) options.push({ value: word });
    else if (takesValue.has(word)) options.push({ flag: word, value: valueFor(word, rest.shift()) });
    else if (!overridden.has(word)) options.push({ flag: word });
  }
  return options;
}

function valueFor(flag: string, value: string | undefined): string {
  if (value === undefined || value.startsWith('--')) throw new UserError(`The option ${flag} needs a value. Add one.`);
  if (flag === '--cover' && !/^(branch(es)?|decisions?|conditions?|mcdc|cover)$/.test(value))
    throw new UserError(
      `Remove --cover ${value} from the options. Use "proofscope run --coverage" for lines, or a criterion such as branch or mcdc.`,
    );
  // CBMC reads a bound that is not a number as 0, or crashes.
  if (/^--(unwind|depth|object-bits)$/.test(flag) && !/^\d+$/.test(value)) {
    throw new UserError(`The option ${flag} needs a whole number, not "${value}". Correct it.`);
  }
  return value;
}

/** A later option replaces an earlier one that sets the same thing, as `--no-x` does `--x`. */
export function mergeOptions(options: readonly Option[]): Option[] {
  const merged = new Map<string, Option>();
  for (const option of options) merged.set(subjectOf(option), option);
  return [...merged.values()];
}

function subjectOf({ flag, value = '' }: Option): string {
  if (flag === '-D') return `-D ${value.split('=')[0]}`;
  if (!flag || repeatable.has(flag)) return `${flag ?? ''} ${value}`;
  return alternatives.find((group) => group.test(flag))?.source ?? flag.replace(/^--no-/, '--');
}

export function toArgs(options: readonly Option[]): string[] {
  return options.flatMap(({ flag, value }) => [flag, value]).filter((word) => word !== undefined);
}

export const isSource = (file: string): boolean => /\.(c|h|cc|cp|cpp|cxx|c\+\+|hpp|i)$/i.test(file);
export const isPath = ({ flag }: Option): boolean => !flag || flag === '-I' || flag === '--include';
export const has = (options: readonly Option[], ...flags: string[]): boolean =>
  options.some(({ flag }) => flags.includes(flag ?? ''));
export const without = (options: readonly Option[], ...flags: string[]): Option[] =>
  options.filter(({ flag }) => !flags.includes(flag ?? ''));
