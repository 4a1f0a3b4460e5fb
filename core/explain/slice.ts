import { entryPoint } from '../model/calls';
import { countBelow, getOrCreate, groupBy } from '../model/collections';
import { Control, isBranch } from '../program/control';
import type { ProgramSymbol, Term } from '../program/program';
import { termsOf, within } from '../program/terms';
import { isAggregate } from '../program/types';
import type { Laid } from '../trace/lay';
import { writesSeenBy } from '../trace/memory/definitions';
import type { When } from '../trace/terms';
import type { Place } from '../trace/values';
import { aimsIn } from './aims';
import { type Assumption, assumptionsIn } from './assumptions';
import { decisionOf, decisionsIn } from './decisions';
import type { Dependences } from './dependences';
import { control, data, Graph, possible, way } from './graph';
import { identityOf, type Input, type InputSource } from './input';
import { Omissions } from './omissions';
import { Needs } from './reads';

/** What the failure depends on. */
export interface Slice {
  /** The steps, in order. */
  writes: number[];
  /** The ticks that decided something, in order. */
  decisions: number[];
  inputs: Input[];
  relevant: Set<Input>;
  /** Of an input that is a struct or an array, the parts that matter. */
  partsRead: Map<Input, Place[]>;
  /** All steps before this one are kept, as one of them could not be analysed. */
  everythingBefore: number;
  /** Where more was kept than may be needed, and why. */
  doubts: string[];
}

type Parts = Pick<Laid, 'execution' | 'path' | 'program' | 'memory'>;

/** A backward dynamic slice from the failure. */
export function sliceOf(parts: Parts, dependences: Dependences, inputs: InputSource): Slice {
  return new Slicer(parts, dependences, inputs).run();
}

/** Its nodes are the steps, then the decisions of the ticks, then their addresses, then the failure and what is assumed. */
class Slicer {
  readonly #control = new Control();
  readonly #graph: Graph;
  readonly #omissions: Omissions;
  readonly #decisions: Int32Array;
  readonly #inputs: Input[];
  readonly #firsts: number[];
  readonly #read = new Map<string, Input>();
  readonly #assumptions: Assumption[];
  /** The inputs that each node is, or reads. */
  readonly #chosen = new Map<number, Input[]>();
  readonly #partsRead: { node: number; input: Input; place: Place }[] = [];
  /** The branches that a constant has switched off. */
  readonly #settled: number[] = [];
  readonly #echoes = new Set<number>();
  readonly #doubts = new Map<number, Needs>();
  readonly #firstTick: number;
  readonly #firstAim: number;
  readonly #failure: number;

  constructor(
    private readonly parts: Parts,
    private readonly dependences: Dependences,
    private readonly source: InputSource,
  ) {
    const { execution, path, program } = parts;
    this.#omissions = new Omissions(path, program, this.#control, aimsIn(parts));
    this.#decisions = decisionsIn(path, this.#control);
    this.#inputs = source.all().sort((a, b) => a.first - b.first);
    this.#firsts = this.#inputs.map(({ first }) => first);
    this.#assumptions = assumptionsIn(path, this.#control, this.#decisions);
    this.#firstTick = execution.steps.length;
    this.#firstAim = this.#firstTick + path.length;
    this.#failure = this.#firstAim + path.length;
    this.#graph = new Graph(this.#failure + 1 + this.#assumptions.length, (node) => this.#expand(node));
  }

