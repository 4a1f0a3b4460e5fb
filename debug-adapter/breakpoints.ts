import type { Trace as Whole } from '../core/languages/inspector';
import { countBelow } from '../core/model/collections';
import { ExpressionError } from '../core/model/expression';
import type { Callee } from '../core/model/steps';
import type { Line } from '../core/program/lines';
import { changeIn } from '../core/trace/changes';
import type { Moment, Stop } from '../core/trace/timeline';
import type { Place, Value } from '../core/trace/values';

type Trace = Pick<
  Whole,
  'execution' | 'timeline' | 'language' | 'memory' | 'parse' | 'evaluate' | 'test' | 'present' | 'changedPart'
>;

/** Where a breakpoint may stop, before its condition and hit count have their say. */
export interface Trigger {
  reason: 'breakpoint' | 'function breakpoint' | 'data breakpoint';
  /** Indexes of stops, ascending. */
  stops: number[];
  /** Gives nothing if the stop turns out not to count. */
  fire(stop: Stop): { moment: Moment; note?: string } | undefined;
}

export interface BreakpointOptions {
  condition?: string;
  hitCondition?: string;
  logMessage?: string;
}

export interface Hit {
  breakpoint: Breakpoint;
  stop: Stop;
  /** What changes here, or why the condition could not be tested. */
  note?: string;
  /** The message of a logpoint, which does not stop. */
  log?: string;
}

export function lineTrigger(trace: Trace, line: Line): Trigger {
  return {
    reason: 'breakpoint',
    stops: trace.timeline.visitsOf(line),
    fire: (stop) => ({ moment: trace.timeline.momentOf(stop) }),
  };
}

export function functionTrigger(trace: Trace, name: string): Trigger {
  const { execution, timeline, language } = trace;
  const callees = new Set(execution.frames.map(({ callee }) => callee));
  const spellings = (callee: Callee): string[] => [
    language.functionName(callee),
    ...(language.aliasesOf?.(callee) ?? []),
  ];
  const isNamed = (spelling: string): boolean => `::${spelling}`.endsWith(`::${name}`);
  const named = new Set([...callees].filter((callee) => spellings(callee).some(isNamed)));
  const stops = execution.frames.flatMap((frame) =>
    named.has(frame.callee) ? (timeline.firstIn(frame)?.index ?? []) : [],
  );
  return {
    reason: 'function breakpoint',
    stops: stops.sort((a, b) => a - b),
    fire: (stop) => ({ moment: trace.timeline.momentOf(stop) }),
  };
}

/** Stops before each line that changes a place. A condition is tested on the new value. */
export function dataTrigger(trace: Trace, place: Place): Trigger {
  const { timeline, memory } = trace;
  const slots = memory.writesTo(place.object).overlapping(place.offset, place.type.bits, trace.execution.steps.length);
  const first = timeline.at(0).step;
  const writes = slots
    .flatMap(({ steps }) => steps)
    .filter((step) => step >= first)
    .sort((a, b) => a - b);
  const fire: Trigger['fire'] = (stop) => {
    const end = stop.kind === 'failure' ? Infinity : timeline.at(stop.index + 1).step;
    const own = writes.slice(countBelow(writes, stop.step), countBelow(writes, end));
    const changed = own.map((step) => changeIn(memory, place, step)).find(Boolean);
    if (!changed) return undefined;
    const [change, after] = [trace.changedPart(changed, place), (own.at(-1) ?? 0) + 1];
    const [from, to] = [stop.step, after].map((step) => trace.present(change.place, { step }).text);
    return {
      moment: { ...trace.timeline.momentOf(stop), step: after },
      note: `${change.name} is about to change from ${from} to ${to}`,
    };
  };
  return { reason: 'data breakpoint', stops: [...new Set(writes.map((step) => timeline.before(step).index))], fire };
}

/** Hits are counted from the start of the trace, so a breakpoint stops at the same moments in both directions. */
export class Breakpoint {
  readonly #counts: ((count: number) => boolean) | undefined;
  /** How many hits there are up to each of the trigger's stops, as far as that has been needed. */
  readonly #tally: number[] = [];

