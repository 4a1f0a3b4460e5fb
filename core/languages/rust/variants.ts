import { getOrCreate, only } from '../../model/collections';
import type { Variant } from '../../source/rust/definitions';
import { integerType, type Type } from '../../program/types';
import type { Memory } from '../../trace/memory/memory';
import { partOf, type Place, unknown, type Unknown } from '../../trace/values';
import { enumLayoutOf } from './anatomy';
import type { Definitions, Folding } from './definitions';
import { type Encoding, isValid, type Niche, NicheFinder, positionIn } from './niches';
import { pointsSomewhere } from './pointers';
import type { Typing } from './typing';
import { type Definition, type Named, spell } from './type-syntax';

interface Parts {
  memory: Memory;
  definitions: Definitions;
  typing: Typing;
  fold: Folding;
}

export interface Active {
  kind: 'variant';
  variant: Variant;
  /** Missing if it has no fields. */
  payload?: Place;
}

/** Tells which variant an enum holds. A trace gives a number, or only a field with a value that it cannot have. */
export class Variants {
  readonly #niches: NicheFinder;
  readonly #discriminants = new Map<Definition | undefined, Map<Variant, bigint>>();

  constructor(private readonly parts: Parts) {
    this.#niches = new NicheFinder({ ...parts, discriminantsOf: (type) => this.discriminantsOf(type) });
  }

  activeIn(place: Place, type: Named, step: number): Active | Unknown {
    const cases = enumLayoutOf(place.type);
    const variants = type.definition?.variants ?? [];
    const undetermined = unknown(`the trace does not tell which variant of ${spell(type)} it is`);
    if (!cases) {
      const variant = only(variants.filter((one) => !this.#niches.isImpossible(one, type)));
      return variant ? { kind: 'variant', variant, payload: place } : undetermined;
    }
    let variant: Variant | Unknown | undefined;
    if (cases.tag) {
      const { type: layout, offset } = cases.tag;
      const value = this.#read(place, layout, offset, step);
      const isIt = ([, number]: [Variant, bigint]): boolean => BigInt.asUintN(Number(layout.bits), number) === value;
      variant = typeof value === 'bigint' ? [...this.discriminantsOf(type)].find(isIt)?.[0] : value;
    } else {
      const encoding = this.#niches.encodingOf(cases, type);
      variant = encoding && this.#decode(place, encoding, step);
    }
    if (!variant || 'kind' in variant) return variant ?? undetermined;
    const { name } = variant;
    const member = cases.variants.find((one) => one.name === name);
    return { kind: 'variant', variant, payload: member && partOf(place, member.type, member.offset) };
  }

  /** Leaves out the variants whose number the source does not settle. */
  discriminantsOf({ definition }: Named): Map<Variant, bigint> {
    return getOrCreate(this.#discriminants, definition, () => {
      const { unit, module } = definition ?? {};
      const numbers = new Map<Variant, bigint>();
      let next: bigint | undefined = 0n;
      for (const variant of definition?.variants ?? []) {
        const given = variant.discriminant && this.parts.fold(variant.discriminant, { unit, module });
        const own: bigint | undefined = !variant.discriminant
          ? next
          : given?.kind === 'integer'
            ? given.value
            : undefined;
        if (own !== undefined && (!variant.isConditional || variant.discriminant)) numbers.set(variant, own);
        next = own === undefined || variant.isConditional ? undefined : own + 1n;
      }
      return numbers;
    });
  }

  #decode(
    place: Place,
    { untagged, counted, sure, possible, unseen }: Encoding,
    step: number,
  ): Variant | Unknown | undefined {
    const read = (niche: Niche): { niche: Niche; value: bigint | Unknown } => ({
      niche,
      value: this.#read(place, niche.layout, niche.offset, step),
    });
    const [readings, doubtful] = [sure.map(read), possible.map(read)];
    const spare = readings.flatMap(({ niche, value }) =>
      typeof value === 'bigint' && !isValid(niche, value) ? { niche, value } : [],
    );
    if (spare.length === 0) {
      const unread = [...readings, ...doubtful].map(({ value }) => value).find((value) => typeof value !== 'bigint');
      const isSettled =
        unseen === 0n && doubtful.every(({ niche, value }) => typeof value === 'bigint' && isValid(niche, value));
      return unread ?? (isSettled ? untagged : undefined);
    }
    // With one other variant, it does not matter which spare value the compiler chose for it.
    if (counted.length === 1 && spare.some(({ niche }) => !niche.isShared)) return counted[0];
    if (unseen > 0n || possible.length > 0 || counted.some(({ isConditional }) => isConditional)) return undefined;
    const variant = only(
      spare.flatMap(({ niche, value }) => counted[positionIn(niche, counted.length, value) ?? -1] ?? []),
    );
    return variant === untagged ? undefined : variant;
  }

  /** A scalar's bits. For a pointer to something, any valid number serves. */
  #read(whole: Place, layout: Type, offset: bigint, step: number): bigint | Unknown {
    const type = layout.kind === 'pointer' ? layout : integerType('bits', layout.bits, false);
    const value = this.parts.memory.load(partOf(whole, type, offset), step);
    const somewhere = 1n << (layout.bits - 2n);
    if (value.kind === 'integer') return value.value;
    if (value.kind === 'pointer') return value.object ? somewhere : value.offset / 8n;
    return value.kind !== 'unknown' || pointsSomewhere(value) ? somewhere : unknown(value.reason);
  }
}
