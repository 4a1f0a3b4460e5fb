import { countBelow, getOrCreate } from '../model/collections';
import type { Program } from '../program/program';
import { namedMembers } from '../program/types';
import { mayHit, targetsOf } from '../program/writes';
import { overlaps } from './givings';
import type { Gap, Path } from './path';
import type { Terms } from './terms';
import type { MemoryObject, Place } from './values';

interface Loss extends Gap {
  /** What may have been written: a place, or these members, or anything. */
  place?: Place;
  members?: string[];
}

/**
 * A sliced trace lacks the writes that the failure does not depend on. So a value counts only until
 * an instruction has run that may have overwritten it.
 */
export class Gaps {
  /** By gap: the place that its one assignment has written, if that is known. */
  readonly #places: (Place | undefined)[] = [];
  readonly #losses = new Map<MemoryObject, { cursor: number; steps: number[]; losses: Loss[] }>();
  /** The tick whose target is being worked out, and which has not happened for that. */
  #placing = -1;

  constructor(
    private readonly path: Path,
    private readonly terms: Terms,
    private readonly program: Pick<Program, 'isAddressed'>,
  ) {}

  /** The earliest step whose write to a place is sure to stand at `step`. */
  trustedFrom(place: Place, step: number): number {
    const { object, offset } = place;
    if (this.path.gaps.length === 0 || object.variable?.identifier.startsWith('__CPROVER_m')) return 0;
    const { steps, losses } = this.#lossesOf(object, step);
    const members = object.type.kind === 'record' && !object.type.union ? namedMembers(object.type) : [];
    const own = members.filter((member) => member.offset <= offset && offset < member.offset + member.type.bits);
    const hits = (loss: Loss): boolean =>
      loss.place
        ? overlaps(loss.place, place)
        : !loss.members || own.length !== 1 || loss.members.includes(own[0]?.name ?? '');
    let latest = 0;
    for (let index = countBelow(steps, step + 1) - 1; (steps[index] ?? 0) > latest; index--) {
      const loss = losses[index];
      if (loss && hits(loss)) latest = Math.max(latest, loss.since);
    }
    return latest;
  }

  #lossesOf(object: MemoryObject, until: number): { steps: number[]; losses: Loss[] } {
    const { gaps } = this.path;
    // In order, so that placing one gap needs only those that are done.
    for (let gap = gaps[this.#places.length]; gap && gap.step <= until; gap = gaps[this.#places.length]) {
      const index = this.#places.push(undefined) - 1;
      this.#places[index] = this.#placeOf(gap);
    }
    const known = getOrCreate(this.#losses, object, () => ({ cursor: 0, steps: [], losses: [] }));
    for (
      let gap = gaps[known.cursor];
      gap && gap.step <= until && gap.tick !== this.#placing;
      gap = gaps[++known.cursor]
    ) {
      const loss = gap.step >= object.born && this.#lossIn(gap, this.#places[known.cursor], object);
      if (loss && known.losses.push(loss)) known.steps.push(loss.step);
    }
    return known;
  }

  #placeOf({ instructions, tick, since }: Gap): Place | undefined {
    const target = instructions?.[0]?.assignments[0]?.target;
    if (tick === undefined || !target) return undefined;
    const outer = this.#placing;
    this.#placing = tick;
    const place = this.terms.evaluate(target, { tick, step: since });
    this.#placing = outer;
    return place.kind === 'place' ? place : undefined;
  }

  #lossIn(gap: Gap, place: Place | undefined, object: MemoryObject): Loss | undefined {
    const { variable, frame } = object;
    if (place || !variable) return place?.object === object ? { ...gap, place } : undefined;
    const isAddressed = this.program.isAddressed(variable);
    const targets = gap.instructions
      ?.flatMap(targetsOf)
      .filter((target) => mayHit(target, variable, isAddressed, !frame || frame === gap.frame));
    if (targets?.length === 0) return undefined;
    const members = targets?.map(({ members: [first = ''], isIndirect }) => (isIndirect ? '' : first));
    return { ...gap, members: members?.includes('') ? undefined : members };
  }
}
