import type { Trace } from '../languages/inspector';
import type { Picture } from '../model/trace-view';
import type { Part } from '../trace/language';
import { pointersIn } from '../trace/memory/pointees';
import type { Moment } from '../trace/timeline';
import { type MemoryObject, type Place, wholeOf } from '../trace/values';

const mostBoxes = 40;
const mostFields = 8;

/** The variables of a call that hold pointers, and all that those lead to. */
export function pictureAt(
  trace: Pick<Trace, 'memory' | 'heap' | 'locals' | 'localsAt' | 'globalsAt' | 'present'>,
  moment: Moment,
): Picture {
  const { step } = moment;
  const targetsOf = ({ value }: Pick<Part, 'value'>): MemoryObject[] =>
    value.kind === 'place' ? [...new Set([...pointersIn(trace.memory, value, step)].map(({ object }) => object))] : [];
  const variables = [...trace.localsAt(moment), ...trace.globalsAt(moment)].filter(
    (part) => !part.path.startsWith('$'),
  );
  const named = new Map(
    variables.flatMap(({ name, value }) => (value.kind === 'place' ? [[value.object, { name, value }] as const] : [])),
  );
  const objects = new Set([...named].flatMap(([object, part]) => (targetsOf(part).length > 0 ? object : [])));
  const isFreed = (object: MemoryObject): boolean =>
    trace.heap.isFreed(object, step) || trace.locals.hasEnded(object, step);
  const placeOf = (object: MemoryObject): Place => named.get(object)?.value ?? wholeOf(object);
  for (const object of objects)
    if (objects.size <= mostBoxes && !isFreed(object))
      for (const target of targetsOf({ value: placeOf(object) })) objects.add(target);

  const drawn = [...objects].slice(0, mostBoxes);
  const boxes = drawn.map((object) => {
    const place = placeOf(object);
    const members = place.type.kind === 'record' ? trace.present(place, { step }).members?.('') : undefined;
    const isOwn = members?.length && members.every(({ value }) => value.kind === 'place' && value.object === object);
    const parts = isFreed(object) ? [] : isOwn ? members : [{ name: '', value: place }];
    const fields = parts.map((part) => ({
      name: part.name,
      text: trace.present(part.value, { step }).text,
      targets: targetsOf(part)
        .map((target) => drawn.indexOf(target))
        .filter((index) => index >= 0),
    }));
    return {
      title: named.get(object)?.name ?? trace.heap.nameOf(object),
      isFreed: isFreed(object),
      isVariable: object.variable?.storage !== 'heap',
      fields: fields.filter(({ targets }, index) => index < mostFields || targets.length > 0),
    };
  });
  return { boxes, isCut: objects.size > mostBoxes };
}
