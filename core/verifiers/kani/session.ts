import { rm } from 'node:fs/promises';
import pLimit from 'p-limit';
import { parseErrors } from '../../formats/kani/diagnostics';
import type { HarnessReport } from '../../formats/kani/report';
import { groupBy } from '../../model/collections';
import type { Coverage } from '../../model/coverage';
import type { RecordedLocation } from '../../model/location';
import type { Exit, Job } from '../verifier';
import { collectCoverage, coverageFoldersBeside } from './coverage';
import { type Ending, Invocation, type Member, namesakeIn, reportFor } from './invocation';
import { featuresAskedIn } from './options';
import { commandOf, type Plan } from './plan';
import { askDialect, type Dialect } from './tool';

/** What Kani had to say for one harness: a report on it, or only the output of a run that came to none. */
export type Answer =
  | { report: HarnessReport; coverage?: Coverage }
  | { report?: undefined; lines: string[]; exit?: Exit; namesake?: RecordedLocation };

const coverageFlags = ['--coverage', '-Z', 'source-coverage'];
const imitation = /VERIFICATION:-|Checking harness /;

const sessions = new WeakMap<Member[], Session>();

/** The runs of one workspace that started together. Those with the same options share one compilation. */
export class Session {
  readonly #oneAtATime = pLimit(1);
  readonly #answers = new Map<Member, Promise<Answer>>();
  readonly #unanswered = new Map<Member, { resolve(answer: Answer): void; reject(error: unknown): void }>();
  readonly #present: Set<Member>;
  #running: Member[] = [];
  #dialect: Dialect | undefined;

  static async join(member: Member): Promise<Session> {
    const members = await member.job.gather(member);
    const session = sessions.get(members) ?? new Session(members);
    sessions.set(members, session);
    return session;
  }

