import type { Tree } from '../formats/goto/model';
import type { Property } from '../model/property';
import { bool, truth } from '../program/synthesis';
import type { Capture } from './captures';
import { assign, assume, type Edit, probe } from './edit';
import { failuresIn, type Goal } from './goals';
import { Ladder } from './ladder';
import type { Label, Subject } from './subject';
import { all, isWithin, not } from './trees';

/** A number that matters to a failure, and how far it is from zero in the trace. */
export interface Shrinkable {
  capture: Capture;
  magnitude: bigint;
  isSize: boolean;
}

/** A bound for some of the numbers. */
type Claim = { items: readonly Shrinkable[]; bound: bigint };

/** A size beyond this is hard to picture. */
const modest = 4096n;
/** The last run, which gives the trace, has the rest. */
const shareOfSearch = 0.7;

/** Finds bounds on the numbers under which a property still fails, and has the solver give a trace within those. */
export class Shrinking {
  readonly #ladders: Map<Shrinkable, Ladder>;
  readonly #targets: Goal[];
  readonly #others: Goal[];
  readonly #deadline: number;

  /** @param earlier the properties that fail before it in the trace. No other may. */
  constructor(
    private readonly subject: Subject,
    private readonly property: Property,
    earlier: ReadonlySet<string>,
    items: readonly Shrinkable[],
    private readonly seconds: number,
  ) {
    this.#ladders = new Map(
      items
        .toSorted((a, b) => Number(b.isSize) - Number(a.isSize))
        .map((item) => [item, new Ladder(0n, item.magnitude)]),
    );
    const open = subject.run.properties.filter(({ status }) => status === 'failed' || status === 'unknown');
    const others = new Set(open.flatMap(({ id }) => (id === property.id || earlier.has(id) ? [] : id)));
    this.#targets = failuresIn(subject.model, (id) => id === property.id);
    this.#others = failuresIn(subject.model, (id) => others.has(id));
    this.#deadline = performance.now() + seconds * shareOfSearch * 1000;
  }

  /** Gives the results of a smaller counterexample, if one is found, and whether the search has come to its end. */
  async run(record: Label): Promise<{ results?: string; isLeast: boolean }> {
    if (this.#targets.length === 0) return { isLeast: true };
    const items = [...this.#ladders.keys()];
    const isLeast = (await this.#together(items)) && (await this.#oneByOne(items));
    if (items.every((item) => this.#ladders.get(item)?.high === item.magnitude)) return { isLeast };
    const how = { only: [this.property.id], checksBounds: false, seconds: Math.ceil(this.seconds * 2) };
    return {
      results: (await this.subject.trace(this.#bounded(), how, { ...record, shrinking: isLeast ? 'done' : 'cut off' }))
        .results,
      isLeast,
    };
  }

  /** Most numbers can be small together. Those that cannot be so even alone are left out of a second try. */
  async #together(items: readonly Shrinkable[], isFirst = true): Promise<boolean> {
    const large = items.filter((item) => this.#ladder(item).high > 16n);
    if (large.length < 2) return true;
    const rungs = [1n, 4n, 16n, 256n, modest];
    const alone = isFirst ? large.filter((item) => this.#ladder(item).high > modest) : [];
    const holds = await this.#try([
      ...rungs.map((bound) => ({ items: large, bound })),
      ...alone.map((item) => ({ items: [item], bound: modest })),
    ]);
    const bound = holds && rungs.find((_, index) => holds(index));
    for (const ladder of bound ? large.map((item) => this.#ladder(item)) : [])
      if (bound && bound < ladder.high) ladder.high = bound;
    const stubborn = alone.filter((_, index) => !holds?.(rungs.length + index));
    return (
      !!holds &&
      (!!bound ||
        stubborn.length === 0 ||
        this.#together(
          large.filter((item) => !stubborn.includes(item)),
          false,
        ))
    );
  }

  /** Each is made modest before any is made least. */
  async #oneByOne(items: readonly Shrinkable[]): Promise<boolean> {
    for (const isRough of [true, false])
      for (const item of items) {
        const ladder = this.#ladder(item);
        for (let isDue = !isRough || ladder.high > modest; isDue && !ladder.isDone; isDue = !isRough) {
          const rungs = ladder.rungs(16);
          const holds = await this.#try(rungs.map((bound) => ({ items: [item], bound })));
          if (!holds) return false;
          ladder.narrow(rungs, holds);
        }
      }
    return true;
  }

  /** Tells of each claim whether the property can fail within it and within the bounds so far. Gives nothing once time is up. */
  async #try(claims: readonly Claim[]): Promise<((index: number) => boolean) | undefined> {
    const seconds = (this.#deadline - performance.now()) / 1000;
    if (seconds <= 0) return undefined;
    const edit = this.#bounded();
    edit.removeAssertions();
    const flags = claims.map(({ items, bound }): Tree => {
      const flag = edit.variable(bool, truth(true));
      for (const { capture } of items)
        edit.insert(capture.point, assign(flag, all([flag, isWithin(capture.value, bound)])));
      return flag;
    });
    for (const { instruction, when } of this.#targets)
      edit.insert({ instruction, side: 'before' }, ...flags.map((flag, index) => probe(index, all([when, flag]))));
    const { reached, doubt } = await this.subject.solve(edit, {
      checksBounds: false,
      seconds: Math.max(1, Math.ceil(seconds)),
    });
    return doubt && reached.size === 0 ? undefined : (index) => reached.has(index);
  }

  /** A place that is passed several times has the bound of its greatest number. */
  #bounded(): Edit {
    const edit = this.subject.edit();
    for (const { instruction, when } of this.#others) edit.insert({ instruction, side: 'after' }, assume(not(when)));
    for (const [{ capture }, { high }] of this.#ladders)
      edit.insert(capture.point, assume(isWithin(capture.value, high)));
    return edit;
  }

  #ladder(item: Shrinkable): Ladder {
    return this.#ladders.get(item) as Ladder;
  }
}
