import { existsSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { LineSplitter } from '../../formats/kani/lines';
import { harnessNamedIn, type HarnessReport, type KaniReport, parseReport } from '../../formats/kani/report';
import type { RecordedLocation } from '../../model/location';
import { isLibraryFile } from '../../source/rust/library';
import type { Command, Exit, Job } from '../verifier';
import { pathIn, type Plan } from './plan';

/** A run that waits for Kani's word on its harness. */
export interface Member {
  job: Job;
  plan: Plan;
}

export interface Ending {
  /** Missing if the process was ended from here. */
  exit?: Exit;
  report: KaniReport;
  errorLines: string[];
}

/** The report on a member's harness. Tests in two files, or a test and the library, can have the same name. */
export function reportFor({ job, plan }: Member, reports: readonly HarnessReport[]): HarnessReport | undefined {
  const isOwn = ({ binary }: HarnessReport): boolean =>
    !binary || !plan.crate.cargo || basename(binary).split(/-[0-9a-f]+__|__/)[0] === plan.crate.name;
  return reports.find(
    (report) => report.name === job.harness.name && isOwn(report) && !namesakeIn(report, { job, plan }),
  );
}

/** Where `cfg` has picked another function of the harness's name, a report's checks show its place. */
export function namesakeIn({ name, checks }: HarnessReport, { job, plan }: Member): RecordedLocation | undefined {
  const { item, line = 0, lastLine = 0 } = plan.definition ?? {};
  if (!item || name !== job.harness.name) return undefined;
  const places = checks.flatMap(({ location }) =>
    location?.function === name && !isLibraryFile(location.file) ? location : [],
  );
  // A contract's checks can be on the attributes.
  const isOwn = (place: RecordedLocation): boolean =>
    mayBeSame(pathIn(plan, place.file), job.harness.file) &&
    place.line >= line - item.attributes.length - item.comments.length &&
    place.line <= lastLine;
  return places.some(isOwn) ? undefined : places[0];
}

const mayBeSame = (recorded: string, file: string): boolean =>
  existsSync(recorded) ? realpathSync(recorded) === realpathSync(file) : basename(recorded) === basename(file);

/**
 * One process of Kani's, for any number of harnesses. Kani checks them one after another, and cannot
 * skip one, so the process is ended when the run whose turn it is has been stopped.
 */
export class Invocation {
  readonly #lines: string[] = [];
  readonly #errorLines: string[] = [];
  readonly #abort = new AbortController();
  readonly #waiting: Set<Member>;
  #current: Member[] = [];
  #sectionStart = 0;

  /** @param onReport takes a report while others are still to come, if it can */
  constructor(
    members: readonly Member[],
    private readonly onReport: (member: Member, report: HarnessReport) => boolean,
  ) {
    this.#waiting = new Set(members);
  }

  async run(command: Command): Promise<Ending> {
    const members = [...this.#waiting];
    const [output, errors] = [
      new LineSplitter((line) => this.#take(line)),
      new LineSplitter((line) => this.#errorLines.push(line)),
    ];
    const check = (): void => this.#stopIfUnwanted();
    for (const [index, { job }] of members.entries()) {
      job.log(command, index === 0);
      job.enter('building');
      job.signal.addEventListener('abort', check);
    }
    const streams = {
      onOutput: (chunk: Buffer) => output.write(chunk),
      onErrorOutput: (chunk: Buffer) => errors.write(chunk),
    };
    let exit: Exit | undefined;
    try {
      exit = await members[0]?.job.share({ ...command, ...streams }, this.#abort.signal);
    } catch (error) {
      if (!this.#abort.signal.aborted) throw error;
    } finally {
      for (const { job } of members) job.signal.removeEventListener('abort', check);
    }
    for (const splitter of [output, errors]) splitter.end();
    const report = parseReport(this.#lines);
    return {
      exit,
      report: { ...report, harnesses: report.harnesses.map((one) => this.#withCompilerLines(one)) },
      errorLines: this.#errorLines,
    };
  }

  /** The compiler writes to the output under Cargo, and to the error output without it. */
  #withCompilerLines(report: HarnessReport): HarnessReport {
    const preamble = this.#lines.slice(0, this.#lines.findIndex(harnessNamedIn));
    return { ...report, compilerLines: [...this.#errorLines, '', ...preamble] };
  }

  #take(line: string): void {
    const name = harnessNamedIn(line);
    if (name) this.#finishSection();
    this.#lines.push(line);
    if (!name) return;
    this.#sectionStart = this.#lines.length - 1;
    this.#current = [...this.#waiting].filter(({ job }) => job.harness.name === name);
    for (const { job } of this.#current.length > 0 ? this.#waiting : []) job.enter('queued');
    for (const { job } of this.#current) job.enter('solving');
    this.#stopIfUnwanted();
  }

  #finishSection(): void {
    const { harnesses } = parseReport(this.#lines.slice(this.#sectionStart));
    for (const member of this.#current) {
      const report = reportFor(member, harnesses);
      if (report?.verdict && this.onReport(member, this.#withCompilerLines(report))) this.#waiting.delete(member);
    }
  }

  #stopIfUnwanted(): void {
    const isStopped = ({ job }: Member): boolean => job.signal.aborted;
    if ([...this.#waiting].every(isStopped) || (this.#current.length > 0 && this.#current.every(isStopped)))
      this.#abort.abort();
  }
}