  run(): Slice {
    const { execution, path } = this.parts;
    const graph = this.#graph;
    const assumed = this.#assumptions.map((_, index) => this.#failure + 1 + index);
    graph.grow([this.#failure, ...assumed]);

    // A decision that the failure is under sways nothing else: if it went the other way, there would be no failure.
    const above = (ticks: number[]): Set<number> => {
      const found = new Set<number>();
      for (const from of ticks)
        for (
          let tick = this.#decisions[from] ?? -1;
          tick >= 0 && !found.has(this.#firstTick + tick);
          tick = this.#decisions[tick] ?? -1
        )
          found.add(this.#firstTick + tick);
      return found;
    };
    const failing = path.tickOf(execution.steps.length - 1);
    const common = above([failing]);
    // What might have changed a value counts only if an input has a say in it, or would have had.
    const swayed = graph.users(
      [...this.#chosen.keys(), ...this.#settled],
      (kind, to) => kind !== control || !common.has(to),
    );
    const kept = graph.needed([this.#failure], (kind, to) => kind !== possible || swayed.has(to));
    const relevant = new Set([...this.#chosen].flatMap(([node, inputs]) => (kept.has(node) ? inputs : [])));
    const ticks = this.#assumptions.map(({ tick }) => tick);
    const settled = [
      ...above([failing, ...ticks]),
      ...ticks.filter((tick) => path.instructionAt(tick).kind === 'branch').map((tick) => this.#firstTick + tick),
    ];
    const tied = this.#tie(assumed, relevant, new Set(settled));

    const doubts = [...this.#doubts].filter(([node]) => kept.has(node));
    const everythingBefore = doubts.reduce(
      (most, [node, needs]) => Math.max(most, needs.isEverything ? this.#stepOf(node) : 0),
      0,
    );
    for (const input of this.#inputs) if (input.first <= everythingBefore && everythingBefore > 0) relevant.add(input);
    const { steps } = execution;
    const isKept = (step: number): boolean =>
      (kept.has(step) && !this.#echoes.has(step)) ||
      (step < everythingBefore && steps.site(step).kind === 'assignment' && !steps.site(step).hidden);
    const named = new Set([...relevant].flatMap(({ namedAt }) => namedAt ?? []));
    const [writes, decisions]: [number[], number[]] = [[], []];
    for (let step = 0; step < steps.length; step++) if (isKept(step) || named.has(step)) writes.push(step);
    for (let tick = 0; tick < path.length; tick++)
      if (kept.has(this.#firstTick + tick) || kept.has(this.#firstAim + tick) || tied.has(tick)) decisions.push(tick);
    return {
      writes,
      decisions,
      inputs: [...this.#inputs, ...this.#read.values()].sort((a, b) => a.first - b.first),
      relevant,
      partsRead: new Map(
        [
          ...groupBy(
            this.#partsRead.filter(({ node }) => kept.has(node)),
            ({ input }) => input,
          ),
        ].map(([input, own]) => [input, own.map(({ place }) => place)]),
      ),
      everythingBefore,
      doubts: [...new Set(doubts.flatMap(([, { doubt }]) => doubt ?? []))],
    };
  }

  /** An assumption about an input that matters makes its other inputs matter. Gives the ticks of those that did. */
  #tie(assumed: number[], relevant: Set<Input>, common: Set<number>): Set<number> {
    const graph = this.#graph;
    const follows = (kind: number, to: number): boolean => kind === data || (kind === control && !common.has(to));
    // That a pointer matters does not make all that is assumed of its target matter.
    const needs = (kind: number, to: number): boolean => kind === way || follows(kind, to);
    const tied = new Set<number>();
    for (let waiting = assumed, size = -1; size < relevant.size && waiting.length > 0;) {
      size = relevant.size;
      const touched = graph.users(
        [...this.#chosen].flatMap(([node, inputs]) => (inputs.some((one) => relevant.has(one)) ? node : [])),
        follows,
      );
      const found = waiting.filter((node) => touched.has(node));
      const needed = graph.needed(found, needs);
      const fresh = [...this.#chosen].filter(
        ([node, inputs]) => needed.has(node) && inputs.some((one) => !relevant.has(one)),
      );
      const tying = graph.users(
        fresh.map(([node]) => node),
        needs,
      );
      for (const node of found) if (tying.has(node)) tied.add(this.#assumptions[node - this.#failure - 1]?.tick ?? 0);
      for (const [, inputs] of fresh) for (const input of inputs) relevant.add(input);
      waiting = waiting.filter((node) => !touched.has(node));
    }
    return tied;
  }

  #stepOf(node: number): number {
    const { path, execution } = this.parts;
    if (node < this.#firstTick) return node;
    return node >= this.#failure
      ? execution.steps.length - 1
      : path.stepAt(((node - this.#firstTick) % path.length) + 1);
  }

  #expand(node: number): void {
    const {
      dependences,
      parts: { path, execution },
    } = this;
    if (node < this.#firstTick) {
      const input = this.#inputAt(node);
      if (input) this.#chosen.set(node, [input]);
      if (!input || input.isPlaced) this.#take(node, dependences.ofWrite(node, new Needs(false, this.#takeScalar)));
      if (!this.#echoes.has(node)) this.#underControl(decisionOf(path, this.#decisions, path.tickOf(node)));
    } else if (node < this.#firstAim) {
      const tick = node - this.#firstTick;
      const instruction = path.instructionAt(tick);
      if (dependences.isSettled(tick)) this.#settled.push(node);
      // Either way may have been taken, so what both read is needed.
      const ways =
        path.unsure.has(tick) && isBranch(instruction) ? [...this.#control.regionOf(instruction)].flatMap(termsOf) : [];
      this.#take(node, dependences.of(ways, tick, dependences.ofDecision(tick, new Needs(false, this.#takeScalar))));
      this.#underControl(this.#decisions[tick] ?? -1);
    } else if (node < this.#failure)
      this.#take(node, dependences.ofAim(node - this.#firstAim, new Needs(false, this.#takeScalar)));
    else if (node === this.#failure) {
      this.#take(node, dependences.ofFailure());
      const tick = path.tickOf(execution.steps.length - 1);
      this.#underControl(tick >= 0 && path.instructionAt(tick).doubt ? tick : (this.#decisions[tick] ?? -1));
      for (const exit of this.#omissions.exits) this.#graph.link(this.#firstTick + exit, possible);
    } else {
      const { tick, term } = this.#assumptions[node - this.#failure - 1] as Assumption;
      const followed = [...within([term])].flatMap((one) =>
        one.kind === 'unary' && one.operator === '*' ? one.operand : [],
      );
      this.#take(node, dependences.ofAssumption(term, tick), within(followed));
    }
  }

  #inputAt(step: number): Input | undefined {
    const input = this.#inputs[countBelow(this.#firsts, step + 1) - 1];
    return input && step <= input.last ? input : undefined;
  }

  #underControl(tick: number): void {
    if (tick >= 0) this.#graph.link(this.#firstTick + tick, control);
  }

  #take(node: number, needs: Needs, ways?: Set<Term | undefined>): void {
    if (needs.doubt) this.#doubts.set(node, needs);
    if (needs.isEcho) this.#echoes.add(node);
    for (const step of needs.steps) this.#graph.link(step, data);
    for (const read of needs.reads) {
      const seen = writesSeenBy(this.parts.memory, read.place, read.step);
      const isWay = read.place.type.kind === 'pointer' && ways?.has(read.term);
      for (const written of seen) {
        const input = !isWay && this.source.ifRead(written, read);
        if (input)
          getOrCreate(this.#chosen, node, () => []).push(getOrCreate(this.#read, identityOf(input), () => input));
        const whole = isAggregate(read.place.object.type) && (input || this.#inputAt(written));
        if (whole && whole.chosen?.object === read.place.object)
          this.#partsRead.push({ node, input: this.#read.get(identityOf(whole)) ?? whole, place: read.place });
        this.#graph.link(written, isWay ? way : data);
      }
      this.#omissions.between(seen.at(-1) ?? Math.max(0, read.place.object.born), read, this.#linkPossible);
    }
  }

  /** Most reads are of a scalar that only its name can reach. It has its variable's last write, so needs no object. */
  readonly #takeScalar = (symbol: ProgramSymbol, when: When): boolean => {
    const { execution, path } = this.parts;
    const variable = execution.variableOf(symbol);
    if (path.isSliced || variable.storage === 'heap' || variable.owner === entryPoint) return false;
    const written = variable.writes[countBelow(variable.writes, when.step) - 1] ?? -1;
    const tick = path.tickOf(written);
    const frame = variable.storage === 'local' ? path.frameAt(when.tick) : undefined;
    if (tick < 0 || written < (frame?.start ?? 0) || !execution.isPrivate(variable)) return false;
    if (!variable.isParameter && path.instructionAt(tick).kind !== 'assign') return false;
    this.#graph.link(written, data);
    this.#omissions.betweenWrites(written, variable, frame, when, this.#linkPossible);
    return true;
  };

  readonly #linkPossible = (tick: number, isWay: boolean): void =>
    this.#graph.link((isWay ? this.#firstTick : this.#firstAim) + tick, possible);
}
