import { assumedBy, describeAssumption } from '../core/model/assumptions';
import { groupBy } from '../core/model/collections';
import { titleOf } from '../core/model/harness';
import { byUrgency, countStatuses, labelOf, listedOf, placeOf, type Property, shownId } from '../core/model/property';
import { rootFailures, withTraces } from '../core/model/triage';
import { type Run, type Verdict, verdicts } from '../core/model/run';
import { formatCost } from '../core/model/units';
import { UserError } from '../core/model/user-error';
import type { OpenedRun } from '../core/run/results';
import type { Wishes } from '../debug-adapter/launch';
import { describeCoverage, describeTotal } from './coverage';
import { colours, place, plain } from './terminal';

const mostSymptoms = 6;

const styles: Record<Verdict, [mark: string, colour: (text: string) => string]> = {
  verified: ['✔', colours.green],
  failed: ['✘', colours.red],
  inconclusive: ['?', colours.yellow],
  error: ['!', colours.red],
  cancelled: ['-', colours.dim],
};

export function describeVerdict(run: Run): string {
  const [mark, colour] = styles[run.verdict];
  const facts = [
    place(run.harness),
    countStatuses(run.properties),
    run.isStored ? 'from the store' : formatCost({ ...run, ...run.usage }),
  ];
  return `${colour(mark)} ${colours.bold(plain(titleOf(run.harness)))} ${colour(run.verdict)}  ${colours.dim(facts.filter(Boolean).join(' · '))}`;
}

/**
 * What needs attention in a run.
 * @param open gives the run's traces, if the first is to be printed (or all, with `trace`)
 */
export async function describeRun(
  run: Run,
  open: (() => Promise<OpenedRun | undefined>) | undefined,
  { trace, small }: { trace?: boolean; small?: Wishes['small'] },
): Promise<string[]> {
  const listed = listedOf(run.properties).filter(
    (property) =>
      (property.status === 'uncovered' && !property.inLibrary) ||
      (property.status === 'unreachable' && property.kind === 'assertion'),
  );
  const opened = open && (trace || run.verdict === 'failed') ? await open().catch(asText) : undefined;
  const roots = rootFailures(run);
  const traced = roots.map(({ root }) => root).filter(({ hasTrace }) => hasTrace);
  const summaries =
    typeof opened === 'object' ? await (await import('./explain')).summariesOf(opened, traced, small) : {};
  const details = [
    ...(run.reason ? [plain(run.reason)] : []),
    ...(run.buildErrors ?? []).map(
      ({ location, message }) => `${place(location)}: ${colours.red('error')}: ${plain(message)}`,
    ),
    ...roots.flatMap(({ root, follows }) => [describeProperty(root, summaries[root.id]), ...describeSymptoms(follows)]),
    ...listed.sort(byUrgency).map((property) => describeProperty(property)),
    ...run.warnings
      .filter(({ message, location }) => message !== run.reason || location)
      .map(({ kind, message, location }) => {
        const pointer = kind === 'vacuous' ? 'nothing after this line is reached' : 'see above';
        const text = message === run.reason ? pointer : plain(message);
        return `${location ? `${place(location)}: ` : ''}${colours.yellow('warning')}: ${text} ${colours.dim(`[${kind}]`)}`;
      }),
    ...assumedBy(run).map((contract) => {
      const text = plain(describeAssumption(contract));
      const at = contract.location ? `${place(contract.location)}: ` : '';
      return contract.isProved === false ? `${at}${colours.yellow('unproved')}: ${text}` : colours.dim(`${at}${text}`);
    }),
    ...(run.notes ?? []).map((note) => colours.dim(plain(note))),
    ...describeJobs(run),
    ...describeBounds(run),
    ...describeCoverage(run.coverage),
    ...(typeof opened === 'object' ? await describeCounterexamples(run, opened, trace) : opened ? [opened] : []),
  ];
  return [...details.map((line) => line && `  ${line}`), ...(details.length > 0 ? [''] : [])];
}

function describeProperty(property: Property, description = labelOf(property)): string {
  const { id, status } = property;
  const location = property.inLibrary ? undefined : property.location;
  const colour = status === 'failed' ? colours.red : colours.yellow;
  return `${location ? `${place(location)}: ` : ''}${colour(status)}: ${plain(description)} ${colours.dim(`[${plain(shownId(id))}]`)}`;
}

/** One row for each line, as a bad pointer fails many checks at once. */
function describeSymptoms(follows: readonly Property[]): string[] {
  const lines = [...groupBy(follows, (property) => place(placeOf(property) ?? {}))];
  const rest = lines.slice(mostSymptoms).flatMap(([, own]) => own).length;
  const rows = lines.slice(0, mostSymptoms).map(([at, own]) => {
    const [first] = own as [Property];
    const more = own.length > 1 ? ` and ${own.length - 1} more` : '';
    return `${at && `${at}: `}follows: ${plain(labelOf(first))} [${plain(shownId(first.id))}]${more}`;
  });
  return [...rows, ...(rest > 0 ? [`and ${rest} more that follow, which --json lists`] : [])].map(
    (row) => `  ${colours.dim(row)}`,
  );
}

/** The steps of the build are of no interest while they pass. */
function describeJobs({ jobs = [] }: Run): string[] {
  return jobs
    .filter(({ stage, outcome }) => outcome !== 'not run' && (stage === 'test' || outcome !== 'passed'))
    .map((job) =>
      colours.dim(`${plain(job.description)}: ${[job.outcome, formatCost(job)].filter(Boolean).join(' · ')}`),
    );
}

function describeBounds({ bounds }: Run): string[] {
  if (bounds?.isFound && bounds.isEnough) return [`bounds found: // proofscope: ${plain(bounds.args.join(' '))}`];
  return bounds && !bounds.isFound && !bounds.isEnough ? ['--search-bounds looks for bounds that are enough.'] : [];
}

/** The verdict stands even if its trace cannot be read. */
function asText(error: unknown): string {
  if (error instanceof UserError) return plain(error.message);
  throw error;
}

async function describeCounterexamples(run: Run, opened: OpenedRun, all = false): Promise<string[]> {
  const { describeCause, describeCounterexample } = await import('./counterexample');
  const lines: string[] = [];
  for (const property of withTraces(run).slice(0, all ? undefined : 1))
    lines.push(
      '',
      ...(await (all ? describeCounterexample(opened, property, true) : describeCause(opened, property)).catch(
        (error: unknown) => [asText(error)],
      )),
    );
  return lines;
}

export function summarise(runs: readonly Run[]): string[] {
  const counts = verdicts.flatMap((verdict) => {
    const count = runs.filter((run) => run.verdict === verdict).length;
    return count > 0 ? styles[verdict][1](`${count} ${verdict}`) : [];
  });
  return [
    ...describeTotal(runs),
    `${runs.length} ${runs.length === 1 ? 'proof' : 'proofs'}${counts.length > 0 ? ': ' : ''}${counts.join(', ')}`,
  ];
}
