import type { Givings } from './givings';
import type { Place, Value } from './values';

/** A chain of copies that is longer than this is worked out from its far end, so that the stack stays small. */
const deepest = 40;

class TooDeep extends Error {
  constructor(readonly goal: [Place, number]) {
    super();
  }
}

/** Runs the instruction of a step again, where the step does not tell what it wrote. */
export class Replays {
  readonly #known = new Map<string, Value[] | undefined>();
  #depth = 0;

  constructor(private readonly givings: () => Givings) {}

  /** The values that the instruction may have put into a scalar place. */
  readonly valuesAt = (place: Place, step: number): Value[] | undefined => {
    if (this.#depth > 0) return this.#replay(place, step);
    for (const goals: [Place, number][] = [[place, step]]; ;) {
      try {
        const values = this.#replay(...(goals.at(-1) as [Place, number]));
        if (goals.pop() && goals.length === 0) return values;
      } catch (error) {
        if (!(error instanceof TooDeep)) throw error;
        goals.push(error.goal);
      }
    }
  };

  #replay(place: Place, step: number): Value[] | undefined {
    const key = `${step} ${place.object.born} ${place.offset} ${place.type.name}`;
    if (this.#known.has(key)) return this.#known.get(key);
    if (this.#depth > deepest) throw new TooDeep([place, step]);
    this.#depth++;
    // One that asks for itself finds nothing.
    this.#known.set(key, undefined);
    try {
      const values = this.givings().valuesAt(step, place);
      this.#known.set(key, values);
      return values;
    } catch (error) {
      this.#known.delete(key);
      throw error;
    } finally {
      this.#depth--;
    }
  }
}
