import { formatFloat } from '../../trace/floats';
import type { Part, Presentation } from '../../trace/language';
import type { CView } from './view';
import { type ArrayType, isAggregate, namedMembers, type RecordType } from '../../program/types';
import { type Integer, partOf, type Place, type Pointer, type Value } from '../../trace/values';
import { quoteCharacter, stringAt } from './strings';
import { targetOf } from './targets';

const previewLength = 100;
/** Longer arrays list the elements that were written first, as most others are usually unknown. */
const sparseFrom = 1000n;
/** The protocol counts in 32 bits. */
const mostElements = 2n ** 31n - 1n;

export function present(given: Value, view: CView): Presentation {
  const value = loaded(given, view);
  const shown = { text: describe(value, view, previewLength), type: given.type?.name || undefined };
  if (value.kind === 'pointer') return { ...shown, ...behind(value, view) };
  if (value.kind !== 'place') return shown;
  if (value.type.kind === 'record')
    return { ...shown, members: (path) => membersOf(value, value.type as RecordType, `${operand(path)}.`) };
  const { length } = value.type as ArrayType;
  const written =
    isSparse(value, view) &&
    ((path: string): Part[] =>
      writtenIn(value, view)
        .slice(0, 100)
        .map((index) => elementOf(value, index, path)));
  return {
    ...shown,
    members: written || undefined,
    elements: elementsOf(value, length ?? (writtenIn(value, view).at(-1) ?? -1n) + 1n),
  };
}

function loaded(value: Value, { memory, step }: CView): Value {
  const target = memory.throughReference(value, step);
  return target.kind === 'place' ? memory.load(target, step) : target;
}

