import type { Trace } from '../../languages/inspector';
import { groupBy } from '../../model/collections';
import type { Expression } from '../../model/expression';
import type { Term } from '../../program/program';
import { asCondition, isPlace, unconverted } from '../../program/terms';
import type { Member, Type } from '../../program/types';
import { writesSeenBy } from '../../trace/memory/definitions';
import type { Place, Value } from '../../trace/values';

type Numeric = number | bigint;

/** How a place compares with a number before a step. */
interface Clue {
  place: Place;
  step: number;
  /** The signs that their difference may have. */
  signs: number[];
  limit: Numeric;
}

const signsOf: Record<string, number[] | undefined> = {
  '==': [0],
  '!=': [1, -1],
  '<': [-1],
  '<=': [0, -1],
  '>': [1],
  '>=': [0, 1],
};

/** Guesses what a trace lacks from the comparisons and copies on its path. The native run puts that to the test. */
export class Clues {
  #all: Clue[] | undefined;
  #rounded: Map<string | false, Clue[]> | undefined;

  constructor(private readonly trace: Pick<Trace, 'path' | 'terms' | 'memory'>) {}

  /** Within a struct or an array, a float has six digits, and the solver likes values at the very edge of a condition. */
  unrounded(recorded: Expression | undefined, read: Value, type: Type): number {
    // The reason quotes the digits, and so follows the value through copies.
    const reasonOf = (value: Value): string | false => value.kind === 'unknown' && value.reason;
    this.#rounded ??= groupBy(this.#clues(), ({ place, step }) => reasonOf(this.trace.memory.read(place, step)));
    const rounded = numberIn(recorded);
    const clues = (this.#rounded.get(reasonOf(read)) ?? []).filter(({ place }) => place.type.kind === 'float');
    const error = 6e-7 * Math.max(Math.abs(rounded), Number(Math.abs(rounded) > 1e-6));
    return Number(best(rounded, clues, type, (number) => Math.abs(Number(number) - rounded) <= error));
  }

  /** CBMC 6.6 says that a union which is declared without a value is 0, whatever it has chosen for the members. */
  *inUnions({ object }: Place, step: number): Generator<[Place, Numeric]> {
    const { memory } = this.trace;
    if (!object.frame || object.variable?.isParameter || step !== this.trace.path.endOf(object.born)) return;
    if (!hasUnion(object.type)) return;
    const own = this.#clues().filter(
      ({ place, step: at }) =>
        place.object === object &&
        hasUnion(object.type, place.offset) &&
        writesSeenBy(memory, place, at).every((write) => write < step),
    );
    for (const clues of groupBy(own, ({ place }) => `${place.offset} ${place.type.name}`).values()) {
      const { place } = clues[0] as Clue;
      const given = numberOf(memory.read(place, step));
      const number = best(given ?? 0, clues, place.type);
      if (number !== given) yield [place, number];
    }
  }

  #clues(): Clue[] {
    if (this.#all) return this.#all;
    const { path, terms } = this.trace;
    const all: Clue[] = [];
    const note = (term: Term, signs: number[], other: Term, tick: number, after = 0): void => {
      const step = path.stepAt(tick);
      const place = isPlace(bare(term)) ? terms.evaluate(bare(term), { tick, step }) : undefined;
      if (place?.kind !== 'place' || !/^(integer|float)$/.test(place.type.kind)) return;
      const when = { tick, step: path.stepAt(tick + after) };
      const limit = numberOf(terms.load(other, when)) ?? numberOf(terms.load(bare(other), when));
      if (limit !== undefined) all.push({ place, step, signs, limit });
    };
    const learn = (given: Term, holds: boolean, tick: number): void => {
      const term = unconverted(asCondition(given));
      if (term.kind === 'unary' && term.operator === '!') return learn(term.operand, !holds, tick);
      if (term.kind !== 'binary') return;
      const { left, right, operator } = term;
      if (operator === '&&' || operator === '||') return [left, right].forEach((part) => learn(part, holds, tick));
      const signs = [0, 1, -1].filter((sign) => signsOf[operator]?.includes(sign) === holds);
      const zero = unconverted(right);
      if (operator === '!=' && zero.kind === 'constant' && zero.bits === 0n) learn(left, holds, tick);
      if (signs.length === 0) return;
      note(left, signs, right, tick);
      note(
        right,
        signs.map((sign) => 0 - sign),
        left,
        tick,
      );
    };
    for (let tick = 0; tick < path.length - 1; tick++) {
      const { kind, condition, successors, assignments } = path.instructionAt(tick);
      if (condition) learn(condition, kind !== 'branch' || path.instructionAt(tick + 1) === successors[0], tick);
      for (const { target, value } of kind === 'assign' ? assignments : []) note(value, [0], target, tick, 1);
    }
    if (path.failure) learn(path.failure, false, path.length - 1);
    return (this.#all = all);
  }
}

/** Whether a type has a union, anywhere or at an offset. */
function hasUnion(type: Type, offset?: bigint): boolean {
  if (type.kind === 'array') return hasUnion(type.element, offset && offset % (type.element.bits || 1n));
  const isThere = ({ type: own, offset: start }: Member): boolean =>
    offset === undefined
      ? hasUnion(own)
      : offset >= start && offset < start + own.bits && hasUnion(own, offset - start);
  return type.kind === 'record' && (type.union || type.members.some(isThere));
}

/** A conversion from or to a float also takes the rounding mode. */
function bare(term: Term): Term {
  const own = unconverted(term);
  return own.kind === 'primitive' && own.name === 'floatbv_typecast' && own.operands[0] ? bare(own.operands[0]) : own;
}

const numberOf = (value: Value): Numeric | undefined =>
  value.kind === 'integer' || value.kind === 'float' ? value.value : undefined;

/** The first value that agrees with the most clues. */
function best(given: Numeric, all: Clue[], type: Type, fits: (number: Numeric) => boolean = () => true): Numeric {
  const clues = all.slice(0, 200);
  const score = (number: Numeric): number =>
    clues.filter(({ signs, limit }) => signs.includes(Number(number > limit) - Number(number < limit))).length;
  return clues
    .flatMap(({ limit }) => around(limit, type))
    .filter(fits)
    .reduce((most, number) => (score(number) > score(most) ? number : most), given);
}

/** A number as a value of a type, and the values beside it. */
function around(limit: Numeric, { kind, bits }: Type): Numeric[] {
  if (kind === 'integer')
    return Number.isFinite(Number(limit))
      ? [0n, 1n, -1n].map((by) => by + BigInt(typeof limit === 'bigint' ? limit : Math.trunc(limit)))
      : [];
  const [single, double] = [Float32Array.of(Number(limit)), Float64Array.of(Number(limit))];
  const [[short = 0], [long = 0n]] = [new Uint32Array(single.buffer), new BigUint64Array(double.buffer)];
  return bits === 32n
    ? [...new Float32Array(Uint32Array.of(short, short + 1, short - 1).buffer)]
    : [...new Float64Array(BigUint64Array.of(long, long + 1n, long - 1n).buffer)];
}

function numberIn(value: Expression | undefined): number {
  if (value?.kind === 'unary') return (value.operator === '-' ? -1 : 1) * numberIn(value.operand);
  const text = value?.kind === 'float' ? value.text : value?.kind === 'name' ? value.name : '0';
  return parseFloat(text.replace(/inf(inity)?/i, 'Infinity'));
}
