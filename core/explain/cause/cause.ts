import type { Trace } from '../../languages/inspector';
import type { CauseEntry } from '../../model/explanation';
import type { Stop } from '../../trace/timeline';
import type { Dependences } from '../dependences';
import type { Describer } from '../describe';
import type { Input } from '../input';
import { codeAt, placeOf } from '../places';
import type { Sentence } from '../sentence';
import type { Slice } from '../slice';
import { allowancesOf } from './allowances';
import { Conditions } from './conditions';
import { type Effect, Effects } from './effects';
import { foldRounds, type Row, select } from './folding';
import { type Happening, happeningsIn } from './happenings';
import { Nearness } from './nearness';
import { Rows } from './rows';
import { Stage } from './stage';
import { untouchedBy } from './untouched';
import type { Values } from './values';

interface Parts {
  trace: Trace;
  dependences: Dependences;
  describer: Describer;
  values: Values;
}

type Placed = Row & { visit: Stop | undefined; tick: number; isChoice?: boolean; happening?: Happening };

/** The slice of a failure as a short story: the set-up, the lines that matter most, and the failure. */
export class Cause {
  readonly nearness: Nearness;
  readonly #stage: Stage;
  readonly #rows: Rows;
  readonly #effects: Map<Happening, Effect[]>;
  readonly #all: Placed[];
  #basis: ReturnType<Nearness['basisOf']> | undefined;

