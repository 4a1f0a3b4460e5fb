import type { Frame } from '../model/calls';
import { countBelow, getOrCreate } from '../model/collections';
import { type Control, isBranch } from '../program/control';
import type { Instruction, Program, Term } from '../program/program';
import { membersOf, rootOf } from '../program/terms';
import { isAggregate, subobjectsAt } from '../program/types';
import { mayHit, type Target, targetsOf } from '../program/writes';
import type { Variable } from '../trace/execution';
import { firstTicked, type Path } from '../trace/path';
import type { When } from '../trace/terms';
import type { MemoryObject } from '../trace/values';
import type { Read } from './reads';

/** The runs of one instruction that went the same way, and what they might have written instead. */
interface Alternative {
  ticks: number[];
  /** Whether it is the way that was not taken, as opposed to another address. */
  isWay: boolean;
  owner: string;
  targets: Target[];
  /** Whether that way may end the execution. */
  mayExit: boolean;
}

/** Some alternatives' ticks in order, and for each the nearest one up to it that has not been given out. */
interface Candidates {
  ticks: Int32Array;
  isWay: boolean;
  open: Int32Array;
}

type Found = (tick: number, isWay: boolean) => void;

interface Summary {
  targets: Target[];
  callees: string[];
  mayExit: boolean;
}

/**
 * A value also depends on what did not overwrite it: a branch that went the other way, or an index
 * or a pointer that led elsewhere. This finds those, each once.
 */
export class Omissions {
  readonly #alternatives: Alternative[];
  readonly #summaries = new Map<string, Summary>();
  readonly #candidates = new Map<Variable, Map<string, Candidates[]>>();
  readonly #ofScalars = new Map<Variable, Candidates[]>();
  /** In a loop, a term mostly reads what it read before. */
  readonly #ofTerms = new Map<Term, { object: MemoryObject; offset: bigint; bits: bigint; all: Candidates[] }>();

  constructor(
    private readonly path: Path,
    private readonly program: Pick<Program, 'routine' | 'isAddressed'>,
    private readonly control: Control,
    private readonly mayAim: (target: Target, variable: Variable) => boolean,
  ) {
    const ticks = new Map<Instruction, Map<Instruction | undefined, number[]>>();
    const settled = new Set<Instruction>();
    for (let tick = 0; tick < path.length; tick++) {
      const instruction = path.instructionAt(tick);
      if (settled.has(instruction)) continue;
      if (!ticks.has(instruction) && !hasAlternatives(instruction)) {
        settled.add(instruction);
        continue;
      }
      const next =
        instruction.kind === 'branch' && tick + 1 < path.length && !path.unsure.has(tick)
          ? path.instructionAt(tick + 1)
          : undefined;
      getOrCreate(
        getOrCreate(ticks, instruction, () => new Map()),
        next,
        () => [],
      ).push(tick);
    }
    this.#alternatives = [...ticks].flatMap(([instruction, byNext]) =>
      [...byNext].flatMap(([next, own]) => this.#alternativesOf(instruction, next, own)),
    );
  }

  /** The branches whose other way may have ended the execution before it failed. */
  get exits(): number[] {
    return this.#alternatives.flatMap(({ mayExit, ticks }) => (mayExit ? ticks : []));
  }

  /** Calls `found` with the ticks between a read and the write that it sees which might have written the place as well. */
  between(written: number, read: Read, found: Found): void {
    const { object, offset } = read.place;
    if (!object.variable) return;
    const known = read.term && this.#ofTerms.get(read.term);
    let all =
      known?.object === object && known.offset === offset && known.bits === read.place.type.bits
        ? known.all
        : undefined;
    if (!all) {
      all = this.#candidatesFor(object.variable, undefined);
      if (all.length > 0) all = this.#candidatesFor(object.variable, isAggregate(object.type) ? membersAt(read) : []);
      if (read.term) this.#ofTerms.set(read.term, { object, offset, bits: read.place.type.bits, all });
    }
    this.#give(all, written, object.frame, read, found);
  }

  /** The same for all of a scalar. */
  betweenWrites(written: number, variable: Variable, frame: Frame | undefined, when: When, found: Found): void {
    const all = this.#ofScalars.get(variable) ?? this.#candidatesFor(variable, []);
    if (!this.#ofScalars.has(variable)) this.#ofScalars.set(variable, all);
    this.#give(all, written, frame, when, found);
  }

  #give(all: Candidates[], written: number, frame: Frame | undefined, read: When, found: Found): void {
    if (all.length === 0) return;
    const { path } = this;
    // The tick of the write counts too if it is a line, which may be a whole loop.
    const own = path.tickOf(written);
    const first = Math.max(
      own + Number(own >= 0 && path.instructionAt(own).kind !== 'line'),
      frame ? path.tickOf(frame.start) : 0,
    );
    const isLatest = path.stepAt(read.tick + 1) >= read.step && read.tick + 1 < path.length;
    const last = isLatest ? read.tick : Math.max(read.tick, path.countBefore(read.step) - 1);
    for (const { ticks, open, isWay } of all) {
      if (last < (ticks[0] ?? 0)) continue;
      for (
        let at = nearest(open, countBelow(ticks, last + 1) - 1);
        (ticks[at] ?? -2) >= first;
        at = nearest(open, at)
      ) {
        open[at] = at - 1;
        found(ticks[at] ?? 0, isWay);
      }
    }
  }

