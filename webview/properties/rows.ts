import { groupBy } from '../../core/model/collections';
import { byUrgency, labelOf, placeOf, type Property } from '../../core/model/property';
import type { ShownProof } from '../../core/model/panels';
import { type Result, shortPath, type Workspace } from '../common/host';

/** What each status is drawn as. Nothing is green while it is provisional or outdated. */
export const icons = {
  failed: 'error',
  unknown: 'question',
  unreachable: 'debug-step-over',
  uncovered: 'debug-step-over',
  provisional: 'circle-large-outline',
  outdated: 'history',
  expected: 'pass',
  covered: 'pass',
  proved: 'pass',
};
export type Status = keyof typeof icons;

export interface Item {
  proof: ShownProof;
  property: Property;
  status: Status;
  class: string;
  file: string;
  /** In lower case. */
  searched: string;
}

export interface Group {
  name: string;
  items: Item[];
  isOpen: boolean;
}

export type Row = Item | Group;

export const groupings = {
  none: undefined,
  proof: ({ proof }: Item): string => `${proof.name} · ${proof.origin}`,
  file: ({ file }: Item): string => file || 'No file',
  function: ({ property }: Item): string => property.location?.function ?? 'No function',
  class: (item: Item): string => item.class,
  status: ({ status }: Item): string => status,
};

export interface Filter {
  text: string;
  statuses: Status[];
  class: string;
  grouping: keyof typeof groupings;
  closed: string[];
}

const classOf = (id: string): string =>
  /\.(no-body)\.|\.(recursion)$|(?:^|\.)([\w-]+)\.\d+$/.exec(id)?.slice(1).find(Boolean)?.replace(/[_-]/g, ' ') ??
  'other';

function statusOf({ state }: ShownProof, { status, expected }: Property): Status {
  if (state === 'outdated') return 'outdated';
  return expected ? 'expected' : state === 'running' && status === 'proved' ? 'provisional' : status;
}

/** The most urgent first. */
export function itemsOf(results: Result[], folders: Workspace['folders']): Item[] {
  const items = results.flatMap(({ proof, run }) =>
    run.properties.map((property) => {
      const { id, description, location } = property;
      const file = placeOf(property) ? shortPath(location?.file ?? '', folders) : location ? 'Libraries' : '';
      const searched =
        `${labelOf(property)} ${description} ${id} ${file}:${location?.line} ${proof.name}`.toLowerCase();
      return { proof, property, status: statusOf(proof, property), class: classOf(id), file, searched };
    }),
  );
  return items.sort((a, b) => byUrgency(a.property, b.property));
}

/** All that match but for their status, as the buttons for the statuses count those. */
export function matching(items: Item[], filter: Filter): Item[] {
  const words = filter.text.toLowerCase().split(/\s+/).filter(Boolean);
  return items.filter(
    (item) => (!filter.class || item.class === filter.class) && words.every((word) => item.searched.includes(word)),
  );
}

export function rowsOf(items: Item[], { grouping, closed }: Filter): Row[] {
  const nameOf = groupings[grouping];
  if (!nameOf) return items;
  return [...groupBy(items, nameOf)].flatMap(([name, own]): Row[] => {
    const group = { name, items: own, isOpen: !closed.includes(name) };
    return group.isOpen ? [group as Row].concat(own) : [group];
  });
}

export function countsOf(items: Item[]): Map<Status, number> {
  const counts = new Map<Status, number>();
  for (const { status } of items) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