  /** @param inputs those that matter */
  constructor(
    private readonly parts: Parts,
    slice: Slice,
    private readonly inputs: readonly Input[],
  ) {
    const { trace, dependences, describer, values } = parts;
    const [happenings, effects] = [happeningsIn(trace, slice), new Effects(trace, describer, values, inputs)];
    this.#effects = new Map(happenings.map((one) => [one, effects.of(one)]));
    const computes = (one: Happening): boolean =>
      one.decisions.length > 0 || !!this.#effects.get(one)?.some(({ kind }) => kind === 'computation');
    this.nearness = new Nearness(trace, dependences, happenings, computes);
    this.#stage = new Stage(trace);
    const conditions = new Conditions(trace, dependences, values);
    this.#rows = new Rows({
      timeline: trace.timeline,
      describer,
      conditions,
      nearness: this.nearness,
      stage: this.#stage,
    });
    this.#all = this.#foldSetUp(this.#foldStubs(this.#withUntouched(this.#allRows())));
  }

  /** Whether an input that matters does so only to get past the set-up and the checks of validity. */
  isEnabling({ kind, chosen, step, first, last }: Input): boolean {
    const { path } = this.parts.trace;
    const isTold = ({ visit, decisions }: Happening): boolean =>
      decisions.length > 0 &&
      !(visit && this.#stage.isPredicate(visit.frame)) &&
      !decisions.some((tick) => path.instructionAt(tick).kind === 'assume');
    const isRead = (this.#basis ??= this.nearness.basisOf(
      this.#all.flatMap(({ happening }) => happening ?? []).filter(isTold),
    ));
    if (this.#stage.subjects.length === 0 || this.parts.trace.underlying) return false;
    if (kind === 'heap') return !isRead(step, chosen);
    for (let at = first; at <= last; at++) if (isRead(at)) return false;
    return true;
  }

  /** `choices` are the harness's lines that only choose an input, which the inputs tell already. */
  tell({ text, brief }: Sentence): { entries: CauseEntry[]; choices: CauseEntry[] } {
    const { failure } = this.parts.trace.timeline;
    const last: Row = {
      entry: { ...placeOf(failure), kind: 'failure', text, code: codeAt(failure), outcome: brief },
      cost: 0,
      site: 'failure',
    };
    // What the failing line has done before it fails is the sentence's to tell.
    const start = this.#stage.failing;
    const rows = this.#all.map((row) =>
      row.visit && row.visit.index === start?.index && row.entry.kind !== 'write' && !row.isHead
        ? { ...row, cost: Infinity }
        : row,
    );
    const isApart = (row: Placed): boolean =>
      !!row.isChoice && rows.filter(({ site }) => site === row.site).length === 1;
    return {
      entries: select([...foldRounds(rows.filter((row) => !isApart(row))), last]),
      choices: rows.filter(isApart).map(({ entry }) => entry),
    };
  }

  #allRows(): Placed[] {
    const { trace, values } = this.parts;
    return [...this.#effects].flatMap(([happening, effects]) => {
      const row = this.#rows.of(happening, effects);
      const { visit, tick, havoc, decisions } = happening;
      const isChoice =
        visit?.frame === this.#stage.harness && decisions.length === 0 && effects.every(({ kind }) => kind === 'input');
      const rows = row && havoc ? [row, ...allowancesOf(trace, values, happening, this.inputs, row)] : row ? [row] : [];
      return rows.map((one) => ({ ...one, visit, tick, isChoice, happening }));
    });
  }

  #withUntouched(rows: Placed[]): Placed[] {
    const { trace, values } = this.parts;
    const subject = this.#stage.subjects.at(-1);
    const found = subject && untouchedBy(trace, values, this.#stage.bodyOf(subject), this.nearness);
    if (!found) return rows;
    const { visit, outcome } = found;
    const entry = { ...placeOf(visit), kind: 'branch', code: codeAt(visit), outcome, text: outcome } as const;
    const at = rows.findLastIndex(({ tick }) => tick <= visit.tick) + 1;
    return rows.toSpliced(at, 0, { entry, cost: 0, site: 'untouched', visit, tick: visit.tick });
  }

  /** All that a stub or an allocator does is among the parts of the line that calls it. */
  #foldStubs(rows: Placed[]): Placed[] {
    const { timeline } = this.parts.trace;
    const folded: Placed[] = [];
    let inner: Placed[] = [];
    const stubOf = (row: Placed | undefined): unknown => row?.visit && this.#stage.stubAround(row.visit.frame);
    for (const [index, row] of rows.entries()) {
      const stub = row.visit && this.#stage.stubAround(row.visit.frame);
      const [visit, next] = [stub && timeline.callOf(stub), rows[index + 1]];
      if (visit) inner.push(row);
      if (visit && (stubOf(next) === stub || next?.visit?.index === visit.index)) continue;
      const parts = inner.map(({ entry }) => entry);
      const cost = Math.min(row.cost, ...inner.map((one) => one.cost));
      const { stop, outcome, text } = (inner.findLast(({ entry }) => entry.kind === 'write') ?? row).entry;
      if (visit) {
        const entry = { ...placeOf(visit), stop, kind: 'fold', code: codeAt(visit), outcome, text, parts } as const;
        folded.push({ entry, cost, site: `${this.#rows.siteOf(visit)} stub`, visit, tick: row.tick });
      } else folded.push(parts.length > 0 ? { ...row, cost, isChoice: false, entry: { ...row.entry, parts } } : row);
      inner = [];
    }
    return folded;
  }

  /** What the harness and a contract's `requires` do before the code under proof is one row. */
  #foldSetUp(rows: Placed[]): Placed[] {
    const [{ path }, stage] = [this.parts.trace, this.#stage];
    const bodies = stage.subjects.map((call) => stage.bodyOf(call));
    const stepOf = ({ tick }: Placed): number => path.stepAt(Math.max(0, tick));
    const lastStart = bodies.at(-1)?.start ?? 0;
    const isLate = (row: Placed): boolean =>
      stepOf(row) >= lastStart || bodies.some(({ start, end }) => start <= stepOf(row) && stepOf(row) < end);
    const count = [...rows, undefined].findIndex((row) => !row || isLate(row));
    const early = rows.slice(0, count);
    const helped = early.filter(({ visit }) => visit && visit.frame !== stage.harness);
    const first = early.find(({ visit }) => visit)?.visit;
    if (!first || count < 2 || (helped.length < 2 && rows.filter(({ cost }) => cost < Infinity).length <= 11))
      return rows;
    const start =
      first.frame === stage.harness ? first : (this.parts.trace.timeline.lineStart(stage.harness, first.step) ?? first);
    const outcome =
      this.#blocksBefore(stepOf(rows[count] ?? { ...(early[0] as Placed), tick: path.tickOf(lastStart) })) ||
      `${count} steps`;
    const parts = foldRounds(early).map(({ entry }) => entry);
    const entry = {
      ...placeOf(start),
      kind: 'fold',
      code: 'set-up',
      outcome,
      text: `set-up: ${outcome}`,
      parts,
    } as const;
    return [{ entry, cost: 0, site: 'set-up', visit: undefined, tick: 0 }, ...rows.slice(count)];
  }

  /** The sizes of the buffers that the failure is about. */
  #blocksBefore(step: number): string {
    const { trace, values } = this.parts;
    const blocks = this.nearness.reads.slice(0, 50).flatMap(({ read }) => {
      const pointer = read.place.type.kind === 'pointer' && trace.terms.read(read.place, read.step);
      const object = pointer && pointer.kind === 'pointer' && pointer.object;
      return object && object.born < step && object.type.kind === 'array' && trace.heap.blockOf(object) ? object : [];
    });
    const texts = [...new Set(blocks)].flatMap((object) => {
      const start = { kind: 'place', object, offset: 0n, type: { ...object.type, bits: 0n } } as const;
      const [name, size] = [values.nameOf(start, step, 'outermost'), values.sizeOf(start)];
      return name && size ? `${name.replace(/\[0\]$/, '')} has ${size}` : [];
    });
    return texts.slice(0, 2).join(', ');
  }
}
