import type { Trace } from '../../languages/inspector';
import type { Expression } from '../../model/expression';
import { floatNames } from '../../model/steps';
import { invalidAddress } from '../../model/native-test';
import { toBytes } from '../../model/text';
import { isAggregate, type Type } from '../../program/types';
import { innermostBase } from '../../trace/memory/placer';
import { notInitialised } from '../../trace/memory/writes';
import { partOf, type Place, type Value } from '../../trace/values';
import { Clues } from './clues';
import type { NativeLayout } from './layout';

/** Fewer zeros than this do not end a run of bytes. */
const shortestGap = 16n;
const mostRepeated = 1n << 16n;

export const comment = (text: string): string => `/* ${text.replaceAll('*/', '* /').replace(/\s+/g, ' ')} */`;

/** The part for a pointer that lies some bytes into a value, if the test has what it leads to. */
export type PointerParts = (pointer: Value, offset: bigint, step: number) => string | undefined;

/** Writes the values of a trace as items of the test's tables. What the trace does not give, such as padding, is 0. */
export class Items {
  readonly #clues: Clues;

  constructor(
    private readonly trace: Trace,
    private readonly layout: NativeLayout,
    private readonly partFor: PointerParts,
  ) {
    this.#clues = new Clues(trace);
  }

  of(place: Place, step: number, name: string): string {
    const { text } = this.trace.present(place, { step });
    return `VALUE(${this.#partsOf(place, step).join(' ')}), ${comment(text.startsWith('<') ? name : `${name} = ${text}`)}`;
  }

  /** A whole object, with its size. */
  ofObject(place: Place, step: number, name: string): string {
    return `OBJECT(${this.layout.bitsOf(place.type) / 8n}u, ${this.#partsOf(place, step).join(' ')}), ${comment(name)}`;
  }

  #partsOf(whole: Place, step: number): string[] {
    const [bytes, others] = [new Map<bigint, bigint>(), new Map<bigint, string>()];
    const offsetOf = ({ offset, type }: Place): bigint =>
      this.layout.offsetIn(whole.type, offset - whole.offset, type.bits) ?? offset - whole.offset;
    const put = (place: Place, number: number | bigint, digits?: string): void => {
      const [offset, { type }] = [offsetOf(place), place];
      if (type.kind === 'float') {
        // The compiler lays it out, as CBMC's `long double` is not the machine's.
        const [name, text] = [
          floatNames[Number(type.bits)] ?? type.name,
          digits ? `${digits}L` : literalOf(Number(number)),
        ];
        if (text !== '0') others.set(offset, `REAL(${offset / 8n}, ${name}, ${text})`);
        return;
      }
      let bits = BigInt.asUintN(Number(type.bits), BigInt(number)) << (offset % 8n);
      for (let at = offset / 8n; bits > 0n; at++, bits >>= 8n)
        if (bits & 255n) bytes.set(at, (bytes.get(at) ?? 0n) | (bits & 255n));
    };
    for (const [place, recorded] of this.#scalarsIn(whole, step)) {
      const value = this.trace.memory.read(place, step);
      const pointer = this.partFor(value, offsetOf(place) / 8n, step);
      if (pointer) others.set(offsetOf(place), pointer);
      else if (value.kind === 'float') put(place, value.value, value.digits);
      // The declaration of a slice's contents is hidden, and so is not taken for a value.
      else if (value.kind === 'unknown' && value.reason === notInitialised && recorded?.kind === 'integer')
        put(place, recorded.value);
      else put(place, place.type.kind === 'float' ? this.#clues.unrounded(recorded, value, place.type) : bitsOf(value));
    }
    for (const [place, number] of this.#clues.inUnions(whole, step)) put(place, number);
    const runs: { start: bigint; end: bigint; text: string }[] = [];
    for (const [at, byte] of [...bytes].sort(([a], [b]) => (a < b ? -1 : 1))) {
      let run = runs.at(-1);
      // Zeros between the bytes would overwrite a float or a pointer that lies there.
      if (!run || at - run.end >= (others.size > 0 ? 1n : shortestGap))
        runs.push((run = { start: at, end: at, text: '' }));
      run.text += `${'\\x00'.repeat(Number(at - run.end))}\\x${byte.toString(16).padStart(2, '0')}`;
      run.end = at + 1n;
    }
    return [...others.values(), ...runs.map(({ start, text }) => `BYTES(${start}, "${text}")`)];
  }

  /** The scalars of a place that may not be 0. They are found from the writes, as a place can have billions. */
  *#scalarsIn(whole: Place, step: number): Generator<[Place, Expression | undefined]> {
    const { memory, recording } = this.trace;
    const { object, offset, type } = whole;
    if (!isAggregate(type)) {
      yield [whole, undefined];
      return;
    }
    const bits = type.bits || 1n << 64n;
    for (const { slot, step: at } of memory.writesTo(object).latest(offset, bits, step)) {
      const [given, { expression }] = [slot.whole ?? slot, recording.valueAt(at)];
      const written: Place = { kind: 'place', object, offset: given.offset, type: given.type };
      for (const scalar of slot.lost && slot.lost !== notInitialised
        ? []
        : scalarsOf(written, innermostBase(expression)))
        if (scalar[0].offset >= offset && scalar[0].offset < offset + bits) yield scalar;
    }
  }
}

function* scalarsOf(place: Place, value: Expression | undefined): Generator<[Place, Expression | undefined]> {
  const { type } = place;
  if (isZero(value)) return;
  if (type.kind === 'record') {
    for (const member of type.members) {
      const own = value?.kind === 'fields' ? value.fields.get(toBytes(member.name)) : undefined;
      if (own || !type.union) yield* scalarsOf(partOf(place, member.type, member.offset), own);
    }
  } else if (type.kind === 'array') {
    for (const [index, item] of itemsOf(value, type))
      if (!isZero(item)) yield* scalarsOf(partOf(place, type.element, BigInt(index) * type.element.bits), item);
  } else yield [place, value];
}

const isZero = (value: Expression | undefined): boolean =>
  value?.kind === 'integer' ? value.value === 0n : value?.kind === 'float' && /^0\.0[fl]?$/.test(value.text);

function itemsOf(
  value: Expression | undefined,
  { length = 0n }: Type & { kind: 'array' },
): Iterable<[number | bigint, Expression | undefined]> {
  if (value?.kind === 'list' || value?.kind === 'sparse') return value.items.entries();
  const item = value?.kind === 'call' && value.callee === 'ARRAY_OF' ? value.args[0] : undefined;
  return Array.from({ length: Number(length < mostRepeated ? length : mostRepeated) }, () => item).entries();
}

function bitsOf(value: Value): bigint {
  if (value.kind === 'integer') return value.value;
  if (value.kind === 'pointer') return (value.object ? invalidAddress : 0n) + value.offset / 8n;
  return value.kind === 'invalid' ? invalidAddress : 0n;
}

function literalOf(number: number): string {
  if (Number.isNaN(number)) return '__builtin_nan("")';
  if (number === 0) return Object.is(number, -0) ? '-0.0' : '0';
  return number.toExponential().replace('Infinity', '__builtin_inf()');
}
