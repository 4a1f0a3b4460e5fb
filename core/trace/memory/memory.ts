import type { Recording } from '../../formats/notation/recording';
import { countBelow, getOrCreate } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { unnamedAddress } from '../../model/steps';
import type { DataModel } from '../../program/data-model';
import { type IntegerType, isAggregate, type PointerType, subobjectsAt, type Type } from '../../program/types';
import { dereference } from '../addresses';
import { wrap } from '../arithmetic';
import { floatFromBits } from '../floats';
import type { Stop } from '../timeline';
import { type MemoryObject, type Place, type Unknown, unknown, type Value } from '../values';
import { type Piece, piecesOf } from './pieces';
import { innermostBase } from './placer';
import { notInitialised, type Routing, type Write, WriteIndex } from './writes';

export const slicedAway = 'it may have been written in a step that was sliced away';

export interface Pointers {
  /** The pointer that `step` wrote into `place` as `recorded`. */
  resolve(recorded: Expression, place: Place, step: number): Value;
  /** The pointer with a numeric address, whose high bits are the number that the solver gave an object. */
  fromAddress(address: bigint, type: PointerType): Value;
}

/** What is known of memory beyond the values that steps give. */
export interface Knowledge extends Pointers {
  /** Whether an object has been freed, or its scope left, before `step`. Where several stops share that, `stop` says which. */
  lossOf(object: MemoryObject, step: number, stop?: Stop): 'freed' | 'dangling' | undefined;
  isZeroed(object: MemoryObject): boolean;
  /** The earliest step whose write to a place is sure to stand at `step`, though the trace may be sliced. */
  trustedFrom(place: Place, step: number): number;
  /** The value of a place that no step has written, or why it has none. */
  unwritten(place: Place, step: number): Value | undefined;
  /** What the instruction of a step has put into a place, where the step does not tell. */
  derive(place: Place, step: number): Value | undefined;
  enumerator(name: string): bigint | undefined;
}

const notGiven = 'the trace does not give it';
const ones = (bits: bigint): bigint => (1n << bits) - 1n;

/** Without types in the trace, a `char` is taken to be signed, which it is not on every machine. */
const isForeign = (value: bigint, type: IntegerType): boolean => type.name === 'char' && wrap(value, type) !== value;

const isInUnion = ({ object, offset }: Place): boolean =>
  [...subobjectsAt(object.type, offset)].some(({ type }) => type.kind === 'record' && type.union);

/** CBMC 6 records a union that is declared without a value as 0, whatever it has chosen for the members. */
function isBlankUnion(place: Place, value: Value): boolean {
  const { frame, variable } = place.object;
  const isBlank = value.kind === 'integer' || value.kind === 'float' ? !value.value : value.kind !== 'unknown';
  return isBlank && !!frame && !variable?.isParameter && isInUnion(place);
}

/** Reads memory at any step by looking up the last writes; no state is ever copied or replayed. */
export class Memory {
  readonly #indexes = new Map<MemoryObject, WriteIndex>();

  constructor(
    private readonly recording: Recording,
    private readonly model: DataModel,
    private readonly routing: Routing,
    private readonly known: Knowledge,
  ) {}

  writesTo(object: MemoryObject): WriteIndex {
    return getOrCreate(this.#indexes, object, () => new WriteIndex(this.recording.steps, this.routing, object));
  }

  /** The scalar at a place before `step`. A struct or an array stays a place, to be read part by part. */
  load(place: Place, step: number): Value {
    const { type } = place;
    const fault = this.faultOf(place, step);
    if (fault) return unknown(fault, type);
    if (isAggregate(type)) return place;
    if (type.kind === 'opaque') return unknown(`values of type ${type.name || 'unknown'} cannot be read`, type);
    const value = this.read(place, step);
    return value.kind === 'unknown' ? { ...value, type } : value;
  }

  /** A reference stands for what it refers to. */
  throughReference(value: Value, step: number): Value {
    if (value.kind !== 'place' || value.type.kind !== 'pointer' || !value.type.reference) return value;
    const pointer = this.load(value, step);
    return pointer.kind === 'pointer' ? dereference(pointer) : pointer;
  }

  /** Why the program may not touch a place, if it may not. A struct that is partly inside is let through. */
  faultOf(
    { object, offset, type }: Place,
    step: number,
    stop?: Stop,
  ): 'out of bounds' | 'freed' | 'dangling' | undefined {
    const loss = this.known.lossOf(object, step, stop);
    if (loss) return loss;
    const isUnbounded = object.type.kind === 'array' && object.type.length === undefined;
    const end = offset + (isAggregate(type) || type.kind === 'opaque' ? 1n : type.bits);
    return offset < 0n || (!isUnbounded && end > object.type.bits && type !== object.type)
      ? 'out of bounds'
      : undefined;
  }

  /** Like `load`, for a scalar, whether or not the program may touch it. */
  read(place: Place, step: number): Value {
    const { object, offset, type } = place;
    const from = offset;
    const to = offset + type.bits;
    if (object.literal)
      return this.#assemble(place, [
        { from, to, step: 0, pieces: () => piecesOf(object.literal, object.type, 0n, from, to) },
      ]);

