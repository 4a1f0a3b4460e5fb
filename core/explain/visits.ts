import { countBelow, getOrCreate, groupBy } from '../model/collections';
import type { Frame } from '../trace/execution';
import type { Moment } from '../trace/navigator';
import type { Stop } from '../trace/timeline';
import type { Trace } from '../trace/trace';

/** A visit is one run of a line. This tells which one a step belongs to, and what happens in it. */
export class Visits {
  #children: Map<Frame | undefined, Frame[]> | undefined;
  readonly #starts = new Map<Frame, number[]>();

  constructor(private readonly trace: Trace) {}

  /** An argument belongs to the line that passes it, and a library's step to the line that calls the library. */
  of(step: number): Stop | undefined {
    const { execution, timeline } = this.trace;
    let frame: Frame | undefined = execution.frameAt(step);
    if (step < frame.body) frame = frame.parent;
    while (frame && !timeline.hostOf(frame)) frame = frame.parent;
    const host = frame && timeline.hostOf(frame);
    return host && (timeline.lineStart(host, step) ?? timeline.callOf(host));
  }

  /** The first step after it. */
  endOf(visit: Stop): number {
    const { timeline } = this.trace;
    return timeline.nextInFrame(visit)?.step ?? Math.min(visit.frame.end, timeline.failure.step);
  }

  momentIn(visit: Stop, step: number): Moment {
    return { frame: visit.frame, step, start: visit };
  }

  /** The calls that a frame makes from one step up to another. */
  callsIn(frame: Frame, from: number, to: number): Frame[] {
    const children = (this.#children ??= groupBy(this.trace.execution.frames, ({ parent }) => parent)).get(frame) ?? [];
    const starts = getOrCreate(this.#starts, frame, () => children.map(({ start }) => start));
    return children.slice(countBelow(starts, from), countBelow(starts, to));
  }
}
