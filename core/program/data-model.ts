import type { Execution } from '../trace/execution';
import type { Steps } from '../model/steps';
import { floatType, type IntegerType, integerType, opaqueType, type PointerType, type Type } from './types';

const highByte = /(^|[{,] |]=)(12[89]|1[3-9]\d|2\d\d)($|,| })/;

/** The sizes of C's own types on the machine that was verified, as far as the trace shows them. */
export class DataModel {
  readonly pointerBits: bigint;
  /** How many low bits of an address are the offset; the rest number the object. */
  readonly offsetBits: bigint;
  readonly bigEndian: boolean;
  readonly int: IntegerType;
  readonly char: IntegerType;
  readonly size: IntegerType;
  readonly difference: IntegerType;
  readonly bool = integerType('bool', 8n, false, 'bool');
  readonly #widths = new Map<string, bigint>();
  readonly #longBits: bigint;

  constructor({ steps, variables }: Execution) {
    let charIsUnsigned = false;
    const chars = new Set<number>();
    steps.sites.forEach((site, id) => {
      if (site.kind !== 'assignment' || !site.type) return;
      const name = site.type.replace(/\b(const|volatile) /g, '');
      if (site.width) this.#widths.set(name, BigInt(site.width));
      if (/^char( \[|$)/.test(name)) chars.add(id);
    });
    for (let step = 0; chars.size > 0 && step < steps.length && !charIsUnsigned; step++) {
      charIsUnsigned = chars.has(steps.siteIds.at(step)) && highByte.test(steps.value(step));
    }
    const largestBlock = steps.value(variables.get('__CPROVER_max_malloc_size')?.writes[0] ?? -1);
    this.pointerBits = this.widthOf('__CPROVER_size_t') ?? this.widthOf('size_t') ?? widthOfPointers(steps) ?? 64n;
    const blockBits = BigInt(BigInt(/^\d+/.exec(largestBlock)?.[0] ?? 0).toString(2).length);
    this.offsetBits = blockBits > 1n && this.pointerBits === 64n ? blockBits : this.pointerBits - 8n;
    this.bigEndian = steps.texts.some((text) => text.startsWith('byte_extract_big_endian'));
    // Windows has a `long` narrower than a pointer, and CBMC then writes sizes as `ull`.
    const longBits = largestBlock.endsWith('ull') ? 32n : this.pointerBits;
    this.#longBits = this.widthOf('signed long int') ?? this.widthOf('unsigned long int') ?? longBits;
    this.int = integerType('int', this.widthOf('signed int') ?? this.widthOf('unsigned int') ?? 32n, true);
    this.char = integerType('char', 8n, !charIsUnsigned, 'char');
    this.size = integerType('size_t', this.pointerBits, false);
    this.difference = integerType('ptrdiff_t', this.pointerBits, true);
  }

  /** The width of the values that the trace gives under a type's name. */
  widthOf(name: string): bigint | undefined {
    return this.#widths.get(name);
  }

  pointerTo(target: () => Type, name: string, reference = false): PointerType {
    return {
      kind: 'pointer',
      name,
      target,
      reference,
      bits: this.pointerBits,
      alignment: this.pointerBits,
      exact: true,
    };
  }

  /** The type of an integer constant with this suffix that is small enough for it. */
  withSuffix(suffix: string): IntegerType {
    const longs = suffix.replace('u', '').length;
    const name = `${suffix.includes('u') ? 'unsigned ' : ''}${['int', 'long', 'long long'][longs]}`;
    return integerType(name, [this.int.bits, this.#longBits][longs] ?? 64n, !suffix.includes('u'));
  }

  /** A type that C or its standard headers define. */
  builtIn(name: string): Type | undefined {
    const [, unsigned, bits] = /^(?:__)?(u?)int(?:_least)?(8|16|32|64|128)_t$/.exec(name) ?? [];
    if (bits) return integerType(name, BigInt(bits), !unsigned);
    if (/^(__CPROVER_)?size_t$|^uintptr_t$/.test(name)) return { ...this.size, name: name.replace('__CPROVER_', '') };
    if (/^(__CPROVER_)?ssize_t$|^(ptrdiff|intptr)_t$/.test(name))
      return { ...this.difference, name: name.replace('__CPROVER_', '') };
    if (/^(_Bool|bool|__CPROVER_bool)$/.test(name)) return this.bool;
    if (name === 'void') return opaqueType(name);
    if (name === 'char') return this.char;
    if (name === 'float' || name === 'double') return floatType(name, name === 'float' ? 32n : 64n);
    if (name === 'long double')
      return { ...floatType(name, this.widthOf(name) ?? 128n), exact: this.pointerBits === 64n };
    return this.#integer(name.split(' '));
  }

  #integer(words: string[]): IntegerType | undefined {
    if (!words.every((word) => /^((un)?signed|char|short|int|long|__int128|__CPROVER_bitvector\[\d+\])$/.test(word)))
      return undefined;
    const signed = !words.includes('unsigned');
    const sized = (name: string, bits: bigint): IntegerType =>
      integerType(`${signed ? '' : 'unsigned '}${name}`, bits, signed);
    const last = words.at(-1) ?? '';
    if (words.includes('char')) return integerType(`${signed ? '' : 'un'}signed char`, 8n, signed, 'char');
    if (words.includes('short')) return sized('short', 16n);
    if (words.includes('__int128')) return sized('__int128', 128n);
    if (last.endsWith(']')) return sized(last, BigInt(last.replace(/\D/g, '')));
    return this.withSuffix(`${signed ? '' : 'u'}${'l'.repeat(words.filter((word) => word === 'long').length)}`);
  }
}

/** Text has no types, but it has the bits of a pointer. */
function widthOfPointers(steps: Steps): bigint | undefined {
  const bits = steps.texts.map((text) => /^(?:&|[^{]*\bNULL\b)[^]*\0([01]+)$/.exec(text)?.[1]).find(Boolean);
  return bits ? BigInt(bits.length) : undefined;
}
