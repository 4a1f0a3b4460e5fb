import { parseExpression } from '../formats/notation/expressions';
import { type GotoModel, type Tree } from '../formats/goto/model';
import type { Input } from '../explain/input';
import type { Trace } from '../languages/inspector';
import { toBytes } from '../model/text';
import { attempt } from '../trace/evaluator';
import { writesSeenBy } from '../trace/memory/definitions';
import type { Stop } from '../trace/timeline';
import type { Place } from '../trace/values';
import type { Compiler } from './compiler';
import { originalsIn, type Point } from './edit';
import { variableOf } from './places';

type Parts = Pick<
  Trace,
  'execution' | 'path' | 'program' | 'timeline' | 'navigator' | 'memory' | 'localsAt' | 'lookUp' | 'wayTo'
>;

/** Where a program has an input, and what it is there. */
export interface Capture {
  point: Point;
  /** The how-manieth time that an execution passes the point, from 1. */
  round: number;
  value: Tree;
}

const mostStops = 300;

/** Finds the inputs of a trace in a program. The one that the trace is of may be an edited copy of that. */
export class Captures {
  constructor(
    private readonly trace: Parts,
    private readonly traced: GotoModel,
    private readonly model: GotoModel,
    private readonly compiler: Compiler,
  ) {}

  of(input: Input): Capture | undefined {
    const { execution, path } = this.trace;
    const { kind, chosen, namedAt, first, readAt } = input;
    if (kind === 'parameter') {
      const symbol = this.model.symbols.get(toBytes(chosen?.object.variable?.identifier ?? ''));
      const start = this.#at(path.countBefore(input.step), 'before', execution.frameAt(first));
      return symbol && start && { ...start, value: variableOf(symbol) };
    }
    if (kind === 'heap' || (namedAt === undefined && readAt !== undefined))
      return chosen && readAt !== undefined ? this.#throughPointers(chosen, first, readAt) : undefined;
    const made = namedAt === undefined ? undefined : this.#at(path.tickOf(namedAt), 'after');
    const { kind: statement, code } = made?.point.instruction ?? {};
    const [target] =
      statement === 'assign' || statement === 'declare' || statement === 'call' ? (code?.operands ?? []) : [];
    // An argument is passed by a call, whose own target is another.
    const isPassed = namedAt !== undefined && namedAt < execution.frameAt(namedAt).body;
    if (!isPassed) return made && target && target.id !== 'nil' ? { ...made, value: target } : undefined;
    const frame = execution.frameAt(namedAt);
    const [symbol, start] = [
      this.model.symbols.get(toBytes(execution.variableAt(namedAt)?.identifier ?? '')),
      this.#at(path.countBefore(frame.body), 'before', frame),
    ];
    return symbol && start && { ...start, value: variableOf(symbol) };
  }

  /** The first line that can reach fresh memory while that is as it was made: one of the harness's, if there is any. */
  #throughPointers(place: Place, born: number, readAt: number): Capture | undefined {
    const { timeline, navigator, memory, localsAt, lookUp, wayTo } = this.trace;
    const [from, last] = [timeline.before(born).index + 1, timeline.before(readAt)];
    const harness = navigator.entry.frame;
    const stops: Stop[] = [];
    for (
      let stop = timeline.lineStart(harness, born);
      stop && stops.length < mostStops;
      stop = timeline.nextInFrame(stop)
    )
      if (stop.index >= from) stops.push(stop);
    for (let index = Math.max(from, last.index - mostStops); index <= last.index; index++)
      stops.push(timeline.at(index));
    const fresh = writesSeenBy(memory, place, readAt).join();
    for (const stop of stops.filter(({ kind }) => kind !== 'return')) {
      const moment = timeline.momentOf(stop);
      const way =
        writesSeenBy(memory, place, stop.step).join() === fresh && wayTo?.(place, localsAt(moment), stop.step);
      const value =
        way &&
        attempt(() =>
          this.compiler.value(
            parseExpression(way, () => false),
            (one) => {
              const found = one.kind === 'name' ? lookUp(one.name, moment) : undefined;
              const symbol =
                found?.kind === 'place' && this.model.symbols.get(toBytes(found.object.variable?.identifier ?? ''));
              return symbol ? variableOf(symbol) : undefined;
            },
          ),
        );
      const start = value && this.#at(stop.tick, 'before');
      if (start) return { ...start, value };
    }
    return undefined;
  }

  /** @param frame if the first tick of a call is meant, which may come a few ticks later */
  #at(from: number, side: Point['side'], frame?: Stop['frame']): Omit<Capture, 'value'> | undefined {
    const { path, program } = this.trace;
    let tick = from;
    while (frame && tick < path.length && path.frameAt(tick) !== frame) tick++;
    if (tick < 0 || tick >= path.length) return undefined;
    const [own, { identifier }] = [path.instructionAt(tick), path.frameAt(tick).callee];
    const index = frame ? 0 : (program.routine(identifier)?.instructions.indexOf(own) ?? -1);
    const body = (own.kind !== 'line' && this.traced.functions.get(toBytes(identifier))) || [];
    const next = originalsIn(body.slice(index))[0];
    const instruction =
      index >= 0 && next
        ? originalsIn(this.model.functions.get(toBytes(identifier)))[originalsIn(body).indexOf(next)]
        : undefined;
    let round = 0;
    for (let at = 0; at <= tick; at++) round += Number(path.instructionAt(at) === own);
    return instruction && { point: { instruction, side }, round };
  }
}
