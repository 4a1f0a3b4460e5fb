import type { Calls, Frame } from '../model/calls';
import { getOrCreate } from '../model/collections';
import { isBuiltIn } from '../model/location';
import { isLibrary } from '../program/names';
import { Column, type Site, type Steps } from '../model/steps';
import type { Line, Lines } from '../program/lines';
import type { Sources } from '../program/sources';
import type { Guide } from './guide';
import type { Path } from './path';

/**
 * A place in the trace where the debugger can rest: before a line runs, in a caller just after a
 * call has returned, or at the failure.
 */
export interface Stop {
  index: number;
  kind: 'line' | 'return' | 'failure';
  /** The first step and the first tick that have not happened yet. */
  step: number;
  tick: number;
  frame: Frame;
  line: Line;
}

/** A frame at one point of the trace. */
export interface Moment {
  frame: Frame;
  /** The first step and the first tick that have not happened yet. */
  step: number;
  tick: number;
  /** Where the frame's current line began. */
  start: Stop | undefined;
}

const kinds = ['line', 'return', 'failure'] as const;

/** The stops of a trace, in order. The last is the failure. */
export class Timeline {
  readonly #steps = new Column();
  readonly #ticks = new Column();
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
  readonly #visits = new Map<Line, number[]>();

  constructor(
    private readonly execution: { steps: Steps; calls: Calls },
    private readonly path: Path,
    private readonly places: { sources: Sources; lines: Lines },
    private readonly guide: Guide,
  ) {
    const { steps, calls } = execution;
    const byFrame = (): Int32Array => new Int32Array(calls.frames.length).fill(-1);
    [this.#latest, this.#first, this.#calledFrom] = [byFrame(), byFrame(), byFrame()];
    let [tick, next] = [0, 0];
    const early = guide.failingTick?.(path);
    const [lastTick, lastStep] =
      early === undefined ? [path.length - 1, steps.length - 1] : [early, path.stepAt(early)];
    for (let step = 0; step <= lastStep; step++) {
      for (; tick <= lastTick && path.stepAt(tick) <= step; tick++) this.#arrive(tick);
      const { kind } = steps.site(step);
      if (kind !== 'call' && kind !== 'return') continue;
      const running = calls.frameAt(step);
      const host = guide.hostOf(running);
      if (kind === 'call') {
        // Frames are in the order of their calls, with the first frames of threads among them.
        while (calls.frames[next]?.start !== step || !calls.frames[next]?.parent) next++;
        this.#calledFrom[next] = this.#current(host ?? running);
      }
      const caller = kind === 'return' && host === running && running.parent && guide.hostOf(running.parent);
      if (caller && this.#has(running) && this.#has(caller))
        this.#push('return', step + 1, tick - 1, caller, this.at(this.#current(caller)).line);
    }
    this.#addFailure(lastTick, lastStep);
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
    const frame = this.execution.calls.frames[this.#frames.at(index)];
    const line = this.places.lines.byId[this.#lineIds.at(index)];
    const kind = kinds[this.#kinds.at(index)];
    if (!frame || !line || !kind || index >= this.length) throw new RangeError(`The trace has no stop ${index}.`);
    return { index, kind, step: this.#steps.at(index), tick: this.#ticks.at(index), frame, line };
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
    return this.at(Math.max(0, this.#steps.countBelow(step + 1) - 1));
  }

  /** The last stop, short of the failure, that comes before both a tick and a step. */
  atTick(tick: number, step = this.path.stepAt(tick)): Stop {
    let stop = this.before(step);
    while (stop.index > 0 && (stop.tick > tick || stop.kind === 'failure')) stop = this.at(stop.index - 1);
    return stop;
  }

  /** Where the line began that `frame` is running at `step`. */
  lineStart(frame: Frame, step: number): Stop | undefined {
    let stop: Stop | undefined = this.before(step);
    while (stop && stop.frame.thread !== frame.thread) stop = this.#optional(stop.index - 1);
    while (stop && stop.frame.id > frame.id) stop = this.callOf(stop.frame);
    if (stop?.frame !== frame) return undefined;
    return stop.kind === 'line' ? stop : this.previousInFrame(stop);
  }

  /** The stops at which a line starts to run. */
  visitsOf(line: Line): number[] {
    return this.#visits.get(line) ?? [];
  }

  /** The run of a line that a step is part of. An argument belongs to the line that passes it, and a library's step to the line that calls it. */
  visitOf(step: number): Stop | undefined {
    const tick = this.path.tickOf(step);
    return tick < 0 ? undefined : this.visitAt(tick, step);
  }

  visitAt(tick: number, step = this.path.stepAt(tick)): Stop | undefined {
    let frame: Frame | undefined = this.path.frameAt(tick);
    while (frame && !this.hostOf(frame)) frame = frame.parent;
    const host = frame && this.hostOf(frame);
    let stop = host && this.lineStart(host, step);
    while (stop && stop.tick > tick) stop = this.previousInFrame(stop);
    return stop ?? (host && this.callOf(host));
  }

  /** The first step after a run of a line. */
  endOf(visit: Stop): number {
    return this.nextInFrame(visit)?.step ?? Math.min(visit.frame.end, this.failure.step);
  }

  /** A frame as it is before a step. */
  momentAt(step: number, frame = this.execution.calls.frameAt(step)): Moment {
    return {
      frame,
      step,
      tick: Math.max(this.path.tickOf(step), this.path.countBefore(step) - 1),
      start: this.lineStart(frame, step),
    };
  }

  /** The frame of a stop, as it is there. */
  momentOf(stop: Stop): Moment {
    const { frame, step, tick, kind } = stop;
    return { frame, step, tick, start: kind === 'line' ? stop : this.previousInFrame(stop) };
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

  #arrive(tick: number): void {
    const { path, guide } = this;
    const instruction = path.instructionAt(tick);
    const frame = path.frameAt(tick);
    // The call behind C++'s `new` is located in the library.
    const isBorrowed =
      tick > 0 &&
      isBuiltIn(instruction.location?.file ?? '') &&
      path.frameAt(tick - 1) === frame &&
      !isLibrary(frame.callee);
    const { location } = isBorrowed ? path.instructionAt(tick - 1) : instruction;
    const { isStop } = instruction;
    const host = isStop && guide.hostOf(frame);
    if (!host || (path.unsure.has(tick) && instruction.kind !== 'branch')) return;
    const shown = this.places.lines.byId[this.#lineIds.at(this.#latest[host.id] ?? -1)];
    const line = instruction.line ?? (location && guide.lineOf(instruction, location, frame, shown));
    if (!line || line === shown || (line.file.state === 'built-in' && shown && shown.file !== line.file)) return;
    if (!path.resumed.has(tick) && guide.isVisit(line, host))
      getOrCreate(this.#visits, line, () => []).push(this.length);
    // The line has begun with its declarations.
    let first = tick;
    const isPart = (at: number): boolean =>
      path.frameAt(at) === frame &&
      !path.instructionAt(at).isStop &&
      path.instructionAt(at).location?.line === location?.line;
    while (first > 0 && isPart(first - 1)) first--;
    this.#push('line', path.stepAt(first), first, host, line);
  }

  #push(kind: Stop['kind'], step: number, tick: number, frame: Frame, line: Line): void {
    const index = this.length;
    const latest = this.#latest[frame.id] ?? -1;
    this.#steps.push(step);
    this.#ticks.push(tick);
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
  #addFailure(tick: number, last: number): void {
    const [{ steps, calls }, { sources, lines }] = [this.execution, this.places];
    let [frame, location]: [Frame | undefined, Site['location']] = [calls.frameAt(last), steps.site(last).location];
    while (frame && !this.guide.hostOf(frame)) [frame, location] = [frame.parent, steps.site(frame.start).location];
    frame &&= this.guide.hostOf(frame);
    const latest = this.#optional(frame && this.#has(frame) ? this.#latest[frame.id] : this.length - 1);
    if (!frame && latest)
      return this.#push(
        'failure',
        latest.frame.end < last ? latest.frame.end : last,
        latest.tick,
        latest.frame,
        latest.line,
      );

    location = frame ? location : steps.site(last).location;
    const file = location && sources.fileOf(location);
    const isOwn = file && (file.state !== 'built-in' || !latest || latest.line.file === file);
    const nowhere = (): Line => lines.exactly({ path: '<unknown>', state: 'built-in' }, 0);
    const line = isOwn ? lines.exactly(file, location?.line ?? 0) : (latest?.line ?? nowhere());
    this.#push('failure', last, tick, frame ?? calls.frameAt(last), line);
  }
}
