import { getOrCreate } from '../model/collections';
import type { Instruction } from './program';

const none: ReadonlySet<Instruction> = new Set();

export const isBranch = ({ successors, mayLeave }: Instruction): boolean => successors.length + Number(!!mayLeave) > 1;

/** Which instructions a branch decides on. */
export class Control {
  /** The first instruction that is on all ways out of each one, if there is any. */
  readonly #meetings = new Map<Instruction, Instruction | undefined>();
  readonly #regions = new Map<Instruction, ReadonlySet<Instruction>>();

  /** Those that run, or not, by the way that it goes. */
  regionOf(branch: Instruction): ReadonlySet<Instruction> {
    return getOrCreate(this.#regions, branch, () => (isBranch(branch) ? this.ahead(branch, branch.successors) : none));
  }

  /** The part of a branch's region that some of its ways lead to, before they come back to it. */
  ahead(branch: Instruction, ways: readonly Instruction[]): Set<Instruction> {
    if (!this.#meetings.has(branch)) this.#analyse(branch);
    const meeting = this.#meetings.get(branch);
    const found = new Set(ways.filter((way) => way !== meeting));
    for (const instruction of found)
      if (instruction !== branch) for (const next of instruction.successors) if (next !== meeting) found.add(next);
    return found;
  }

  /** Finds the post-dominators of all that follows an instruction, by the iteration of Cooper, Harvey and Kennedy. */
  #analyse(start: Instruction): void {
    const before = new Map<Instruction | undefined, Instruction[]>([[start, []]]);
    const waysOf = ({ successors, mayLeave, isDeadEnd }: Instruction): readonly (Instruction | undefined)[] =>
      mayLeave || (successors.length === 0 && !isDeadEnd) ? [...successors, undefined] : successors;
    for (const instruction of before.keys()) {
      if (!instruction) continue;
      this.#meetings.set(instruction, undefined);
      for (const next of waysOf(instruction)) getOrCreate(before, next, () => []).push(instruction);
    }
    const order = postOrder<Instruction | undefined>(undefined, before);
    const numbers = new Map(order.map((instruction, index) => [instruction, index]));
    const dominators = order.map((_, index) => (index === order.length - 1 ? index : -1));
    const meet = (a: number, b: number): number => {
      while (a !== b) [a, b] = a < b ? [dominators[a] ?? b, b] : [a, dominators[b] ?? a];
      return a;
    };
    for (let hasChanged = true; hasChanged;) {
      hasChanged = false;
      for (let index = order.length - 2; index >= 0; index--) {
        const ways = waysOf(order[index] ?? start).map((way) => numbers.get(way) ?? -1);
        const dominator = ways.filter((way) => (dominators[way] ?? -1) >= 0).reduce(meet);
        hasChanged ||= dominator !== dominators[index];
        dominators[index] = dominator;
      }
    }
    order.forEach(
      (instruction, index) => instruction && this.#meetings.set(instruction, order[dominators[index] ?? -1]),
    );
  }
}

function postOrder<T>(root: T, edges: Map<T, T[]>): T[] {
  const [order, seen, open] = [[] as T[], new Set([root]), [{ node: root, next: 0 }]];
  for (let top = open.at(-1); top; top = open.at(-1)) {
    const children = edges.get(top.node) ?? [];
    const child = children[top.next++] as T;
    if (top.next > children.length) order.push((open.pop() ?? top).node);
    else if (!seen.has(child)) {
      seen.add(child);
      open.push({ node: child, next: 0 });
    }
  }
  return order;
}
