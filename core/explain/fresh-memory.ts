import type { Named, Trace } from '../languages/inspector';
import { entryPoint } from '../model/calls';
import { getOrCreate } from '../model/collections';
import { isFreshModel } from '../program/names';
import { termsOf } from '../program/terms';
import { isAggregate } from '../program/types';
import { writesSeenBy } from '../trace/memory/definitions';
import type { Dependences } from './dependences';
import { identityOf, type Input } from './input';
import type { Naming } from './naming';
import { Needs, type Read } from './reads';

type Parts = Pick<
  Trace,
  'execution' | 'path' | 'timeline' | 'navigator' | 'memory' | 'heap' | 'wording' | 'terms' | 'givings'
>;

/** Beyond this many ticks, fresh memory is listed only where the failure depends on it. */
const mostScanned = 5000;

/** New blocks, and what a harness's parameters point to. A part of those is an input once it is read. */
export class FreshMemory {
  constructor(
    private readonly parts: Parts,
    private readonly dependences: Dependences,
    private readonly naming: Naming,
  ) {}

  /** The input that a read gets from the write at `step`, if that made the memory. */
  inputOf(step: number, when: Read): Input | undefined {
    const { place } = when;
    const { heap, execution, path, wording, navigator } = this.parts;
    const { variable, born } = place.object;
    const havocked = this.#havocked(step, when);
    if (havocked) return havocked;
    const harness = variable?.storage === 'heap' || variable?.owner === entryPoint ? navigator.entry.frame : undefined;
    if (!variable || !harness || wording.choosesOnlyInCalls) return undefined;
    const block = heap.blockOf(place.object);
    const isArgument = !execution.frameAt(step).parent && when.step > harness.body - 1;
    const isFresh =
      block &&
      !heap.isZeroed(place.object) &&
      block.allocator.callee.identifier !== 'realloc' &&
      step < path.endOf(born);
    const way = isArgument ? wording.madeUp?.(place) : undefined;
    if (wording.madeUp ? !way : !isArgument && !isFresh) return undefined;
    const made = isArgument || !block ? harness.start : block.allocator.start;
    const { name = heap.nameOf(place.object), value = place } = this.#named(step, when) ?? {};
    const first = isArgument ? step : born;
    return {
      kind: 'heap',
      name: way ?? name,
      value,
      step: isArgument ? harness.body : path.endOf(born),
      location: this.naming.locationOf(made),
      first,
      last: first,
      chosen: place,
      readAt: when.step,
    };
  }

  /** What a clause has made goes by the clause's pointer, whichever other reads it. */
  #named(step: number, read: Read): Named | undefined {
    const [{ heap, wording }, { place, term }] = [this.parts, read];
    const isOfClause = isFreshModel(heap.blockOf(place.object)?.allocator.callee);
    const own = isOfClause ? wording.written(place, step) : undefined;
    return own?.value.type?.bits === place.type.bits ? own : term && wording.read(term, place, read, true);
  }

  /** A part of a struct, an array or a slice that a contract has let be anything. */
  #havocked(step: number, when: Read): Input | undefined {
    const { path, wording, terms, givings } = this.parts;
    const havoc = wording.havocAt?.(step);
    const [{ target, value } = {}] = (havoc && path.instructionAt(path.tickOf(step)).assignments) ?? [];
    const whole = target && value?.kind === 'choice' && terms.evaluate(target, givings.whenRead(step));
    if (!havoc || !whole || (whole.type && !isAggregate(whole.type) && target.kind !== 'span')) return undefined;
    const named = this.#named(step, when) ?? wording.written(when.place, step);
    const [kind, first] = [havoc.kind === 'round' ? ('some round' as const) : havoc.kind, path.startOf(step)];
    const location = this.naming.locationOf(step);
    return named && { ...named, kind, step: path.endOf(step), location, first, last: first, chosen: when.place };
  }

  /** Those that any of the user's code reads. */
  allRead(): Input[] {
    const { path, timeline, memory, wording } = this.parts;
    const found = new Map<string, Input>();
    for (let tick = 0; !wording.madeUp && tick < Math.min(path.length, mostScanned); tick++) {
      const instruction = path.instructionAt(tick);
      const terms =
        timeline.hostOf(path.frameAt(tick)) && !instruction.isOpaque && !instruction.isBookkeeping
          ? termsOf(instruction)
          : [];
      const { reads } = this.dependences.of(terms, tick, new Needs(true));
      for (const read of reads.filter(({ term }) => term && term.kind !== 'symbol')) {
        const inputs = writesSeenBy(memory, read.place, read.step).flatMap((step) => this.inputOf(step, read) ?? []);
        for (const input of inputs) getOrCreate(found, identityOf(input), () => input);
      }
    }
    return [...found.values()];
  }
}