  /** Throws an `ExpressionError` if the condition or the hit count cannot be read. */
  constructor(
    readonly id: number,
    private readonly trace: Trace,
    readonly trigger: Trigger,
    private readonly options: BreakpointOptions,
  ) {
    this.#counts = options.hitCondition?.trim() ? parseHitCondition(options.hitCondition) : undefined;
    const [first] = trigger.stops;
    if (options.condition?.trim() && first !== undefined)
      trace.parse(options.condition, trace.timeline.momentOf(trace.timeline.at(first)));
  }

  /** The hits after `from`, up to and including `to`, in the order of travel. */
  *hits(from: number, to: number): Generator<Hit> {
    const { stops } = this.trigger;
    const direction = to >= from ? 1 : -1;
    const start = direction > 0 ? countBelow(stops, from + 1) : countBelow(stops, from) - 1;
    for (let position = start; (stops[position] ?? NaN) * direction <= to * direction; position += direction) {
      const hit = this.#test(position);
      if (hit && (!this.#counts || this.#counts(this.#countUpTo(position)))) yield hit.complete();
    }
  }

  #countUpTo(position: number): number {
    while (this.#tally.length <= position)
      this.#tally.push((this.#tally.at(-1) ?? 0) + (this.#test(this.#tally.length) ? 1 : 0));
    return this.#tally[position] ?? 0;
  }

  #test(position: number): { complete(): Hit } | undefined {
    const { trace, options } = this;
    const stop = trace.timeline.at(this.trigger.stops[position] ?? 0);
    const { moment, note } = this.trigger.fire(stop) ?? {};
    if (!moment) return undefined;
    const condition = options.condition?.trim();
    const holds = condition ? orReason(() => trace.test(condition, moment)) : true;
    if (holds === false) return undefined;
    // It is better to stop in vain than to pass a place where the condition may hold.
    const doubt =
      holds === true
        ? undefined
        : `The condition ${condition} cannot be tested: ${'reason' in holds ? holds.reason : ''}`;
    return {
      complete: () => ({
        breakpoint: this,
        stop,
        note: doubt ?? note,
        log: options.logMessage && this.#interpolate(options.logMessage, moment),
      }),
    };
  }

  #interpolate(message: string, moment: Moment): string {
    const { trace } = this;
    return message.replace(/\{([^{}]+)\}/g, (_, text: string) => {
      const value = orReason(() => trace.evaluate(text, moment));
      return trace.present(value, { step: moment.step }).text;
    });
  }
}

function orReason<T>(evaluate: () => T): T | Value {
  try {
    return evaluate();
  } catch (error) {
    if (error instanceof ExpressionError) return { kind: 'unknown', reason: error.message };
    throw error;
  }
}

function parseHitCondition(text: string): (count: number) => boolean {
  const [, operator = '', digits] = /^\s*(>=|<=|==|=|>|<|%)?\s*(\d+)\s*$/.exec(text) ?? [];
  const limit = Number(digits);
  if (!digits || (operator === '%' && limit === 0)) {
    throw new ExpressionError(`"${text}" is not a hit count. Write one like 5, >= 5, < 5 or % 5.`);
  }
  return (count) =>
    ({ '>=': count >= limit, '<=': count <= limit, '>': count > limit, '<': count < limit, '%': count % limit === 0 })[
      operator
    ] ?? count === limit;
}

/** Travels from one stop towards another, as far as the first breakpoint, with the logpoints on the way. */
export function travel(breakpoints: readonly Breakpoint[], from: number, to: number): { hits: Hit[]; logs: Hit[] } {
  const queues = breakpoints
    .map((breakpoint) => breakpoint.hits(from, to))
    .map((hits) => ({ hits, next: hits.next() }));
  const distance = ({ next }: (typeof queues)[number]): number =>
    next.done ? Infinity : Math.abs(next.value.stop.index - from);
  const [hits, logs]: [Hit[], Hit[]] = [[], []];
  while (hits.length === 0) {
    const nearest = Math.min(...queues.map(distance));
    if (nearest === Infinity) break;
    const arrived = queues.filter((queue) => distance(queue) === nearest);
    for (const { next } of arrived) if (!next.done) (next.value.log ? logs : hits).push(next.value);
    if (hits.length === 0) for (const queue of arrived) queue.next = queue.hits.next();
  }
  return { hits, logs };
}
