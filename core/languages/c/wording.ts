import type { Term } from '../../program/program';
import { partHit } from '../../trace/changes';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import type { Place } from '../../trace/values';
import type { BrokenClause, Havoc, Named, Wording } from '../inspector';
import { c } from './language';
import { isReference, type Spelling } from './spelling';

type Parts = Pick<Laid, 'path' | 'timeline' | 'heap'>;

/** How explanations speak of C. */
export class CWording implements Wording {
  constructor(
    private readonly parts: Parts,
    private readonly spelling: Spelling,
    readonly brokenClause: () => BrokenClause | undefined,
    readonly havocAt: (step: number) => Havoc | undefined,
  ) {}

  written(written: Place, step: number): Named | undefined {
    const { heap, timeline, path } = this.parts;
    const { variable, frame } = written.object;
    const isOwn =
      variable && (heap.blockOf(written.object) || c.variableName(variable)) && (!frame || timeline.hostOf(frame));
    const pointer = this.#freshPointerTo(written);
    const { name, place } = partHit(written, pointer ? '' : heap.nameOf(written.object));
    const own = pointer && (name ? pointer + name.replace(/^\./, '->') : `*${pointer}`);
    return isOwn ? { name: own ?? name, value: place, step: path.endOf(step) } : undefined;
  }

  read(term: Term, value: Place, when: When, withIndexes = false): Named | undefined {
    const name = this.spelling.of(term, when, withIndexes);
    return name && !isReference(term) ? { name, value, step: when.step } : undefined;
  }

  returned(_: unknown, place: Place): Place {
    return place;
  }

  /** What `__CPROVER_is_fresh` has made goes by the pointer of its clause. */
  #freshPointerTo({ object }: Place): string | undefined {
    const { heap, path } = this.parts;
    const { allocator } = heap.blockOf(object) ?? {};
    const tick = allocator?.callee.identifier.endsWith('_is_fresh') ? path.tickOf(allocator.start) : -1;
    const [address] = (tick >= 0 && path.instructionAt(tick).calls[0]?.args) || [];
    return address && this.spelling.of(address, { tick, step: path.stepAt(tick) })?.replace(/^&/, '');
  }
}
