import { countBelow } from '../model/collections';
import type { Statement } from '../source/outline';
import type { Execution, Frame } from './execution';
import type { Guide } from './guide';
import type { Line, Lines } from '../program/lines';
import { Routes } from '../program/rough/routes';
import type { Sources } from '../program/sources';
import { Column, type Site } from '../model/steps';

/**
 * A place in the trace where the debugger can rest: before a line runs, in a caller just after a
 * call has returned, or at the failure.
 */
export interface Stop {
  index: number;
  kind: 'line' | 'return' | 'failure';
  /** The first step that has not happened yet. */
  step: number;
  frame: Frame;
  line: Line;
}

/** In a sliced trace, code that has run by `step` and whose writes may be missing. */
export interface Gap {
  step: number;
  /** When that code began. */
  since: number;
  frame: Frame;
  /** Missing if it may have been any. */
  statements: Statement[] | undefined;
}

const kinds = ['line', 'return', 'failure'] as const;

/** The stops of a trace, in order. The last is the failure. */
export class Timeline {
  readonly gaps: Gap[] = [];
  readonly #steps = new Column();
  readonly #frames = new Column();
  readonly #lineIds = new Column();
  readonly #kinds = new Column();
  /** Each stop's neighbours among the `line` stops of its frame. */
  readonly #previous = new Column();
  readonly #next = new Column();
  /** By frame: its newest `line` stop while building, its first, and its caller's when it was called. */
  readonly #latest: Int32Array;
  readonly #first: Int32Array;
  readonly #calledFrom: Int32Array;
  /** By frame: the line that control last really came to, while its newest stop resumes an earlier one. */
  readonly #resumedFrom = new Map<Frame, Line>();
  readonly #routes: Routes;

