import type { Underlying } from '../languages/inspector';
import { countBelow, getOrCreate } from '../model/collections';
import type { Laid } from '../trace/lay';
import { partOf } from '../trace/values';
import { Dependences } from './dependences';
import { identityOf, type Input, type InputSource } from './input';
import { type Slice, sliceOf } from './slice';

/** The slice of an underlying trace, in the steps, ticks and inputs of the one that is shown. */
export function projectedSlice(
  { path, givings }: Pick<Laid, 'path' | 'givings'>,
  { laid, origins }: Underlying,
  source: InputSource,
): Slice {
  const shownOf = new Map(origins.map((origin, step) => [origin, step] as const).reverse());
  const originOf = (step: number): number => origins[step] ?? -1;
  /** How many shown steps have happened before one of the underlying. Within a run of writes, the order may differ. */
  let latest = -1;
  const reached = origins.map((origin) => (latest = Math.max(latest, origin)));
  const shownAt = (step: number): number => countBelow(reached, step);

  const [lowered, raised] = [new Map<string, Input>(), new Map<Input, Input>()];
  const lower = (input: Input, first: number): Input =>
    getOrCreate(lowered, identityOf(input), () => {
      const namedAt = input.namedAt === undefined ? undefined : originOf(input.namedAt);
      const own = { ...input, first, last: originOf(input.last), namedAt };
      raised.set(own, input);
      return own;
    });
  const slice = sliceOf(laid, new Dependences({ ...laid, wording: {} }), {
    all: () => source.all().map((input) => lower(input, originOf(input.first - 1) + 1)),
    ifRead(written, read) {
      const step = shownOf.get(written);
      const whole = step === undefined ? undefined : givings.placeOf(step);
      if (step === undefined || !whole) return undefined;
      const place = whole.type.kind === 'array' ? partOf(whole, whole.type.element, read.place.offset) : whole;
      const input = source.ifRead(step, { place, step: shownAt(read.step), tick: path.tickOf(shownAt(read.step)) });
      return input && lower(input, written);
    },
  });

  const raise = (inputs: Iterable<Input>): Input[] => [...inputs].flatMap((input) => raised.get(input) ?? []);
  /** An instruction that leaves no step of its own is at the place of the step before it. */
  const tickOf = (tick: number): number => {
    const step = laid.path.stepAt(tick);
    const isOwn = laid.path.tickOf(step) === tick;
    const isShown = laid.path.instructionAt(tick).location && shownAt(step) < origins.length;
    return isShown ? path.tickOf(shownAt(step + Number(isOwn)) - 1) : -1;
  };
  const ordered = (numbers: number[]): number[] =>
    [...new Set(numbers)].filter((one) => one >= 0).sort((a, b) => a - b);
  return {
    writes: ordered(slice.writes.map((step) => shownOf.get(step) ?? -1)),
    decisions: ordered(slice.decisions.map(tickOf)),
    inputs: raise(slice.inputs.filter((input) => input.kind !== 'heap' || slice.relevant.has(input))),
    relevant: new Set(raise(slice.relevant)),
    partsRead: new Map(),
    everythingBefore: shownAt(slice.everythingBefore),
    doubts: slice.doubts,
  };
}
