import { groupBy } from '../../model/collections';
import { isFault, type Property } from '../../model/property';
import type { Cause } from '../../model/run';
import { inOrder, isReal, type Positions } from './order';
import { siblingsIn } from './siblings';

/** What is known of how the failures of a run bear on each other. */
export interface Evidence extends Positions {
  /** By each failure that has a trace, those that come before it there, in order. */
  earlier?: ReadonlyMap<string, readonly string[]>;
  /** By each that the solver has found to hold while the earlier ones do, the first of those. */
  symptoms?: ReadonlyMap<string, string>;
  /** How much a failure has to do with an earlier one: 0 for nothing. Without a program, the path alone decides. */
  bearing?: (earlier: Property, later: Property) => number;
}

type Siblings = Property[];

/** Groups the failures by root, in the order in which they are best looked at. */
export function causesOf(properties: readonly Property[], evidence: Evidence = {}): Cause[] {
  const groups = inOrder(siblingsIn(properties.filter(isFault)), evidence, evidence.earlier);
  const groupOf = new Map(groups.flatMap((group) => group.map((one) => [one.id, group] as const)));
  const failures = new Map(groups.flat().map((one) => [one.id, one]));
  const before = ({ id }: Property): Property[] =>
    evidence.earlier?.get(id)?.flatMap((one) => failures.get(one) ?? []) ?? [];

  const parents = new Map<Siblings, Siblings>();
  const rootOf = (group: Siblings): Siblings => (parents.has(group) ? rootOf(parents.get(group) ?? group) : group);
  const leaders = new Map<Siblings, Property>();
  // In a loop, each of two failures may come before the other. Going backwards leaves the first as their root.
  for (const group of groups.toReversed()) {
    const isOther = (one: Property): boolean => rootOf(groupOf.get(one.id) ?? group) !== group;
    const originOf = (failure: Property): Property | undefined => {
      const others = before(failure).filter((one) => isOther(one) && (isReal(one) || !isReal(failure)));
      if (!failure.bookkeeping) return likeliest(others, failure, evidence);
      return others[0] ?? [...failures.values()].find((one) => isReal(one) && before(one).includes(failure));
    };
    const traced = group.filter(({ hasTrace }) => hasTrace);
    const members = traced.length > 0 ? traced : group;
    const origins = members.map(originOf);
    const [leader, parent] = [members[origins.indexOf(undefined)], groupOf.get(origins[0]?.id ?? '')];
    if (leader) leaders.set(group, leader);
    else if (parent && rootOf(parent) !== group) parents.set(group, parent);
  }

  const families = groupBy(groups, rootOf);
  return groups.flatMap((group) => {
    const [root, family] = [leaders.get(group) ?? group[0], families.get(group)];
    if (!root || !family) return [];
    const follows = [...new Set([group, ...family])].flat().filter((one) => one !== root);
    return { property: root.id, follows: follows.map(({ id }) => id) };
  });
}

/** The earlier failure that one follows from, if it follows from any. */
function likeliest(earlier: Property[], failure: Property, { bearing, symptoms }: Evidence): Property | undefined {
  const degrees = earlier.map((one) => (isReal(failure) ? (bearing?.(one, failure) ?? 1) : 0));
  const highest = Math.max(...degrees);
  return highest > 0 ? earlier[degrees.indexOf(highest)] : earlier.find(({ id }) => id === symptoms?.get(failure.id));
}
