import { groupBy } from '../../core/model/collections';
import { type Filter, groupings, type Item, type Row } from './rows';

/** Whether the verifier made it up, and it gives no cause for concern. */
const isRoutine = ({ status, property }: Item): boolean => status === 'proved' && property.kind !== 'assertion';

/**
 * The rows in sight. Until the user searches, filters or groups, symptoms are under their root, and the verifier's own
 * checks that have passed are one row, which opens.
 */
export function rowsOf(items: Item[], filter: Filter): Row[] {
  const group = (name: string, own: Item[], isOpenAtFirst: boolean): Row[] => {
    const isOpen = filter.toggled.includes(name) !== isOpenAtFirst;
    return [{ name, items: own, isOpen } as Row].concat(isOpen ? own.map((item) => ({ ...item, level: 2 })) : []);
  };
  const nameOf = groupings[filter.grouping];
  if (nameOf) return [...groupBy(items, nameOf)].flatMap(([name, own]) => group(name, own, true));
  if (filter.text.trim() || filter.class || filter.statuses.length > 0) return items;
  const routine = items.filter(isRoutine);
  const others: Row[] = items.flatMap((item) => (isRoutine(item) ? [] : item.isSymptom ? { ...item, level: 2 } : item));
  return routine.length > 0 ? others.concat(group("The verifier's own checks", routine, false)) : others;
}
