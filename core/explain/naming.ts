import type { Trace } from '../languages/inspector';
import { countBelow } from '../model/collections';
import type { Location } from '../model/location';
import { isResult } from '../program/names';
import type { Term } from '../program/program';
import { writesSeenBy } from '../trace/memory/definitions';
import type { Place } from '../trace/values';
import type { Input } from './input';

type Parts = Pick<Trace, 'execution' | 'path' | 'sources' | 'timeline' | 'memory' | 'givings' | 'wording'>;

const [mostHops, mostSearched] = [16, 500];

/** Gives inputs the names and places that the source has for them. */
export class Naming {
  constructor(private readonly parts: Parts) {}

  /** In a library, it is that of the user's line. */
  locationOf(step: number): Location {
    const { execution, sources, timeline } = this.parts;
    const { location } = execution.steps.site(step);
    const file = location && sources.fileOf(location);
    const isAssumed = !!this.parts.wording.havocAt?.(step);
    if (location && file && file.state !== 'built-in' && !isAssumed) return { file: file.path, line: location.line };
    const line = timeline.visitOf(step)?.line;
    return { file: line?.file.path ?? file?.path ?? '', line: line?.number ?? 0 };
  }

  /** Names an input after the variable that it goes into, also out of the functions that only pass it on. */
  followed(input: Input): Input {
    const { execution, path, timeline, givings, wording } = this.parts;
    let [named, place, first, last] = [input, input.chosen, input.first, input.last];
    let isUnnamed = input.name.endsWith('()');
    for (let hops = 0; place && hops < mostHops; hops++) {
      const next = isUnnamed ? this.#nextCopy(first, last) : this.#returning(place, first, last);
      const written = next === undefined ? undefined : givings.placeOf(next);
      const [giving] = (next !== undefined && written && givings.of(next, written)) || [];
      if (next === undefined || !written) break;
      [place, first, last] = [giving?.whole ?? written, next, path.endOf(next) - 1];
      const own = wording.written(place, next);
      const line = timeline.visitOf(next)?.line;
      isUnnamed = !own;
      if (!own || !line) continue;
      const name = (next >= execution.frameAt(next).body && this.nameOf(next, place, giving?.target)) || own.name;
      named = { ...input, ...own, name, location: { file: line.file.path, line: line.number }, namedAt: next };
    }
    return named;
  }

  /** A part of a heap block is called as its line calls it. */
  nameOf(step: number, place: Place, target: Term | undefined): string | undefined {
    const { givings, wording, path } = this.parts;
    const when = givings.whenRead(step);
    const isOwn = place.object.variable?.storage === 'static' || place.object.frame === path.frameAt(when.tick);
    return target && !isOwn && place.object.variable?.storage === 'heap'
      ? wording.read(target, place, when, true)?.name
      : undefined;
  }

  /** The next write on the same line that only copies what some steps have written. */
  #nextCopy(first: number, last: number): number | undefined {
    const { execution, timeline, path } = this.parts;
    const visit = timeline.visitOf(last);
    const returns =
      visit && isResult(execution.variableAt(last)?.identifier ?? '') && execution.frameAt(last) === visit.frame;
    const within = returns ? timeline.callOf(visit.frame) : visit;
    const end = Math.min(within ? timeline.endOf(within) : 0, (returns ? visit.frame.end : last) + mostSearched);
    for (let step = returns ? visit.frame.end : last + 1; step < end; step = path.endOf(step))
      if (this.#copies(step, first, last)) return step;
    return undefined;
  }

  /** The write of its function's result, if that is a copy of a local. */
  #returning({ object: { frame } }: Place, first: number, last: number): number | undefined {
    const { execution, path } = this.parts;
    const writes = frame && frame.end < Infinity ? (execution.resultOf(frame.callee)?.writes ?? []) : [];
    const step = writes[countBelow(writes, frame?.end ?? 0) - 1] ?? -1;
    return step > last && this.#copies(path.startOf(step), first, last) ? path.startOf(step) : undefined;
  }

  #copies(step: number, first: number, last: number): boolean {
    const { givings, memory } = this.parts;
    const written = givings.placeOf(step);
    const source = written && givings.sourceOf(step, written);
    const seen = source ? writesSeenBy(memory, source.place, source.step) : [];
    return seen.length > 0 && seen.every((write) => first <= write && write <= last);
  }
}
