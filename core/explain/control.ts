import { countBelow, getOrCreate } from '../model/collections';
import type { Statement } from '../source/outline';
import type { Line } from '../program/lines';
import type { Stop } from '../trace/timeline';
import type { Trace } from '../trace/trace';

/** Which branches decide whether a statement runs. */
export class Control {
  readonly #regions = new Map<Statement, Statement[]>();
  readonly #deciders = new Map<Statement, Statement[]>();
  readonly #analysed = new Set<Statement[]>();
  readonly #deciding = new Map<Line, Line[]>();

  /** @param mayLeave whether a statement may end its function in a way that the outline does not show */
  constructor(
    private readonly trace: Trace,
    private readonly mayLeave: (statement: Statement) => boolean,
  ) {}

  /** The statements that run, or not, by what a statement on this line decides. */
  regionOf(line: Line, statement: Statement): Statement[] {
    this.#analyse(line);
    return this.#regions.get(statement) ?? [];
  }

  /** The branches that decide on a statement of this line. */
  decidersOf(line: Line, statement: Statement): Statement[] {
    this.#analyse(line);
    return this.#deciders.get(statement) ?? [];
  }

  /** The run of a branch, in the same call, that led to this run of a line. */
  decisionBefore(visit: Stop): Stop | undefined {
    const { timeline, lines } = this.trace;
    const { line, frame } = visit;
    const candidates = getOrCreate(this.#deciding, line, () => {
      const branches = line.statements?.flatMap((statement) => this.decidersOf(line, statement)) ?? [];
      return [...new Set(branches.map(({ first }) => lines.at(line.file, first)))];
    });
    let latest: Stop | undefined;
    for (const { visits } of candidates) {
      for (let at = countBelow(visits, visit.index) - 1; (visits[at] ?? -1) > (latest?.index ?? -1); at--) {
        const stop = timeline.at(visits[at] ?? 0);
        if (stop.step < frame.start) break;
        if (stop.frame === frame) latest = stop;
      }
    }
    return latest;
  }

  #analyse({ file, number }: Line): void {
    for (const { first, last, entry } of file.outline?.functions ?? []) {
      if (number < first || number > last || this.#analysed.has(entry)) continue;
      this.#analysed.add(entry);
      const all = [...reachable(entry, () => true)];
      const following = postDominators(all, this.mayLeave);
      for (const [index, branch] of all.entries()) {
        if (new Set(branch.successors).size + Number(this.mayLeave(branch)) < 2) continue;
        const isSure = (other: Statement): boolean =>
          other !== branch && ((following[index] ?? 0n) >> BigInt(all.indexOf(other))) % 2n === 1n;
        const region = [...reachable(branch.successors, (other) => !isSure(other))];
        this.#regions.set(branch, region);
        for (const statement of region) getOrCreate(this.#deciders, statement, () => []).push(branch);
      }
    }
  }
}

function reachable(starts: readonly Statement[], passes: (statement: Statement) => boolean): Set<Statement> {
  const found = new Set(starts.filter(passes));
  for (const { successors } of found)
    for (const next of successors) if (!found.has(next) && passes(next)) found.add(next);
  return found;
}

/** For each statement, a bit for each that is on all its ways out. One that has no way out has only its own. */
function postDominators(all: Statement[], mayLeave: (statement: Statement) => boolean): bigint[] {
  const indexes = new Map(all.map((statement, index) => [statement, index]));
  const everything = (1n << BigInt(all.length + 1)) - 1n;
  const sets = all.map(() => everything);
  for (let hasChanged = true; hasChanged;) {
    hasChanged = false;
    for (const [index, statement] of [...all.entries()].reverse()) {
      const leaves = statement.successors.length === 0 || mayLeave(statement);
      const common = leaves
        ? 0n
        : statement.successors.reduce((set, next) => set & (sets[indexes.get(next) ?? 0] ?? 0n), everything);
      const own = common | (1n << BigInt(index));
      if (own !== sets[index]) [sets[index], hasChanged] = [own, true];
    }
  }
  return sets.map((set, index) => (set === everything ? 1n << BigInt(index) : set));
}
