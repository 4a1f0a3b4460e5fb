import type { CauseEntry } from '../../core/model/explanation';

export interface Row {
  /** The indexes that lead to it, joined by dots. */
  path: string;
  parent?: string;
  depth: number;
  entry: CauseEntry;
  /** Missing if it has no parts. */
  isOpen?: boolean;
}

/** The entries in sight, with the parts of those that are open. */
export function rowsOf(entries: CauseEntry[], opened: ReadonlySet<string>, parent?: Row): Row[] {
  return entries.flatMap((entry, index) => {
    const path = parent ? `${parent.path}.${index}` : `${index}`;
    const isOpen = entry.parts?.length ? opened.has(path) : undefined;
    const row = { path, parent: parent?.path, depth: parent ? parent.depth + 1 : 0, entry, isOpen };
    return [row, ...(isOpen ? rowsOf(entry.parts ?? [], opened, row) : [])];
  });
}

const holds = (entry: CauseEntry, stop: number): boolean =>
  entry.stop === stop || !!entry.parts?.some((part) => holds(part, stop));

/** The row that the debugger is at. Where several share its stop, the one that the user chose, or else the last. */
export function rowAt(rows: Row[], stop: number, chosen: string | undefined): Row | undefined {
  const fitting = rows.filter(({ entry, isOpen }) => (isOpen ? entry.stop === stop : holds(entry, stop)));
  return fitting.find(({ path }) => path === chosen) ?? fitting.at(-1);
}
