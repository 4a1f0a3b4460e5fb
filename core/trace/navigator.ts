import { countBelow, groupBy } from '../model/collections';
import type { Line } from '../program/lines';
import type { Execution } from './execution';
import type { Language } from './language';
import type { Moment, Stop, Timeline } from './timeline';

export interface StackEntry extends Moment {
  file: Line['file'];
  line: number;
}

/** Says where each way of stepping leads. At either end of the trace, that is the end itself. */
export class Navigator {
  readonly #timeline: Timeline;
  /** The start of the failing line, if nothing to see happens between it and the failure. */
  readonly #sameAsFailure: number | undefined;
  #stopsByThread: Map<number, number[]> | undefined;

  constructor(
    timeline: Timeline,
    private readonly execution: Execution,
    private readonly language: Language,
  ) {
    this.#timeline = timeline;
    const { failure, length } = this.#timeline;
    const start = this.#timeline.previousInFrame(failure);
    const changes = (step: number): boolean => {
      const variable = execution.variableAt(step);
      const isShown =
        variable && (variable.storage !== 'local' || timeline.hostOf(execution.frameAt(step)) === failure.frame);
      return (
        !!isShown &&
        !execution.steps.site(step).hidden &&
        (variable.storage === 'heap' || !!language.variableName(variable))
      );
    };
    let step = start?.step ?? 0;
    while (step < failure.step && !changes(step)) step++;
    this.#sameAsFailure = start?.index === length - 2 && step === failure.step ? start.index : undefined;
  }

  /** The first line of the harness, which may come after constructors of globals. */
  get entry(): Stop {
    const { frames } = this.execution;
    const harness = frames.find(
      ({ parent, callee }) =>
        parent === frames[0] && !this.language.isLibrary(callee) && !this.language.isPrelude?.(callee),
    );
    return (harness && this.#timeline.firstIn(harness)) ?? this.#timeline.at(0);
  }

  stepOver(from: Stop): Stop {
    for (let at: Stop | undefined = from; at && at.kind !== 'failure'; at = this.#timeline.callOf(at.frame)) {
      const next = this.#timeline.nextInFrame(at);
      if (next) return this.#arriving(next);
      if (at.frame.end === Infinity) return this.#timeline.failure;
    }
    return this.stepIn(this.#timeline.before(Math.min(from.frame.end, this.#timeline.failure.step)));
  }

  stepIn(from: Stop): Stop {
    return this.#arriving(this.#neighbour(from, 1) ?? this.#timeline.failure);
  }

  stepOut(from: Stop): Stop {
    const { end } = from.frame;
    if (end >= this.#timeline.failure.step) return this.#timeline.failure;
    const last = this.#timeline.before(end);
    const next = this.#timeline.at(last.index + 1);
    return next.kind === 'return' ? next : this.stepIn(last);
  }

  stepBack(from: Stop): Stop {
    const start = this.#leaving(from);
    return this.#timeline.previousInFrame(start) ?? this.#timeline.callOf(start.frame) ?? this.stepBackIn(start);
  }

  stepBackIn(from: Stop): Stop {
    const start = this.#leaving(from);
    return this.#neighbour(start, -1) ?? start;
  }

  stepBackOut(from: Stop): Stop {
    return this.#timeline.callOf(from.frame) ?? this.#timeline.firstIn(from.frame) ?? from;
  }

  /** The stop that each thread which has begun and not ended is at, when the trace is at `now`. */
  threadsAt(now: Stop): Map<number, Stop> {
    const threads = new Map([[now.frame.thread, now]]);
    if (this.execution.threads.size === 1) return threads;
    const all = Array.from({ length: this.#timeline.length }, (_, index) => index);
    this.#stopsByThread ??= groupBy(all, (index) => this.#timeline.at(index).frame.thread);
    for (const [thread, stops] of this.#stopsByThread) {
      const latest = stops[countBelow(stops, now.index) - 1];
      const ended = (this.execution.threads.get(thread)?.end ?? Infinity) < now.step;
      if (latest !== undefined && !ended && !threads.has(thread)) threads.set(thread, this.#timeline.at(latest));
    }
    return new Map([...threads].sort(([a], [b]) => a - b));
  }

  /** The frames of a stop's thread that are shown, innermost first, as they are at another stop, or at this. */
  stack(stop: Stop, { step, tick } = stop): StackEntry[] {
    const start = stop.kind === 'line' ? stop : this.#timeline.previousInFrame(stop);
    const stack = [{ frame: stop.frame, step, tick, start, file: stop.line.file, line: stop.line.number }];
    for (let call = this.#timeline.callOf(stop.frame); call; call = this.#timeline.callOf(call.frame)) {
      stack.push({ frame: call.frame, step, tick, start: call, file: call.line.file, line: call.line.number });
    }
    return stack.filter(({ frame }) => frame.end >= step);
  }

  /** The nearest stop of the same thread that is not in the middle of a line. */
  #neighbour(from: Stop, direction: 1 | -1): Stop | undefined {
    for (let index = from.index + direction; index >= 0 && index < this.#timeline.length; index += direction) {
      const stop = this.#timeline.at(index);
      if (stop.kind !== 'return' && stop.frame.thread === from.frame.thread) return stop;
    }
    return undefined;
  }

  #arriving(stop: Stop): Stop {
    return stop.index === this.#sameAsFailure ? this.#timeline.failure : stop;
  }

  #leaving(stop: Stop): Stop {
    return stop.kind === 'failure' && this.#sameAsFailure !== undefined ? this.#timeline.at(this.#sameAsFailure) : stop;
  }
}
