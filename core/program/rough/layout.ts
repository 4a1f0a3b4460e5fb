import type { RecordSyntax } from '../../model/type-syntax';
import { isPadding, type Member, type RecordType, type Type } from '../types';

export interface Field {
  name: string;
  /** Missing for padding whose size the trace does not give. */
  type: Type | undefined;
}

export interface RecordPlan {
  name: string;
  union: boolean;
  fields: Field[];
  /** Whether `fields` is CBMC's own list, in which all padding is explicit. */
  recorded: boolean;
  /** What the source says of the layout, if it was found. */
  layout: RecordSyntax['layout'] | undefined;
  /** Whether no member can be missing from `fields`. */
  complete: boolean;
  /** CBMC's C++ front end does not always pad as a compiler does. */
  distrustPadding: boolean;
}

const roundUp = (bits: bigint, unit: bigint): bigint => (unit > 0n ? ((bits + unit - 1n) / unit) * unit : bits);
const max = (values: bigint[]): bigint => values.reduce((a, b) => (a > b ? a : b), 8n);
const isBitField = (type: Type | undefined): boolean => type?.kind === 'integer' && !!type.isBitField;

export function layOut(plan: RecordPlan): RecordType {
  const { name, union, fields, recorded, layout } = plan;
  const own = fields.flatMap(({ name, type }) => (type && !isPadding(name) ? [{ name, type }] : []));
  const alignment = layout === 'packed' ? 8n : max(own.map(({ type }) => type.alignment));
  let exact = plan.complete && own.every(({ type }) => type.exact);
  const common = { kind: 'record', name, union, alignment } as const;
  if (union) {
    const bits = roundUp(max(own.map(({ type }) => type.bits)), alignment);
    return { ...common, bits, exact, members: own.map((member) => ({ ...member, offset: 0n })) };
  }

  const members: Member[] = [];
  const padding = new Map<string, bigint>();
  let bits = 0n;
  const pad = (unit: bigint): void => {
    const padded = roundUp(bits, layout === 'packed' ? 8n : unit);
    const isForeseen = (layout === 'natural' || layout === 'packed') && !plan.distrustPadding;
    if (recorded ? padded === bits || !isForeseen : layout === 'unclear' || (padded !== bits && !isForeseen))
      exact = false;
    bits = padded;
  };
  fields.forEach(({ name, type }, index) => {
    const next = fields[index + 1];
    if (isPadding(name)) padding.set(name, bits);
    if (!type) return pad(name.startsWith('$bit_field') ? 8n : (next?.type?.alignment ?? alignment));
    if (!recorded && !(isBitField(type) && type.bits > 0n)) pad(type.alignment);
    // Compilers keep a bit-field within one unit of its type, and versions of CBMC differ on that.
    if (!recorded && isBitField(type) && (bits % type.alignment) + type.bits > type.alignment) exact = false;
    if (!isPadding(name)) members.push({ name, type, offset: bits });
    bits += type.bits;
  });
  if (!recorded) pad(alignment);
  return { ...common, bits, exact, members, padding };
}
