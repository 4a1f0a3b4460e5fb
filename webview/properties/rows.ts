import { byUrgency, isFault, labelOf, placeOf, type Property } from '../../core/model/property';
import type { ShownProof } from '../../core/model/panels';
import { classOf } from '../../core/model/short-names';
import { rootFailures } from '../../core/model/triage';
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
  text: string;
  isSymptom: boolean;
  /** 2 under another row. */
  level?: number;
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
  /** The groups that the user has opened or closed. */
  toggled: string[];
}

function statusOf({ state }: ShownProof, { status, expected }: Property): Status {
  if (state === 'outdated') return 'outdated';
  return expected ? 'expected' : state === 'running' && status === 'proved' ? 'provisional' : status;
}

/** Each root failure and then its symptoms, and after those the others, the most urgent first. */
export function itemsOf(results: Result[], folders: Workspace['folders']): Item[] {
  const itemOf = ({ proof, run }: Result, property: Property, isSymptom = false): Item => {
    const { id, description, location } = property;
    const file = placeOf(property) ? shortPath(location?.file ?? '', folders) : location ? 'Libraries' : '';
    const text = (!isSymptom && run.sentences?.[id]) || labelOf(property);
    const searched = `${text} ${description} ${id} ${file}:${location?.line} ${proof.name}`.toLowerCase();
    return { proof, property, status: statusOf(proof, property), text, isSymptom, class: classOf(id), file, searched };
  };
  const failures = results.flatMap((result) =>
    rootFailures(result.run).flatMap(({ root, follows }) => [
      itemOf(result, root),
      ...follows.map((symptom) => itemOf(result, symptom, true)),
    ]),
  );
  const others = results.flatMap((result) =>
    result.run.properties.filter((property) => !isFault(property)).map((property) => itemOf(result, property)),
  );
  return failures.concat(others.sort((a, b) => byUrgency(a.property, b.property)));
}

/** All that match but for their status, as the buttons for the statuses count those. */
export function matching(items: Item[], filter: Filter): Item[] {
  const words = filter.text.toLowerCase().split(/\s+/).filter(Boolean);
  return items.filter(
    (item) => (!filter.class || item.class === filter.class) && words.every((word) => item.searched.includes(word)),
  );
}

export function countsOf(items: Item[]): Map<Status, number> {
  const counts = new Map<Status, number>();
  for (const { status } of items) counts.set(status, (counts.get(status) ?? 0) + 1);
  return counts;
}