  constructor(
    private readonly execution: Execution,
    private readonly sources: Sources,
    private readonly lines: Lines,
    private readonly guide: Guide,
    readonly isSliced: boolean,
  ) {
    const { steps, frames } = execution;
    const byFrame = (): Int32Array => new Int32Array(frames.length).fill(-1);
    [this.#latest, this.#first, this.#calledFrom] = [byFrame(), byFrame(), byFrame()];
    this.#routes = new Routes(steps, isSliced, lines);
    for (let step = 0, next = 0; step < steps.length; step++) {
      const [site, running] = [steps.site(step), execution.frameAt(step)];
      const host = guide.hostOf(running);
      const frame = host ?? running;
      const line = host && step >= running.body && guide.lineAt(step, running, this.#lineOf(host));
      if (line) this.#arrive(site, step, frame, line);
      // Before a call or the failure, only an earlier statement of the same line can have written.
      if (isSliced && site.kind !== 'assignment' && site.kind !== 'location')
        this.#noteGap(step, frame, site.kind === 'return' ? 0 : 2);
      if (site.kind === 'call') {
        // Frames are in the order of their calls, with the first frames of threads among them.
        while (frames[next]?.start !== step || !frames[next]?.parent) next++;
        this.#calledFrom[next] = this.#current(frame);
      }
      const caller = site.kind === 'return' && host === running && frame.parent && guide.hostOf(frame.parent);
      if (caller && this.#has(frame) && this.#has(caller)) {
        this.#push('return', step + 1, caller, this.at(this.#current(caller)).line);
      }
    }
    this.#addFailure();
  }

  isShown(frame: Frame): boolean {
    return this.guide.hostOf(frame) === frame;
  }

  /** The shown call that a frame's steps count as part of, unless it is stepped over. */
  hostOf(frame: Frame): Frame | undefined {
    return this.guide.hostOf(frame);
  }

  get length(): number {
    return this.#steps.length;
  }

  get failure(): Stop {
    return this.at(this.length - 1);
  }

  at(index: number): Stop {
    const [frame, line] = [this.execution.frames[this.#frames.at(index)], this.lines.byId[this.#lineIds.at(index)]];
    const kind = kinds[this.#kinds.at(index)];
    if (!frame || !line || !kind || index >= this.length) throw new RangeError(`The trace has no stop ${index}.`);
    return { index, kind, step: this.#steps.at(index), frame, line };
  }

  /** For a stop in the middle of a line, the previous one is where that line began. */
  previousInFrame({ index }: Stop): Stop | undefined {
    return this.#optional(this.#previous.at(index));
  }

  nextInFrame({ index, kind }: Stop): Stop | undefined {
    return this.#optional(this.#next.at(kind === 'line' ? index : this.#previous.at(index)));
  }

  firstIn(frame: Frame): Stop | undefined {
    return this.#optional(this.#first[frame.id]);
  }

  /** The start of the line, in the nearest shown caller, that led to this call. */
  callOf(frame: Frame): Stop | undefined {
    return this.#optional(this.#calledFrom[frame.id]);
  }

  /** The last stop at which `step` has not happened yet. */
  before(step: number): Stop {
    return this.at(Math.max(0, countBelow(this.#steps.view(), step + 1) - 1));
  }

  /** Where the line began that `frame` is running at `step`. */
  lineStart(frame: Frame, step: number): Stop | undefined {
    let stop: Stop | undefined = this.before(step);
    while (stop && stop.frame.thread !== frame.thread) stop = this.#optional(stop.index - 1);
    while (stop && stop.frame.id > frame.id) stop = this.callOf(stop.frame);
    if (stop?.frame !== frame) return undefined;
    return stop.kind === 'line' ? stop : this.previousInFrame(stop);
  }

  #optional(index = -1): Stop | undefined {
    return index < 0 ? undefined : this.at(index);
  }

  #has(frame: Frame): boolean {
    return (this.#latest[frame.id] ?? -1) >= 0;
  }

  #current(frame: Frame): number {
    return (this.#has(frame) ? this.#latest[frame.id] : this.#calledFrom[frame.id]) ?? -1;
  }

  #lineOf(frame: Frame): Line | undefined {
    return this.lines.byId[this.#lineIds.at(this.#latest[frame.id] ?? -1)];
  }

  #arrive(site: Site, step: number, frame: Frame, line: Line): void {
    const shown = this.#lineOf(frame);
    if (shown === line) return;
    if (line.file.state === 'built-in' && shown && shown.file !== line.file) return;
    const left = this.#resumedFrom.get(frame) ?? shown;
    const route = this.#routes.between(left, line);
    if (site.kind === 'location' && route.isDetour) return;
    // Only a call needs the stop, so that the stack shows where it was made.
    if (route.resumes && left) {
      if (site.kind !== 'call') return;
      this.#resumedFrom.set(frame, left);
      return this.#push('line', step, frame, line);
    }
    this.#resumedFrom.delete(frame);
    if (this.isSliced) {
      this.#noteGap(step, frame);
      this.gaps.push({ step, since: step, frame, statements: route.possible });
    }
    for (const reached of [...route.silent, line]) {
      if (this.guide.isVisit(reached, frame)) reached.visits.push(this.length);
      this.#push('line', step, frame, reached);
    }
  }

  /** Notes that the frame's current line has run, wholly or in part. */
  #noteGap(step: number, frame: Frame, leastStatements = 0): void {
    const { step: since = step, line } = this.#optional(this.#latest[frame.id]) ?? {};
    if (line && (line.statements?.length ?? Infinity) >= leastStatements)
      this.gaps.push({ step, since, frame, statements: line.statements });
  }

  #push(kind: Stop['kind'], step: number, frame: Frame, line: Line): void {
    const [index, latest] = [this.length, this.#latest[frame.id] ?? -1];
    this.#steps.push(step);
    this.#frames.push(frame.id);
    this.#lineIds.push(line.id);
    this.#kinds.push(kinds.indexOf(kind));
    this.#previous.push(latest);
    this.#next.push(-1);
    if (kind !== 'line') return;
    if (latest < 0) this.#first[frame.id] = index;
    else this.#next.set(latest, index);
    this.#latest[frame.id] = index;
  }

  /** The failure is shown in the innermost frame that is. One after the harness, such as a leak, is at its end. */
  #addFailure(): void {
    const { steps } = this.execution;
    const last = steps.length - 1;
    let [frame, location]: [Frame | undefined, Site['location']] = [
      this.execution.frameAt(last),
      steps.site(last).location,
    ];
    while (frame && !this.guide.hostOf(frame)) [frame, location] = [frame.parent, steps.site(frame.start).location];
    frame &&= this.guide.hostOf(frame);
    const latest = this.#optional(frame && this.#has(frame) ? this.#latest[frame.id] : this.length - 1);
    if (!frame && latest)
      return this.#push('failure', latest.frame.end < last ? latest.frame.end : last, latest.frame, latest.line);

    location = frame ? location : steps.site(last).location;
    const file = location && this.sources.fileOf(location);
    const isOwn = file && (file.state !== 'built-in' || !latest || latest.line.file === file);
    const nowhere = (): Line => this.lines.exactly({ path: '<unknown>', state: 'built-in' }, 0);
    const line = isOwn ? this.lines.exactly(file, location?.line ?? 0) : (latest?.line ?? nowhere());
    this.#push('failure', last, frame ?? this.execution.frameAt(last), line);
  }
}