    const writes = this.latest(place, step);
    const [newest] = writes;
    if (!newest) return this.known.unwritten(place, step) ?? unknown('not yet written');
    const trustedFrom = this.known.trustedFrom(place, step);
    const { slot } = newest;
    const isPointer = type.kind === 'pointer' && slot.type === type && writes.length === 1 && slot.offset === offset;
    const value =
      isPointer && !slot.lost && !slot.whole && newest.step >= trustedFrom
        ? this.known.resolve(this.recording.valueAt(newest.step).expression, place, newest.step)
        : this.#paint(place, writes, trustedFrom);
    if (newest.step === object.born && isBlankUnion(place, value))
      return unknown('the trace does not give a union that was declared without a value');
    if (value.kind !== 'unknown' || newest.slot.lost || value.reason === slicedAway) return value;
    return this.known.derive(place, newest.step) ?? value;
  }

  /** For each range that overlaps a place, its last write before `step`; the newest first. */
  latest({ object, offset, type }: Place, step: number): Write[] {
    const last = this.routing.soleWrite(object, step);
    if (last === undefined || offset !== 0n) return this.writesTo(object).latest(offset, type.bits, step);
    const lost = last === object.born && this.routing.leavesUnset(last) ? notInitialised : undefined;
    return [{ step: last, slot: { offset, bits: object.type.bits, type: object.type, lost, steps: [] } }];
  }

  /** The value of a scalar that has these bits. */
  fromBits(bits: bigint, type: Type): Value {
    if (type.kind === 'pointer') return this.known.fromAddress(bits, type);
    if (type.kind === 'float') return floatFromBits(bits, type);
    if (type.kind !== 'integer') return unknown(notGiven);
    if (type.signed === undefined && bits >> (type.bits - 1n))
      return unknown(`whether ${type.name} is signed is not known`);
    return { kind: 'integer', type, value: type.style === 'bool' ? bits : wrap(bits, type) };
  }

  #paint(place: Place, writes: Write[], trustedFrom: number): Value {
    const { offset, type } = place;
    const [from, to] = [offset, offset + type.bits];
    const layers = writes.map(({ slot, step }): Layer => {
      const pieces = (): Piece[] => {
        const { expression } = this.recording.valueAt(step);
        const given = slot.whole ?? slot;
        return piecesOf(slot.whole ? innermostBase(expression) : expression, given.type, given.offset, from, to);
      };
      return {
        from: slot.offset,
        to: slot.offset + slot.bits,
        step,
        lost: step < trustedFrom ? slicedAway : slot.lost,
        pieces,
      };
    });
    // A write to a union repeats it as each member, which can hide a pointer behind a number, or a number in padding.
    const value = type.kind === 'pointer' ? undefined : this.#assemble(place, layers);
    if (value && (value.kind !== 'unknown' || layers.some(({ lost }) => lost === slicedAway) || !isInUnion(place)))
      return value;
    const own = writes.findIndex((write) => this.#isOwnView(place, write, writes[0]));
    const isOverwritten = layers.slice(0, Math.max(0, own)).some(({ lost }) => lost);
    return value && isOverwritten ? value : this.#assemble(place, layers.slice(Math.max(0, own)));
  }

  /** The indexes, in order, of the elements that have ever been given a value before `step`. */
  writtenElements({ object, offset, type }: Place, step: number): bigint[] {
    if (type.kind !== 'array' || type.element.bits === 0n) return [];
    const indexes = new Set<bigint>();
    for (const slot of this.writesTo(object).overlapping(offset, type.bits || type.element.bits << 64n, step)) {
      const last = slot.steps[countBelow(slot.steps, step) - 1];
      if (last === undefined || slot.lost) continue;
      const value = innermostBase(this.recording.valueAt(last).expression);
      const [first, end] = [slot.offset - offset, slot.offset - offset + slot.bits];
      if (value.kind === 'sparse') for (const index of value.items.keys()) indexes.add(index);
      else
        for (let i = first / type.element.bits; i * type.element.bits < end && indexes.size < 10_000; i++)
          indexes.add(i);
    }
    return [...indexes]
      .filter((index) => index >= 0n && index < (type.length ?? index + 1n))
      .sort((a, b) => (a < b ? -1 : 1));
  }

  #isOwnView({ offset, type }: Place, { slot, step }: Write, newest: Write | undefined): boolean {
    const { steps } = this.recording;
    if (!newest || slot.type.kind !== type.kind || slot.offset !== offset || slot.bits !== type.bits) return false;
    const hidesPointer = /^\([^)]*\)\d/.test(steps.value(step)) || steps.value(step) === unnamedAddress;
    if (hidesPointer || newest.step - step > 4096) return false;
    for (let at = step + 1; at <= newest.step; at++) {
      const [own, other] = [steps.site(step), steps.site(at)];
      const isSameWrite =
        own.kind === 'assignment' &&
        other.kind === 'assignment' &&
        own.identifier === other.identifier &&
        own.location?.line === other.location?.line;
      if (!isSameWrite || steps.target(at).startsWith('byte_extract')) return false;
    }
    return true;
  }

  /** Paints the newest writes over the older ones until every bit of the place is accounted for. */
  #assemble(place: Place, layers: Layer[]): Value {
    const { type, offset, object } = place;
    const { bigEndian } = this.model;
    const shiftOf = (from: bigint, to: bigint): bigint => (bigEndian ? offset + type.bits - to : from - offset);
    const maskOf = (from: bigint, to: bigint): bigint => {
      const [start, end] = [from > offset ? from : offset, to < offset + type.bits ? to : offset + type.bits];
      return ones(end - start) << shiftOf(start, end);
    };
    let [bits, missing] = [0n, ones(type.bits)];
    for (const layer of layers) {
      let fresh = maskOf(layer.from, layer.to) & missing;
      if (fresh === 0n) continue;
      if (layer.lost) return unknown(layer.lost);
      const isFirst = missing === ones(type.bits);
      missing &= ~fresh;
      for (const piece of layer.pieces()) {
        const isWhole = isFirst && piece.offset === offset && piece.type.bits === type.bits;
        const direct = isWhole && this.#scalar(piece, place, layer.step);
        if (direct) return direct;
        const mask = maskOf(piece.offset, piece.offset + piece.type.bits) & fresh;
        if (mask === 0n) continue;
        const raw =
          piece.type.exact && type.exact
            ? this.#bitsOf(piece, layer.step, type)
            : unknown('its layout is not in the trace or the source');
        if (typeof raw !== 'bigint') return raw;
        bits |=
          (BigInt.asUintN(Number(piece.type.bits), raw) << shiftOf(piece.offset, piece.offset + piece.type.bits)) &
          mask;
        fresh &= ~mask;
      }
      if (fresh !== 0n && !(layer.step === object.born && this.known.isZeroed(object))) return unknown(notGiven);
      if (missing === 0n) return this.fromBits(bits, type);
    }
    const reason = this.known.unwritten(place, layers[0]?.step ?? 0);
    return reason?.kind === 'unknown' ? reason : unknown('only partly written');
  }

  /** The value of a piece that is read as what it was written as. */
  #scalar(piece: Piece, place: Place, step: number): Value | undefined {
    const { type } = place;
    if (piece.type.kind !== type.kind) return undefined;
    if (type.kind === 'pointer') return this.known.resolve(piece.value, place, step);
    const raw = this.#bitsOf(piece, step, type);
    if (typeof raw !== 'bigint')
      return piece.value.kind === 'enumerator' ? { kind: 'enumerator', type, name: piece.value.name } : raw;
    // The text of a number is right even where its type's sign or width is not known.
    const isUnsure = type.kind === 'integer' && (type.signed === undefined || !type.exact || isForeign(raw, type));
    if (isUnsure && piece.type.name === type.name) return { kind: 'integer', type, value: raw };
    return piece.type.exact || piece.type === type
      ? this.fromBits(BigInt.asUintN(Number(type.bits), raw), type)
      : undefined;
  }

  #bitsOf({ value, type }: Piece, step: number, readAs: Type): bigint | Unknown {
    const recorded = this.recording.valueAt(step);
    if (
      recorded.expression === value &&
      recorded.bits !== undefined &&
      (type.kind !== 'integer' || value.kind !== 'integer')
    )
      return recorded.bits;
    const bare = value.kind === 'cast' ? value.operand : value;
    if (bare.kind === 'integer') return bare.value;
    // Rust keeps the variant of an `Option<bool>` in the Boolean's spare values.
    const isBool = readAs.kind === 'integer' && readAs.style === 'bool';
    if (bare.kind === 'name' && bare.name === 'TRUE' && !isBool) return unknown('the trace says only that it is not 0');
    if (bare.kind === 'name' && /^(TRUE|FALSE|true|false|NULL)$/.test(bare.name))
      return /^t/i.test(bare.name) ? 1n : 0n;
    if (bare.kind === 'enumerator') {
      const own = type.kind === 'integer' ? type.enumerators?.get(bare.name) : undefined;
      return (
        own ??
        this.known.enumerator(bare.name) ??
        unknown(`the value of ${bare.name} is not in the trace or the source`)
      );
    }
    if (bare.kind !== 'float') return unknown(type.kind === 'pointer' ? 'it holds part of a pointer' : notGiven);
    // Within a struct or an array, a float is rounded to six digits.
    if (/^-?0\.0[fl]?$/.test(bare.text)) return bare.text.startsWith('-') ? 1n << (type.bits - 1n) : 0n;
    return unknown(`the trace has only the rounded value ${bare.text.replace(/(?<=\d)[fl]$/, '')}`);
  }
}

/** One write, as far as it bears on a read. */
interface Layer {
  from: bigint;
  to: bigint;
  step: number;
  lost?: string;
  pieces(): Piece[];
}
