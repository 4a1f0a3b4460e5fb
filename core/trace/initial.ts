import type { Term } from '../program/program';
import type { Memory } from './memory/memory';
import type { Terms } from './terms';
import type { Place, Value } from './values';

/** What the program initialises a scalar part of a static with, for one whose initialisation the trace lacks. */
export function initialValue({ object, offset, type }: Place, terms: Terms, memory: Memory): Value | undefined {
  const search = (term: Term | undefined, inside: bigint, bits: bigint): Value | undefined => {
    if (term?.kind === 'aggregate') {
      const part = term.parts.find((one) => one.offset <= inside && inside < one.offset + one.bits);
      return part && search(part.value, inside - part.offset, part.bits);
    }
    if (term?.kind === 'primitive' && term.name === 'zero') return memory.fromBits(0n, type);
    if (term?.kind === 'string' && !term.wide && type.bits === 8n)
      return memory.fromBits(BigInt(term.units[Number(inside / 8n)] ?? 0), type);
    const isRepeated = term?.kind === 'primitive' && term.name === 'array_of';
    const value =
      term &&
      (isRepeated || bits === type.bits) &&
      terms.load(isRepeated ? (term.operands[0] ?? term) : term, { tick: -1, step: 0 });
    if (!value || value.kind === 'function') return value || undefined;
    return value.kind === type.kind && value.type.bits === type.bits ? ({ ...value, type } as Value) : undefined;
  };
  return search(object.variable?.initial?.(), offset, object.type.bits);
}
