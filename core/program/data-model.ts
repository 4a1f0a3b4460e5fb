import { floatType, type IntegerType, integerType, opaqueType, type PointerType, type Type } from './types';

/** Widths are in bits. */
export interface Architecture {
  pointer: bigint;
  /** How many low bits of an address are the offset; the rest number the object. */
  offset: bigint;
  int: bigint;
  long: bigint;
  /** Missing if it is not known. */
  longDouble?: bigint;
  charIsUnsigned: boolean;
  bigEndian: boolean;
}

/** C's own types on the machine that was verified. */
export class DataModel {
  readonly pointerBits: bigint;
  readonly offsetBits: bigint;
  readonly bigEndian: boolean;
  readonly int: IntegerType;
  readonly char: IntegerType;
  readonly size: IntegerType;
  readonly difference: IntegerType;
  readonly bool = integerType('bool', 8n, false, 'bool');

  constructor(private readonly widths: Architecture) {
    [this.pointerBits, this.offsetBits, this.bigEndian] = [widths.pointer, widths.offset, widths.bigEndian];
    this.int = integerType('int', widths.int, true);
    this.char = integerType('char', 8n, !widths.charIsUnsigned, 'char');
    this.size = integerType('size_t', widths.pointer, false);
    this.difference = integerType('ptrdiff_t', widths.pointer, true);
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
    return integerType(name, [this.int.bits, this.widths.long][longs] ?? 64n, !suffix.includes('u'));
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
      return { ...floatType(name, this.widths.longDouble ?? 128n), exact: !!this.widths.longDouble };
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