  #candidatesFor(variable: Variable, members: string[] | undefined): Candidates[] {
    const byMembers = getOrCreate(this.#candidates, variable, () => new Map());
    return getOrCreate(byMembers, members?.join('.') ?? '*', () => this.#find(variable, members));
  }

  #find(variable: Variable, members: string[] | undefined): Candidates[] {
    const isAddressed = this.program.isAddressed(variable);
    const hits = ({ targets, owner }: Alternative): boolean =>
      targets.some(
        (target) =>
          mayHit(target, variable, isAddressed, variable.storage !== 'local' || variable.owner === owner) &&
          (!members || target.members.length === 0 || members.includes(target.members[0] ?? '')) &&
          (!target.isIndirect || this.mayAim(target, variable)),
      );
    const hitting = this.#alternatives.filter(hits);
    return [true, false].flatMap((isWay) => {
      const ticks = new Int32Array(
        ([] as number[]).concat(...hitting.map((one) => (one.isWay === isWay ? one.ticks : []))),
      ).sort();
      return ticks.length > 0 ? { ticks, isWay, open: ticks.map((_, index) => index) } : [];
    });
  }

  #alternativesOf(instruction: Instruction, next: Instruction | undefined, ticks: number[]): Alternative[] {
    const owner = this.path.frameAt(ticks[0] ?? 0).callee.identifier;
    const others = instruction.successors.filter((way) => !next || firstTicked(way) !== next);
    const ways = isBranch(instruction)
      ? this.control.ahead(instruction, others.length > 0 ? others : instruction.successors)
      : [];
    const skipped = this.#summarise([...ways, ...(instruction.decidesItself ? [instruction] : [])]);
    const computed = targetsOf(instruction).filter(({ isComputed }) => isComputed);
    return [
      { ...skipped, ticks, owner, isWay: true },
      { targets: computed, mayExit: false, ticks, owner, isWay: false },
    ].filter(({ targets, mayExit }) => targets.length > 0 || mayExit);
  }

  /** What some instructions, and the functions that they call, may do. */
  #summarise(instructions: readonly Instruction[]): Summary {
    const callees = new Set(calleesOf(instructions));
    const [targets, own] = [instructions.flatMap(targetsOf), summaryOf(instructions)];
    let { mayExit } = own;
    for (const callee of callees) {
      const summary = getOrCreate(this.#summaries, callee, () =>
        summaryOf(this.program.routine(callee)?.instructions ?? []),
      );
      for (const target of summary.targets) targets.push(target);
      for (const next of summary.callees) callees.add(next);
      mayExit ||= summary.mayExit;
    }
    return { targets, mayExit, callees: [] };
  }
}

const hasAlternatives = (instruction: Instruction): boolean =>
  isBranch(instruction) || !!instruction.decidesItself || targetsOf(instruction).some(({ isComputed }) => isComputed);

const calleesOf = (instructions: readonly Instruction[]): string[] =>
  instructions.flatMap(({ calls }) => calls.flatMap(({ callee, isOnce }) => (!isOnce && callee) || []));

/** A function's writes to its own variables are of no interest to its callers. */
const summaryOf = (instructions: readonly Instruction[]): Summary => ({
  targets: instructions.flatMap(targetsOf).filter(({ term }) => rootOf(term)?.storage !== 'local'),
  callees: calleesOf(instructions),
  mayExit: instructions.some(({ kind, successors, isDeadEnd, mayExit }) =>
    kind === 'line' ? mayExit : successors.length === 0 && kind !== 'end' && !isDeadEnd,
  ),
});

function nearest(open: Int32Array, from: number): number {
  let at = from;
  while (at >= 0 && open[at] !== at) at = open[at] ?? -1;
  if (from >= 0) open[from] = at;
  return at;
}

/** The members that a write must go through to hit what is read. Gives nothing if any may. */
function membersAt({ place: { object, offset, type }, term }: Read): string[] | undefined {
  const parts = [...subobjectsAt(object.type, offset)];
  if (isAggregate(type) || parts.some((part) => part.type.kind === 'record' && part.type.union)) return undefined;
  const innermost = parts.at(-1);
  const own = innermost?.path.match(/(?<=\.)\w+/g) ?? [];
  const isAsDeclared = innermost?.offset === offset && innermost.type.bits === type.bits;
  // A block of bytes can be written as any struct.
  if (!isAsDeclared || (own.length === 0 && type.bits === 8n)) return undefined;
  return [...own, ...(term ? membersOf(term) : [])];
}
