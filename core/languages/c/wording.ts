import { isFreshModel } from '../../program/names';
import type { Term } from '../../program/program';
import { typeOf, unconverted } from '../../program/terms';
import { arrayType } from '../../program/types';
import { partHit } from '../../trace/changes';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import type { Place } from '../../trace/values';
import type { BrokenClause, Havoc, Named, Wording } from '../inspector';
import { c } from './language';
import { isReference, type Spelling } from './spelling';

type Parts = Pick<Laid, 'path' | 'timeline' | 'heap' | 'terms'>;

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
    const { name, place } = this.#throughClause(written) ?? partHit(written, heap.nameOf(written.object));
    return isOwn ? { name, value: place, step: path.endOf(step) } : undefined;
  }

  read(term: Term, value: Place, when: When, withIndexes = false): Named | undefined {
    const name = this.spelling.of(term, when, withIndexes);
    return name && !isReference(term) ? { name, value, step: when.step } : undefined;
  }

  returned(_: unknown, place: Place): Place {
    return place;
  }

  /** What `__CPROVER_is_fresh` has made goes by the pointer of its clause, and has the type that this points to. */
  #throughClause({ object, offset, type }: Place): { name: string; place: Place } | undefined {
    const { heap, path, terms } = this.parts;
    const { allocator } = heap.blockOf(object) ?? {};
    const tick = allocator && isFreshModel(allocator.callee) ? path.tickOf(allocator.start) : -1;
    const [given] = (tick >= 0 && path.instructionAt(tick).calls[0]?.args) || [];
    const address = given && unconverted(given);
    const pointer = address?.kind === 'unary' && address.operator === '&' ? unconverted(address.operand) : undefined;
    if (!pointer) return undefined;
    // A predicate of the user's has the pointer under a name of its own.
    const when = { tick, step: path.stepAt(tick) };
    const [stored, own] = [terms.evaluate(pointer, when), typeOf(pointer)];
    const text = (stored.kind === 'place' && this.written(stored, when.step)?.name) || this.spelling.of(pointer, when);
    const target = own?.kind === 'pointer' ? own.target() : undefined;
    if (!text || !target?.exact || target.bits === 0n || object.type.bits < target.bits) return undefined;
    const whole = object.type.bits === target.bits ? target : arrayType(target, object.type.bits / target.bits);
    const hit = partHit({ kind: 'place', object: { ...object, type: whole }, offset, type }, '');
    const base = text.startsWith('*') ? `(${text})` : text;
    return { name: hit.name ? base + hit.name.replace(/^\./, '->') : `*${text}`, place: { ...hit.place, object } };
  }
}
