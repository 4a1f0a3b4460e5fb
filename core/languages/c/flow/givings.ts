import { getOrCreate } from '../../../model/collections';
import { type Access, type Assigning, type Call, joined, type Reads } from '../../../source/effects';
import type { Frame, Variable } from '../../../trace/execution';
import { parametersOf, wholeOf } from '../../../trace/memory/objects';
import type { Stop } from '../../../trace/timeline';
import { isAggregate } from '../../../program/types';
import { partOf, type Place } from '../../../trace/values';
import type { CTrace } from '../trace';
import type { CFlow } from './flow';

/** What the source says a write gives, and to which place as a whole. */
export interface Giving {
  value: Reads;
  whole?: Place;
  address?: Reads;
  /** What `whole` is called, so that `x += 1` need not work it out again. */
  target?: Access;
}

/** Matches the writes of a trace with the assignments of the source. */
export class Givings {
  readonly #positions = new Map<Variable | undefined, number>();

  constructor(
    private readonly trace: CTrace,
    private readonly flow: CFlow,
  ) {}

  /** The assignments of its line that a write may come from: none if it only repeats, and nothing if that is not known. */
  of(step: number, visit: Stop, written = this.flow.writes.placeOf(step)): Giving[] | undefined {
    const { execution } = this.trace;
    const [frame, variable, effects = []] = [
      execution.frameAt(step),
      execution.variableAt(step),
      this.flow.effectsOn(visit.line),
    ];
    const whole = written && wholeOf(written.object);
    if (step < frame.body) return this.#passed(frame, visit, whole)?.map((value) => ({ value, whole }));
    if (variable?.storage === 'static' && variable === execution.resultOf(frame.callee)) {
      const results = effects.flatMap(({ result }) => (result ? { value: result, whole } : []));
      return results.length > 0 ? results : undefined;
    }
    if (!written) return undefined;

    const at = this.flow.writes.startOf(step);
    // A line's only assignment, made in one step, has gone where the step says.
    const [sole, other] = effects.length === 1 && effects[0]?.calls.length === 0 ? effects[0].assignments : [];
    if (
      sole &&
      !other &&
      !sole.parts &&
      at === step &&
      !this.flow.writes.continues(step + 1) &&
      !isAggregate(written.type)
    )
      return [{ value: sole.value, whole: written, address: joined(sole.base, sole.indexes), target: sole.target }];
    const placed = effects
      .flatMap(({ assignments }) => assignments)
      .flatMap((assigning): (Giving & { assigning: Assigning })[] => {
        const { target, base, indexes, value } = assigning;
        if (target.route === 'direct' && target.names[0] !== variable?.baseName && !this.trace.sources.isCpp) return [];
        const place = this.flow.reader.placeOf(target, visit, Math.max(at, written.object.born + 1));
        if (place?.kind === 'place' && place.object !== written.object) return [];
        return [
          {
            assigning,
            value,
            address: target.route === 'direct' ? undefined : joined(base, indexes),
            whole: place?.kind === 'place' ? place : undefined,
          },
        ];
      });
    const hitting = placed.filter(({ whole: own }) => !own || overlaps(own, written));
    if (placed.length === 0) return undefined;
    // The head of a `for` gives its counter a value first, and changes it on each later visit.
    const isHead = hitting.length === 2 && visit.line.statements?.every(({ kind }) => kind === 'loop');
    const chosen = isHead
      ? hitting.slice(
          ...(this.trace.control.decisionBefore(visit)?.line === visit.line || this.#comesRound(visit) ? [1] : [0, 1]),
        )
      : hitting;
    return chosen.map((giving) => (giving.assigning.parts && itemOf(giving, giving.assigning, written)) ?? giving);
  }

  #comesRound(visit: Stop): boolean {
    const before = this.trace.timeline.previousInFrame(visit)?.line.statements ?? [];
    const { line } = visit;
    return !!line.statements?.some((head) =>
      this.trace.control.regionOf(line, head).some((inner) => before.includes(inner)),
    );
  }

  #passed(frame: Frame, visit: Stop, parameter: Place | undefined): Reads[] | undefined {
    const index = getOrCreate(this.#positions, parameter?.object.variable, () =>
      parametersOf(this.trace, frame).findIndex(({ object }) => object === parameter?.object),
    );
    const calls = this.flow.callsOn(visit.line);
    const own = calls.filter((call) => this.flow.reader.framesOf(call, { visit, step: frame.body }).includes(frame));
    const isPlain = (call: Call): boolean =>
      !this.flow.macros.wordsOf(call.callee) && !this.trace.sources.isCpp && index < call.args.length;
    return own.length > 0 && index >= 0 && own.every(isPlain)
      ? own.flatMap(({ args }) => args[index] ?? [])
      : undefined;
  }
}

const overlaps = (a: Place, b: Place): boolean =>
  a.offset < b.offset + (b.type.bits || 1n) && (a.type.bits === 0n || b.offset < a.offset + a.type.bits);

/** The item of an initialiser list that gives a part, if each member or element has one of its own. */
function itemOf({ whole }: Giving, { parts }: Assigning, written: Place): Giving | undefined {
  if (!whole || !parts || written.type.bits === whole.type.bits) return undefined;
  const { type } = whole;
  const inside = written.offset - whole.offset;
  const members = type.kind === 'record' && !type.union ? type.members : [];
  const index =
    type.kind === 'array' && type.element.bits > 0n
      ? Number(inside / type.element.bits)
      : members.findLastIndex(({ offset }) => offset <= inside);
  const own =
    type.kind === 'array'
      ? { type: type.element, offset: BigInt(index) * type.element.bits, name: '' }
      : members[index];
  const isNamed = parts.every(({ member }) => member && members.some(({ name }) => name === member));
  const isFlat =
    parts.every(({ member }) => member === undefined) &&
    (type.kind === 'array'
      ? !isAggregate(type.element)
      : members.slice(0, parts.length).every((one) => !isAggregate(one.type)));
  if (!own || (!isNamed && !isFlat)) return undefined;
  const items = isNamed ? parts.filter(({ member }) => member === own.name) : parts.slice(index, index + 1);
  const [sole, other] = items;
  return {
    value: sole && !other && !isAggregate(own.type) ? sole.value : joined(...items.map(({ value }) => value)),
    whole: partOf(whole, own.type, own.offset),
  };
}
