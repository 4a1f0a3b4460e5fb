import { countBelow, getOrCreate } from '../../model/collections';
import type { Steps } from '../../model/steps';
import type { MemoryObject } from '../values';
import { mayGiveWhole, type Placer, type Range } from './placer';

/** A range with the steps that write it, in order. */
export interface Slot extends Range {
  steps: number[];
}

export interface Write {
  slot: Slot;
  step: number;
}

export const notInitialised = 'not yet initialised';

/** What an index needs to know of the steps of an object's variable. */
export interface Routing {
  /** The first step at which the object's storage is gone. */
  endOf(object: MemoryObject): number;
  /**
   * A trace names the variable that a step writes, but not which instance of it. This gives the
   * instances that may be meant, or nothing if it can only be `object`, which is alive at `step`.
   */
  recipientsOf(object: MemoryObject, step: number): MemoryObject[] | undefined;
  /** The last write before `step`, for a scalar that needs no index as each write is to all of it. */
  soleWrite(object: MemoryObject, step: number): number | undefined;
  /** Whether a step declares a variable that an initialiser is about to give its value. */
  leavesUnset(step: number): boolean;
  placer(step: number, whole: Range): Placer;
}

/** The writes to one object, by the ranges that they hit. It is filled only as far as it is asked about. */
export class WriteIndex {
  /** By size, then by offset divided by size, so that only a few buckets can overlap a scalar. */
  readonly #buckets = new Map<bigint, Map<bigint, Slot[]>>();
  readonly #slotsByTarget = new Map<number, Slot[]>();
  #cursor: number;

  constructor(
    private readonly steps: Steps,
    private readonly routing: Routing,
    private readonly object: MemoryObject,
  ) {
    this.#cursor = countBelow(object.variable?.writes ?? [], object.born);
  }

  /** For each range that overlaps the given one, its last write before `step`; the newest first. */
  latest(offset: bigint, bits: bigint, step: number): Write[] {
    const writes: Write[] = [];
    for (const slot of this.overlapping(offset, bits, step)) {
      const last = slot.steps[countBelow(slot.steps, step) - 1];
      if (last !== undefined) writes.push({ slot, step: last });
    }
    return writes.sort((a, b) => b.step - a.step || Number(!!a.slot.lost) - Number(!!b.slot.lost));
  }

  /** The slots that overlap a range, complete up to `step`. */
  overlapping(offset: bigint, bits: bigint, step: number): Slot[] {
    if ((this.object.variable?.writes[this.#cursor] ?? step) < step)
      this.#catchUp(Math.min(step, this.routing.endOf(this.object)));
    const slots: Slot[] = [];
    for (const [size, buckets] of this.#buckets) {
      const first = offset / size - 2n;
      const last = (offset + bits) / size + 1n;
      const keys =
        last - first < buckets.size
          ? Array.from({ length: Number(last - first) }, (_, i) => first + BigInt(i))
          : buckets.keys();
      for (const key of keys) {
        for (const slot of buckets.get(key) ?? [])
          if (slot.offset < offset + bits && offset < slot.offset + size) slots.push(slot);
      }
    }
    return slots;
  }

  /** The slots that a step of the object's variable writes; none if it writes another instance. */
  writtenBy(step: number): Slot[] {
    const recipients = step === this.object.born ? undefined : this.routing.recipientsOf(this.object, step);
    if (recipients && !recipients.includes(this.object)) return [];
    if (!recipients || recipients.length === 1) return this.#slotsOf(step);
    const lost = "the trace does not tell which call's variable was written";
    return this.#place(step).ranges.map((range) => this.#slot({ ...range, lost }));
  }

  // Placing a write can read this same object, but only at earlier steps, which are done by then.
  #catchUp(limit: number): void {
    const writes = this.object.variable?.writes ?? [];
    for (let step = writes[this.#cursor]; step !== undefined && step < limit; step = writes[++this.#cursor]) {
      for (const slot of this.writtenBy(step)) slot.steps.push(step);
    }
  }

  #slotsOf(step: number): Slot[] {
    const { steps } = this;
    if (step === this.object.born && this.routing.leavesUnset(step))
      return [this.#slot({ ...this.#whole(), lost: notInitialised })];
    const known = !mayGiveWhole(steps.value(step)) && this.#slotsByTarget.get(steps.targetIds.at(step));
    if (known) return known;
    const { ranges, isConstant } = this.#place(step);
    const slots = ranges.map((range) => this.#slot(range));
    if (isConstant && !mayGiveWhole(steps.value(step))) this.#slotsByTarget.set(steps.targetIds.at(step), slots);
    return slots;
  }

  #slot(range: Range): Slot {
    if (range.bits <= 0n) return { ...range, steps: [] };
    const buckets = getOrCreate(this.#buckets, range.bits, () => new Map());
    const bucket = getOrCreate(buckets, range.offset / range.bits, () => []);
    const isSame = (slot: Slot): boolean =>
      slot.offset === range.offset &&
      slot.lost === range.lost &&
      slot.whole?.type === range.whole?.type &&
      (slot.type === range.type ||
        (slot.type.exact && slot.type.name === range.type.name && !/^(struct|union)?$/.test(slot.type.name)));
    const known = bucket.find(isSame);
    return known ?? (bucket[bucket.push({ ...range, steps: [] }) - 1] as Slot);
  }

  #whole(): Range {
    const { type } = this.object;
    return {
      offset: 0n,
      bits: type.kind === 'array' && type.length === undefined ? type.element.bits << 64n : type.bits,
      type,
    };
  }

  #place(step: number): { ranges: Range[]; isConstant: boolean } {
    const placer = this.routing.placer(step, this.#whole());
    return { ranges: placer.place(), isConstant: placer.isConstant };
  }
}
