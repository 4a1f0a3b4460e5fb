// Searches that try whole groups before single items, as each try is a run of the solver.

const halves = <T>(items: readonly T[]): [T[], T[]] => [
  items.slice(0, items.length >> 1),
  items.slice(items.length >> 1),
];

/** A part of some items that is enough, and of which none can be spared. All of them are known to be enough. */
export async function minimal<T>(
  items: readonly T[],
  isEnough: (part: readonly T[], tried: readonly T[]) => Promise<boolean>,
): Promise<T[]> {
  const spare = await removable(items, (gone, tried) =>
    isEnough(
      items.filter((item) => !gone.includes(item)),
      tried,
    ),
  );
  return items.filter((item) => !spare.includes(item));
}

/**
 * Items that can all go together, and to which no other can be added.
 * @param canGo is also given those of them that are on trial
 */
export async function removable<T>(
  items: readonly T[],
  canGo: (all: readonly T[], tried: readonly T[]) => Promise<boolean>,
): Promise<T[]> {
  const gone: T[] = [];
  for (const open = items.length > 0 ? [[...items]] : []; open.length > 0;) {
    const group = open.shift() ?? [];
    if (await canGo([...gone, ...group], group)) gone.push(...group);
    else if (group.length > 1) open.unshift(...halves(group));
  }
  return gone;
}

/** The items of which something holds, if it holds of each item of a group of which it holds. */
export async function eachOf<T>(items: readonly T[], holds: (group: readonly T[]) => Promise<boolean>): Promise<T[]> {
  if (items.length === 0 || (await holds(items))) return [...items];
  const [first, second] = halves(items);
  return items.length === 1 ? [] : [...(await eachOf(first, holds)), ...(await eachOf(second, holds))];
}
