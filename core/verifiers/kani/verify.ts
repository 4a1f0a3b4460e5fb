import { writeFile } from 'node:fs/promises';
import { parseErrors } from '../../formats/kani/diagnostics';
import type { HarnessReport } from '../../formats/kani/report';
import { usageIn } from '../../formats/statistics';
import { type Outcome, withoutProperties } from '../../model/run';
import { messageOf, UserError } from '../../model/user-error';
import { triaged } from '../triage/evidence';
import { boundUnchecked, partlyChecked, reachabilityUnchecked, warned } from '../verdict';
import type { Job } from '../verifier';
import { from, interpretFailure } from './failures';
import { hasAttribute } from './harnesses';
import { interpretReport } from './interpret';
import type { Member } from './invocation';
import { pathIn, plan as planRun, type Plan } from './plan';
import { Session } from './session';
import { TraceFetcher, wantsTrace } from './traces';

export async function verify(job: Job): Promise<Outcome> {
  const plan = await planRun(job.harness, job);
  job.dependOn(plan.inputs);
  const member = { job, plan };
  const session = await Session.join(member);
  try {
    const answer = await session.answerFor(member);
    job.signal.throwIfAborted();
    await writeFile(job.scratchFile('kani.txt'), (answer.report ?? answer).lines.join('\n'));
    if (!answer.report && answer.namesake)
      return withoutProperties(
        'error',
        `Kani compiled another harness of this name, at ${answer.namesake.file}:${answer.namesake.line}. If this one is behind a feature, add "// proofscope: --features NAME" above it.`,
      );
    if (!answer.report) return await interpretFailure(answer.lines, from(plan.directory), answer.exit);

    let outcome = { ...(await interpret(answer.report, member)), directory: plan.directory, coverage: answer.coverage };
    if (job.options.coverage && !answer.coverage && answer.report.verdict)
      outcome = {
        ...outcome,
        ...warned(outcome, {
          kind: 'no-coverage',
          message: 'Kani wrote no coverage. Run its logged command to see why.',
        }),
      };
    outcome = await triaged(outcome, job.harness.name);
    return outcome.properties.some(wantsTrace) && answer.report.verdict
      ? await withTraces(outcome, member, session)
      : outcome;
  } finally {
    await session.leave(member);
  }
}

async function interpret(report: HarnessReport, { job, plan }: Member): Promise<Outcome> {
  const crash = report.verdict ? undefined : crashIn(report);
  if (crash)
    return withoutProperties('error', `${crash.replace(/\.$/, '')}. Run the logged command in a terminal to see more.`);
  const outcome = await interpretReport(report, {
    file: job.harness.file,
    definition: plan.definition,
    texts: [...plan.inputs.values()],
    flags: flagsOf(plan),
    mayGoUnchecked: job.project.mayGoUnchecked,
    localise: ({ file, line, function: name }) => Promise.resolve({ file: pathIn(plan, file), line, function: name }),
  });
  return {
    ...withUnsoundOptions(outcome, plan),
    usage: usageIn(report.lines),
    canPlayBack: outcome.verdict === 'failed' || undefined,
  };
}

/** A time-out and a lack of memory leave a proof open. Anything else that ends CBMC is an error. */
function crashIn({ lines }: HarnessReport): string | undefined {
  if (lines.some((line) => /^CBMC timed out|out of memory|bad_alloc/i.test(line))) return undefined;
  const said = parseErrors(lines)[0]?.message ?? lines.find((line) => /^CBMC failed|panicked at/.test(line));
  return said && `Kani stopped with an error: ${said}`;
}

/** With those that Kani takes from the manifest of the folder that it starts in. */
function flagsOf({ kani, cbmc, crate, cwd }: Plan): string[] {
  const manifest = [crate.cargo?.manifest, crate.cargo?.workspace].find((one) => one?.folder === cwd);
  return [...kani, ...cbmc, ...(manifest?.kaniFlags ?? [])];
}

function withUnsoundOptions(outcome: Outcome, plan: Plan): Outcome {
  const [flags, { definition }] = [flagsOf(plan), plan];
  const partial = flags.find((word) => /^--(prove-safety-only|property|no-assertions|assert-to-assume)$/.test(word));
  if (partial && outcome.verdict === 'verified') return partlyChecked(outcome, partial);
  const isBounded =
    (definition && hasAttribute(definition, 'unwind')) ||
    flags.some((word) => /^--(default-)?unwind(set)?$/.test(word));
  const unchecked = flags.find(
    (word) =>
      /^--(depth|symex-complexity-limit)$/.test(word) ||
      (isBounded && /^--no-(unwinding-(checks|assertions)|default-checks)$/.test(word)),
  );
  if (unchecked && !outcome.warnings.some(({ kind }) => kind === 'unchecked-bound'))
    return boundUnchecked(outcome, unchecked);
  return flags.includes('--no-assertion-reach-checks')
    ? reachabilityUnchecked(outcome, 'the check for that is turned off')
    : outcome;
}

/** The verdict is shown at once, and stands whatever becomes of its traces. */
async function withTraces(outcome: Outcome, member: Member, session: Session): Promise<Outcome> {
  const { job } = member;
  let { properties } = outcome;
  const without = (cause: string): Outcome =>
    warned(
      { ...outcome, properties },
      { kind: 'no-trace', message: `Not every trace could be fetched: ${cause.replace(/\.$/, '')}.` },
    );
  const publish = (): void => job.publish({ ...outcome, properties }, { activity: 'fetching traces', isFinal: true });
  publish();
  try {
    const trouble = await session.inTurn(job, async () => {
      const fetcher = new TraceFetcher(member, await session.dialect(member), properties, outcome.causes);
      const cause = await fetcher.fetchAll(() => {
        properties = fetcher.properties;
        publish();
      });
      properties = fetcher.properties;
      return cause;
    });
    return trouble ? without(trouble) : { ...outcome, properties };
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return without(messageOf(error));
  }
}