  private constructor(private readonly members: Member[]) {
    this.#present = new Set(members);
    for (const member of members) {
      this.#answers.set(member, new Promise((resolve, reject) => this.#unanswered.set(member, { resolve, reject })));
      member.job.enter('queued');
      member.job.signal.addEventListener('abort', () => this.#dismissIfIdle(member));
      if (member.job.signal.aborted) this.#dismissIfIdle(member);
    }
    const keyOf = ({ job, plan }: Member): string =>
      JSON.stringify([commandOf(plan, []), job.options.coverage, job.options.tools]);
    for (const group of groupBy(members, keyOf).values()) void this.#oneAtATime(() => this.#verify(group));
  }

  answerFor(member: Member): Promise<Answer> {
    return this.#answers.get(member) ?? Promise.reject(new Error(`${member.job.harness.name} is not in this session.`));
  }

  /** Runs more commands for one harness, after all verdicts are in. */
  inTurn<T>(job: Job, work: () => Promise<T>): Promise<T> {
    job.enter('queued');
    return new Promise((resolve, reject) => {
      let hasBegun = false;
      job.signal.addEventListener('abort', () => hasBegun || reject(job.signal.reason as Error));
      this.#oneAtATime(() => {
        job.signal.throwIfAborted();
        hasBegun = true;
        job.enter('solving');
        return work();
      }).then(resolve, reject);
    });
  }

  async dialect({ job, plan }: Member): Promise<Dialect> {
    return (this.#dialect ??= await askDialect(plan.tool, job));
  }

  /** A file on its own is compiled anew each time, so its build is not worth keeping. */
  async leave(member: Member): Promise<void> {
    if (!this.#present.delete(member) || this.#present.size > 0) return;
    await this.#oneAtATime(() => undefined);
    const folders = new Set(this.members.flatMap(({ plan }) => (plan.crate.cargo ? [] : plan.targetFolder)));
    for (const folder of folders) await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  /** A run that is stopped ends at once, unless a process is being ended for it. */
  #dismissIfIdle(member: Member): void {
    const isLast = this.#running.every((other) => other.job.signal.aborted || !this.#unanswered.has(other));
    if (!this.#running.includes(member) || !isLast) this.#answer(member, { lines: [] });
  }

  #answer(member: Member, answer: Answer): void {
    this.#unanswered.get(member)?.resolve(answer);
    this.#unanswered.delete(member);
  }

  async #verify(group: Member[]): Promise<void> {
    const left = (): Member[] => group.filter((member) => this.#unanswered.has(member) && !member.job.signal.aborted);
    try {
      for (let [first] = left(); first; [first] = left()) await this.#invoke(first, (this.#running = left()));
    } catch (error) {
      for (const member of left()) this.#unanswered.get(member)?.reject(error);
    }
    this.#running = [];
    for (const member of group) this.#answer(member, { lines: [] });
  }

  async #invoke(first: Member, members: Member[]): Promise<void> {
    const { job, plan } = first;
    const measures = !!job.options.coverage;
    const more = [
      ...(measures ? coverageFlags : []),
      ...(plan.cbmc.length > 0 ? (await this.dialect(first)).gate : []),
    ];
    // Where a message can imitate the end of a report, only the whole output tells what is real.
    const isPlain = !measures && ![...plan.inputs.values()].some((text) => imitation.test(text));
    const earlier = measures ? coverageFoldersBeside(plan) : [];
    const invocation = new Invocation(members, (member, report) => {
      if (isPlain) this.#answer(member, { report });
      return isPlain;
    });
    const ending = await invocation.run(
      commandOf(plan, [...new Set(members.map((one) => one.job.harness.name))], more),
    );
    const coverages = measures ? await collectCoverage(ending.report, plan, earlier) : undefined;
    if (this.#turnOnMissingFeatures(members, ending)) return;
    for (const [member, answer] of answersIn(
      ending,
      members.filter((one) => this.#unanswered.has(one)),
    ))
      this.#answer(member, answer.report ? { ...answer, coverage: coverages?.get(answer.report.binary) } : answer);
  }

  #turnOnMissingFeatures(members: Member[], { report, errorLines }: Ending): boolean {
    const asked = featuresAskedIn(parseErrors([...errorLines, ...report.preamble]).map(({ message }) => message));
    const isMissing = (plan: Plan): string[] =>
      [...new Set(asked)].filter((feature) => !plan.features.includes(feature));
    if (report.harnesses.length > 0 || !members.some(({ plan }) => isMissing(plan).length > 0)) return false;
    for (const { plan } of members) plan.features.push(...isMissing(plan));
    return true;
  }
}

/** Those that get no answer are run again. That ends, as a process that ends by itself answers at least one. */
function answersIn({ exit, report, errorLines }: Ending, members: Member[]): [Member, Answer][] {
  const reports = members.flatMap((member): [Member, Answer][] => {
    const own = reportFor(member, report.harnesses);
    if (!own || (!own.verdict && !exit)) return [];
    const namesakes = report.harnesses.filter(({ name }) => name === own.name);
    const isDenied =
      own.verdict?.isSuccess &&
      namesakes.every((one) => one.verdict?.isSuccess) &&
      report.failed?.names.includes(own.name);
    return [
      [
        member,
        {
          report: {
            ...own,
            verdict: isDenied ? undefined : own.verdict,
            lines: own.verdict ? own.lines : [...own.lines, ...errorLines],
          },
        },
      ],
    ];
  });
  if (!exit || reports.length > 0) return reports;
  const lines = [...errorLines, '', ...report.preamble];
  const named = report.preamble.flatMap((line) => line.replace(/^`|`$/g, '').split('`, `'));
  const unmatched = members.filter(({ job }) => named.includes(job.harness.name));
  return (unmatched.length > 0 ? unmatched : members).map((member) => {
    const [namesake] = report.harnesses.flatMap((one) => namesakeIn(one, member) ?? []);
    return [member, { lines, exit, namesake }];
  });
}
