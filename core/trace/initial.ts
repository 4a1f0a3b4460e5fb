import type { Term } from '../program/program';
import { unconverted } from '../program/terms';
import { subobjectsAt } from '../program/types';
import type { Memory } from './memory/memory';
import type { Terms } from './terms';
import type { Place, Value } from './values';

/** What the program initialises a scalar part of a static with, for one whose initialisation the trace lacks. */
export function initialValue({ object, offset, type }: Place, terms: Terms, memory: Memory): Value | undefined {
  let [term, inside]: [Term | undefined, bigint] = [object.variable?.initial?.(), offset];
  if (term?.kind === 'primitive' && term.name === 'zero') return memory.fromBits(0n, type);
  const isPart = [...subobjectsAt(object.type, offset)].some(
    (part) => part.offset === offset && part.type.kind === type.kind && part.type.bits === type.bits,
  );
  while (term?.kind === 'aggregate' || (term?.kind === 'primitive' && term.name === 'array_of')) {
    const part =
      term.kind === 'aggregate'
        ? term.parts.find((one) => one.offset <= inside && inside < one.offset + one.bits)
        : undefined;
    if (term.kind !== 'aggregate' && term.operands[0]?.kind === 'aggregate') return undefined;
    [term, inside] = term.kind === 'aggregate' ? [part?.value, inside - (part?.offset ?? 0n)] : [term.operands[0], 0n];
    if (
      part &&
      term?.kind !== 'aggregate' &&
      term?.kind !== 'string' &&
      term?.kind !== 'primitive' &&
      part.bits !== type.bits
    )
      return undefined;
  }
  if (!term || !isPart) return undefined;
  if (term.kind === 'string' && type.kind === 'integer')
    return memory.fromBits(BigInt(term.units[Number(inside / 8n)] ?? 0), type);
  const value =
    inside === 0n || unconverted(term).kind === 'constant' ? terms.load(term, { tick: -1, step: 0 }) : undefined;
  return value?.kind === type.kind ? ({ ...value, type } as Value) : value?.kind === 'function' ? value : undefined;
}
