import type { Trace } from '../../languages/inspector';
import { countBelow, getOrCreate } from '../../model/collections';
import { writesSeenBy } from '../../trace/memory/definitions';
import type { Place } from '../../trace/values';
import type { Dependences } from '../dependences';
import { Needs, type Read } from '../reads';
import type { Happening } from './happenings';

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'memory'>;

/** A step, or the decision of a tick. */
type Node = `${'step' | 'tick'} ${number}`;

const failure: Node = 'tick -1';
const [mostExplored, mostPerGuard] = [3000, 60];
/** What a pointer leads to tells more than the pointer does. */
const ofPointer = 2;

/**
 * How many computations lie between the failure and each thing that it depends on. A branch is as near as the values
 * that it tests: one that tests what the failure reads is the check that should have stopped it.
 */
export class Nearness {
  /** What the failure is computed from, nearest first. */
  readonly reads: { read: Read; distance: number }[] = [];
  readonly #distances = new Map<Node, number>();
  /** By the write and the part of it that is read. */
  readonly #sources = new Map<string, number>();
  readonly #needs = new Map<Node, Needs>();
  readonly #owners = new Map<Node, Happening>();
  readonly #decisions: number[];

  /** @param computes whether a happening does more than copy */
  constructor(
    private readonly parts: Parts,
    private readonly dependences: Dependences,
    happenings: readonly Happening[],
    private readonly computes: (happening: Happening) => boolean,
  ) {
    for (const one of happenings) for (const node of nodesOf(one)) this.#owners.set(node, one);
    this.#decisions = happenings.flatMap(({ decisions }) => decisions).sort((a, b) => a - b);
    this.#needs.set(failure, dependences.ofFailure());
    this.#spread([[failure, 0]], true);
    const guards = this.#decisions
      .slice(-200)
      .map((tick): [Node, number] => [`tick ${tick}`, this.#asGuard(`tick ${tick}`)]);
    this.#spread(
      guards.filter(([, distance]) => distance < Infinity),
      false,
    );
  }

  of(happening: Happening): number {
    return nodesOf(happening).reduce((least, node) => Math.min(least, this.#distances.get(node) ?? Infinity), Infinity);
  }

  /** Tells of a value whether the failure, or one of some happenings, is computed from it. */
  basisOf(happenings: readonly Happening[]): (step: number, place?: Place) => boolean {
    const [nodes, keys] = [new Set([failure, ...happenings.flatMap(nodesOf)]), new Set<string>()];
    for (const node of nodes) {
      if (nodes.size > mostExplored) return () => true;
      const { reads, steps } = this.#needsOf(node);
      for (const read of reads)
        for (const step of this.#writesOf(read)) {
          keys.add(keyOf(step, read));
          nodes.add(`step ${step}`);
        }
      for (const step of steps) nodes.add(`step ${step}`);
    }
    return (step, place) =>
      place
        ? this.#writesOf({ place, step }).some((written) => keys.has(keyOf(written, { place })))
        : nodes.has(`step ${step}`);
  }

  /** How near the nearest of some values is. */
  ofReads(reads: readonly Pick<Read, 'place' | 'step'>[]): number {
    return Math.min(
      ...reads.flatMap((read) =>
        this.#writesOf(read).map((step) => (this.#sources.get(keyOf(step, read)) ?? Infinity) + weightOf(read) * 2),
      ),
    );
  }

  #spread(starts: [Node, number][], isOfFailure: boolean): void {
    const waiting: Node[][] = [];
    const reach = (node: Node, distance: number): void => {
      if (distance >= (this.#distances.get(node) ?? Infinity)) return;
      this.#distances.set(node, distance);
      (waiting[distance] ??= []).push(node);
    };
    for (const [node, distance] of starts) reach(node, distance);
    for (let [distance, left] = [0, mostExplored]; distance < waiting.length && left > 0; distance++)
      for (const node of waiting[distance] ?? []) {
        if (this.#distances.get(node) !== distance || left-- <= 0) continue;
        const { reads, steps } = this.#needsOf(node);
        for (const read of reads) {
          const own = distance + weightOf(read);
          if (isOfFailure) this.reads.push({ read, distance: own });
          for (const step of this.#writesOf(read)) {
            if (isOfFailure && !this.#sources.has(keyOf(step, read))) this.#sources.set(keyOf(step, read), distance);
            reach(`step ${step}`, own + this.#costOf(node, `step ${step}`));
          }
        }
        for (const step of steps) reach(`step ${step}`, distance + this.#costOf(node, `step ${step}`));
        const chooser = reads.length + steps.length === 0 && this.#chooserOf(node);
        if (chooser) reach(chooser, distance + this.#costOf(node, chooser));
      }
  }

  #asGuard(guard: Node): number {
    const open = new Map([[guard, 1]]);
    let least = Infinity;
    for (const [node, distance] of open) {
      const { reads, steps } = this.#needsOf(node);
      least = Math.min(least, distance + this.ofReads(reads));
      const values = reads.filter((read) => weightOf(read) === 0).flatMap((read) => this.#writesOf(read));
      for (const step of open.size < mostPerGuard ? [...values, ...steps] : [])
        getOrCreate(open, `step ${step}`, () => distance + this.#costOf(node, `step ${step}`));
    }
    return least;
  }

  /** A constant is as it is for the branch that has led to it. */
  #chooserOf(node: Node): Node | undefined {
    const { path, timeline } = this.parts;
    const [kind, number] = partsOf(node);
    const tick = kind === 'step' ? path.tickOf(number) : number < 0 ? timeline.failure.tick + 1 : -1;
    const last = this.#decisions[countBelow(this.#decisions, tick) - 1];
    const isOwn = last !== undefined && (kind === 'tick' || path.frameAt(last) === path.frameAt(tick));
    return isOwn && path.instructionAt(last).kind !== 'assume' ? `tick ${last}` : undefined;
  }

  #costOf(from: Node, to: Node): number {
    const owner = this.#owners.get(to);
    return Number(!!owner && owner !== this.#owners.get(from) && this.computes(owner));
  }

  #needsOf(node: Node): Needs {
    const [kind, number] = partsOf(node);
    return getOrCreate(this.#needs, node, () =>
      kind === 'step' ? this.dependences.ofWrite(number) : this.dependences.ofDecision(number, new Needs()),
    );
  }

  #writesOf({ place, step }: Pick<Read, 'place' | 'step'>): number[] {
    return writesSeenBy(this.parts.memory, place, step).slice(0, 20);
  }
}

const nodesOf = ({ writes, decisions }: Happening): Node[] => [
  ...writes.map((step): Node => `step ${step}`),
  ...decisions.map((tick): Node => `tick ${tick}`),
];

const partsOf = (node: Node): [string, number] => [node.slice(0, 4), Number(node.slice(5))];
const keyOf = (step: number, { place }: Pick<Read, 'place'>): string => `${step} ${place.offset}`;
const weightOf = ({ place }: Pick<Read, 'place'>): number => (place.type.kind === 'pointer' ? ofPointer : 0);
