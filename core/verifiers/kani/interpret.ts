import type { Check } from '../../formats/kani/checks';
import type { HarnessReport } from '../../formats/kani/report';
import type { Location, RecordedLocation } from '../../model/location';
import type { Property, PropertyKind, PropertyStatus } from '../../model/property';
import type { Outcome } from '../../model/run';
import { isLibraryFile } from '../../source/rust/library';
import {
  boundUnchecked,
  doubted,
  judge,
  reachabilityUnchecked,
  undecided,
  vacuous,
  warned,
  withOmissions,
} from '../verdict';
import { contractUsesOf, uncheckedContracts, unreachedPostcondition } from './contracts';
import type { KaniFunction } from './harnesses';
import { firstCutOff, reachOf } from './vacuity';
import { doubtsIn, doubtsOfFlags } from './warnings';

/** What is known of a harness apart from its results. */
export interface Subject {
  file?: string;
  definition?: KaniFunction;
  /** The texts of its crate's files. */
  texts?: readonly string[];
  /** Kani's flags, if it was run here. */
  flags?: readonly string[];
  /** Missing for saved output, which has no project. */
  mayGoUnchecked?: (name: string) => boolean;
  localise(location: RecordedLocation): Promise<Location | undefined>;
}

const statuses = new Map<string, PropertyStatus>([
  ['SUCCESS', 'proved'],
  ['FAILURE', 'failed'],
  ['UNREACHABLE', 'unreachable'],
  ['SATISFIED', 'covered'],
  ['UNSATISFIABLE', 'uncovered'],
]);

/** The compiler's own checks have the class of assertions too. */
const compilerCheck = /^(attempt to |index out of bounds|misaligned pointer|null pointer dereference)/;

export const classOf = (id: string): string => /(?:^|\.)([\w-]+)\.\d+$/.exec(id)?.[1] ?? '';

function kindOf({ name, description }: Check, inLibrary: boolean): PropertyKind {
  if (/^(unwind|recursion)$/.test(classOf(name))) return 'unwinding';
  return /^(assertion|cover|failure)$/.test(classOf(name)) && !inLibrary && !compilerCheck.test(description)
    ? 'assertion'
    : 'check';
}

async function toProperty(check: Check, subject: Subject): Promise<Property> {
  const { name, description, status, location } = check;
  const inLibrary = !location || isLibraryFile(location.file);
  return {
    id: name,
    description,
    kind: kindOf(check, inLibrary),
    status: statuses.get(status) ?? 'unknown',
    hasTrace: false,
    location:
      location &&
      (inLibrary
        ? { file: location.file, line: location.line, function: location.function }
        : await subject.localise(location)),
    inLibrary: inLibrary || undefined,
  };
}

export async function interpretReport(report: HarnessReport, subject: Subject): Promise<Outcome> {
  const { definition, texts = [], flags = [], mayGoUnchecked } = subject;
  const contracts = contractUsesOf(definition);
  const outcome = { ...(await judgeChecks(report, subject)), ...(contracts.length > 0 && { contracts }) };
  if (!report.verdict) return outcome;
  const doubts = [doubtsIn(report), doubtsOfFlags(flags)];
  const isPass = outcome.verdict === 'verified';
  const omissions = [
    ...doubts.flatMap((some) => some.omissions),
    ...(isPass ? await uncheckedContracts(outcome.properties, definition, texts) : []),
  ];
  const told = doubts.flatMap(({ warnings }) => warnings).reduce(warned, outcome);
  return mayGoUnchecked
    ? withOmissions(told, omissions, mayGoUnchecked)
    : omissions.reduce((sofar, { kind, message, location }) => doubted(sofar, { kind, message, location }), told);
}

async function judgeChecks(report: HarnessReport, subject: Subject): Promise<Outcome> {
  const { checks, verdict, totals, lines } = report;
  const says = (pattern: RegExp): boolean => lines.some((line) => pattern.test(line));
  // Only a harness that should panic has a remark.
  const shouldPanic = !!verdict?.remark.includes('panic');
  const isExpected = ({ id, status }: Property): boolean =>
    shouldPanic && status === 'failed' && /^(assertion|failure)$/.test(classOf(id));
  const properties = (await Promise.all(checks.map((check) => toProperty(check, subject)))).map((property) =>
    isExpected(property) ? { ...property, expected: true } : property,
  );
  let outcome = judge(properties);
  if (totals && (totals.all > 0 || says(/cover properties satisfied/)))
    outcome = warned(
      { ...outcome, warnings: [] },
      { kind: 'terse', message: 'Terse output lists only the checks that fail.' },
    );

  if (!verdict) return undecided({ ...outcome, warnings: [] }, whyUnfinished(says));
  if (outcome.verdict === 'verified' && !verdict.isSuccess) {
    if (shouldPanic)
      return {
        ...outcome,
        verdict: 'failed',
        reason: 'The harness should panic, but no run of it does.',
        warnings: [],
      };
    // Newer versions fail a harness for what they have ignored.
    const [ignored] = doubtsIn(report).omissions.filter(({ kind }) => kind === 'quantifier');
    return undecided(
      outcome,
      ignored?.message ?? "Kani's verdict is FAILED, though it names no failed check. Run the proof again.",
    );
  }
  if (says(/WARNING: Use --unwinding-assertions/)) return boundUnchecked(outcome, '--no-unwinding-checks');
  if (outcome.verdict !== 'verified' || shouldPanic) return outcome;
  if (totals) return totals.all > 0 && totals.unreachable === totals.all ? vacuous(outcome, undefined) : outcome;
  const cutOff =
    unreachedPostcondition(properties, subject.definition) ?? firstCutOff(properties, subject.file, subject.definition);
  if (cutOff) return vacuous(outcome, cutOff.location);
  const reach = reachOf(properties, subject.file, subject.definition);
  if (reach === 'in doubt')
    return reachabilityUnchecked(
      outcome,
      'no assertion is, and Kani does not tell whether the harness comes to its end',
    );
  return reach === 'nothing' ? vacuous(outcome, undefined) : outcome;
}

function whyUnfinished(says: (pattern: RegExp) => boolean): string {
  if (says(/^CBMC timed out/))
    return 'Kani timed out. Bound the loops with #[kani::unwind], or raise --harness-timeout.';
  if (says(/^CBMC appears to have run out of memory|out of memory|bad_alloc/i))
    return 'CBMC ran out of memory. Lower the unwinding bound or the sizes in the harness.';
  return "Kani's output is incomplete: it has no verdict that agrees with its checks. Run the proof again.";
}
