import type { Trace } from '../languages/inspector';
import { getOrCreate, groupBy } from '../model/collections';
import type { ShownInput } from '../model/explanation';
import { isAggregate } from '../program/types';
import { partHit } from '../trace/changes';
import type { Place } from '../trace/values';
import type { Values } from './cause/values';
import type { Input } from './input';

type Parts = Pick<Trace, 'timeline' | 'navigator' | 'present' | 'wayTo' | 'heap'>;

const [mostParts, fewestChosen] = [12, 5];

/** Shows inputs as rows. */
export class InputRows {
  readonly #names = new Map<Input, string>();

  /** @param partsRead those parts of each struct or array that the failure depends on */
  constructor(
    private readonly parts: Parts,
    private readonly values: Values,
    private readonly partsRead: (input: Input) => readonly Place[],
  ) {}

  /** Fresh memory goes by the way from the harness, and not by that of the helper which reads it first. */
  nameOf(input: Input): string {
    const { timeline, navigator, heap } = this.parts;
    const { kind, chosen, readAt, name } = input;
    if (kind !== 'heap' || !chosen || readAt === undefined || !heap.blockOf(chosen.object)) return name;
    return getOrCreate(this.#names, input, () => {
      const line = timeline.lineStart(navigator.entry.frame, readAt);
      return (
        this.values.nameOf(chosen, readAt, 'harness') ??
        (line && this.values.nameOf(chosen, timeline.endOf(line), 'harness')) ??
        this.values.nameOf(chosen, readAt, 'outermost') ??
        name
      );
    });
  }

  rowOf(input: Input, role: Pick<ShownInput, 'relevant' | 'isEnabling'>): ShownInput {
    const { kind, value, step, location, first } = input;
    const stop = this.parts.timeline.visitOf(first)?.index ?? 0;
    const text =
      (role.relevant && this.#partsOf(input)) ||
      this.parts.present(value, { step }).text.replace(/^<unknown: .*\b__\w.*/, '<unknown>');
    return { name: this.nameOf(input), value: text, ...location, ...role, kind, stop };
  }

  /** Of a struct or an array, only what is read matters. The harness has often overwritten the rest. */
  #partsOf(input: Input): string | undefined {
    const { chosen, step, value } = input;
    if (
      !this.parts.wayTo ||
      !chosen ||
      value.kind !== 'place' ||
      !isAggregate(chosen.type) ||
      chosen.type !== chosen.object.type
    )
      return undefined;
    const read = this.partsRead(input).toSorted((a, b) => Number(a.offset - b.offset));
    const named = new Map(read.map((place) => partHit(place, '')).map(({ name, place }) => [name, place]));
    if (named.size === 0 || named.has('') || (chosen.type.kind === 'array' && chosen.type.bits <= 8n * 16n))
      return undefined;
    const texts = [...named].flatMap(([name, place]) => {
      const shown = this.values.show(place, step);
      return shown ? `${name.replace(/^\./, '')} = ${shown}` : [];
    });
    return texts.length > 0 ? braced(texts) : undefined;
  }
}

const braced = (texts: readonly string[]): string =>
  `{${[...texts.slice(0, mostParts), ...(texts.length > mostParts ? [`and ${texts.length - mostParts} more`] : [])].join(', ')}}`;

/** The elements of one array are one row. A few that are each chosen on purpose keep their own. */
export function withArraysJoined(rows: readonly ShownInput[]): ShownInput[] {
  const split = (row: ShownInput): string[] => /^(.+?)(\[\d+\][^[\]]*)$/.exec(row.name)?.slice(1) ?? [];
  const arrays = groupBy(rows, (row) => (split(row)[0] ? `${row.relevant} ${row.kind} ${split(row)[0]}` : row));
  const joined = new Map<ShownInput, ShownInput | undefined>();
  for (const elements of arrays.values()) {
    const [first] = elements as [ShownInput];
    const isOnPurpose = first.kind === 'nondeterministic' || first.kind === 'no body';
    if (
      elements.length < (isOnPurpose ? fewestChosen : 2) ||
      new Set(elements.map(({ name }) => name)).size < elements.length
    )
      continue;
    const indexOf = (row: ShownInput): number => parseInt(split(row)[1]?.slice(1) ?? '');
    const parts = elements.toSorted((a, b) => indexOf(a) - indexOf(b));
    const value = braced(parts.map((row) => `${split(row)[1]} = ${row.value}`));
    for (const row of elements) joined.set(row, undefined);
    joined.set(first, {
      ...first,
      name: split(first)[0] ?? '',
      value,
      isEnabling: parts.every((row) => row.isEnabling) || undefined,
      parts,
    });
  }
  return rows.flatMap((row) => (joined.has(row) ? (joined.get(row) ?? []) : row));
}