/** The path in a form that `.`, `->` or `[]` can follow. */
const operand = (path: string): string =>
  /^(?:[\w$:@#.\x80-\uffff]|->|\[[^[\]]*\])+$/.test(path) ? path : `(${path})`;

function membersOf(whole: Place, type: RecordType, prefix: string): Part[] {
  const members = namedMembers(type).filter(({ name }) => !/[$@]/.test(name));
  return members.map((member, index) => {
    const isHidden = members.findLastIndex(({ name }) => name === member.name) > index;
    const name = (isHidden && member.alias) || member.name;
    return { name, value: partOf(whole, member.type, member.offset), path: prefix + name };
  });
}

function elementOf(array: Place, index: bigint, path: string): Part {
  const { element } = array.type as ArrayType;
  return {
    name: `[${index}]`,
    value: partOf(array, element, index * element.bits),
    path: `${operand(path)}[${index}]`,
  };
}

function elementsOf(array: Place, length: bigint): Presentation['elements'] {
  return {
    count: Number(length < mostElements ? length : mostElements),
    at: (index, path) => elementOf(array, BigInt(index), path),
  };
}

function isSparse({ type, object }: Place, { steps }: CView): boolean {
  if (type.kind !== 'array' || object.literal) return false;
  return (
    type.length === undefined ||
    (type.length > sparseFrom && object.born >= 0 && !/^\{ [^[ ]/.test(steps.value(object.born)))
  );
}

const writtenIn = (array: Place, { memory, step }: CView): bigint[] => memory.writtenElements(array, step);

/** A pointer opens to the members of its target, to the rest of the array that it is in, or to its target. */
function behind(pointer: Pointer, view: CView): Pick<Presentation, 'members' | 'elements'> {
  const { place, remaining, fault, isRetyped } = targetOf(pointer, view);
  if (!place || fault) return {};
  const { type } = place;
  const typed = (path: string): string => (isRetyped ? `((${type.name} *)${operand(path)})` : path);
  if (type.kind === 'record') return { members: (path) => membersOf(place, type, `${operand(typed(path))}->`) };
  if (remaining > 1n) {
    const rest: Place = { ...place, type: { ...type, kind: 'array', element: type, length: remaining } };
    const elements = elementsOf(rest, remaining);
    return { elements: elements && { ...elements, at: (index, path) => elements.at(index, typed(path)) } };
  }
  return {
    members: (path) => [
      { name: `*${/[\w$]+$/.exec(path)?.[0] ?? ''}`, value: place, path: `*${operand(typed(path))}` },
    ],
  };
}

function describe(value: Value, view: CView, room: number): string {
  switch (value.kind) {
    case 'unknown':
      return room < previewLength ? '<unknown>' : `<unknown: ${value.reason}>`;
    case 'integer':
      return describeInteger(value, view);
    case 'float':
      return formatFloat(value);
    case 'enumerator':
      return value.name;
    case 'function':
      return `→ ${value.name}()`;
    case 'invalid':
      return 'invalid pointer';
    case 'pointer':
      return describePointer(value, view, room);
    case 'place':
      return describeAggregate(value, view, room);
  }
}

function describeInteger({ type, value }: Integer, { hex }: CView): string {
  if (type.style === 'bool' && (value === 0n || value === 1n)) return value ? 'true' : 'false';
  const unsigned = value < 0n && type.exact ? BigInt.asUintN(Number(type.bits), value) : value;
  const number = hex ? `${unsigned < 0n ? '-' : ''}0x${unsigned.toString(16).replace('-', '')}` : String(value);
  const name = [...(type.enumerators ?? [])].find(([, known]) => known === value)?.[0];
  return [number, type.style === 'char' ? quoteCharacter(value) : name].filter(Boolean).join(' ');
}

function describePointer(pointer: Pointer, view: CView, room: number): string {
  if (!pointer.object) return pointer.offset === 0n ? 'NULL' : `invalid pointer (NULL + ${pointer.offset / 8n})`;
  const { label, place, remaining, fault } = targetOf(pointer, view);
  if (fault) return `→ ${label} (${fault})`;
  const text =
    place?.type.kind === 'integer' && place.type.style === 'char' ? stringAt(place, remaining, view, room) : undefined;
  if (pointer.object.literal && text) return text;
  return `→ ${label}${text && room >= previewLength ? ` ${text}` : ''}`;
}

function describeAggregate(whole: Place, view: CView, room: number): string {
  const { type } = whole;
  if (!isAggregate(type) || room < 8) return '{…}';
  if (type.kind === 'array' && type.element.name === 'char' && type.length && !view.hex) {
    const text = stringAt(partOf(whole, type.element, 0n), type.length, view, room, true);
    if (text) return text;
  }
  const sparse = isSparse(whole, view);
  const count = type.kind === 'array' ? Number(type.length ?? 0n) : 0;
  const indexes = sparse
    ? writtenIn(whole, view)
    : Array.from({ length: Math.min(count, room) }, (_, index) => BigInt(index));
  const parts =
    type.kind === 'record'
      ? membersOf(whole, type, '')
      : indexes.slice(0, room).map((index) => elementOf(whole, index, ''));

  const texts: string[] = [];
  let [left, anyKnown] = [room - 1, parts.length === 0 && !sparse];
  for (const { name, value } of parts) {
    if (left < 4) break;
    const part = loaded(value, view);
    // In a row of bytes, the characters beside the numbers are more noise than help.
    const isByte = type.kind === 'array' && part.kind === 'integer' && part.type.style === 'char';
    const text = describe(isByte ? { ...part, type: { ...part.type, style: 'number' } } : part, view, left);
    anyKnown ||= !text.startsWith('<');
    texts.push(type.kind === 'record' || sparse ? `${name} = ${text}` : text);
    left -= (texts.at(-1)?.length ?? 0) + 2;
  }
  const isComplete = !sparse && texts.length === (type.kind === 'record' ? parts.length : count);
  const first = parts[0] && !anyKnown && isComplete ? describe(loaded(parts[0].value, view), view, room) : undefined;
  return first ?? `{${[...texts, ...(isComplete ? [] : ['…'])].join(', ')}}`;
}
