import type { Trace } from '../../languages/inspector';
import type { CauseEntry } from '../../model/explanation';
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
import { type Placed, Rows } from './rows';
import { SetUp } from './set-up';
import { Stage } from './stage';
import { untouchedBy } from './untouched';
import type { Values } from './values';

interface Parts {
  trace: Trace;
  dependences: Dependences;
  describer: Describer;
  values: Values;
}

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
    this.#all = new SetUp(trace, values, this.#stage, this.nearness).fold(
      this.#foldStubs(this.#withUntouched(this.#allRows())),
    );
  }

  /** Whether an input that matters does so only to get past the set-up and the checks of validity. */
  isEnabling({ kind, chosen, step, first, last }: Input): boolean {
    if (this.#stage.subjects.length === 0 || this.parts.trace.underlying) return false;
    const { path } = this.parts.trace;
    const isTold = ({ visit, decisions }: Happening): boolean =>
      decisions.length > 0 &&
      !(visit && this.#stage.isPredicate(visit.frame)) &&
      !decisions.some((tick) => path.instructionAt(tick).kind === 'assume');
    const isRead = (this.#basis ??= this.nearness.basisOf(
      this.#all.flatMap(({ happening }) => happening ?? []).filter(isTold),
    ));
    if (kind === 'heap') return !isRead(step, chosen);
    for (let at = first; at <= last; at++) if (isRead(at)) return false;
    return true;
  }

  /** How far an input is from what fails, for those that the failure is computed from. */
  distanceOf({ chosen, step }: Input): number {
    return chosen ? this.nearness.ofReads([{ place: chosen, step }]) : Infinity;
  }

  /** `choices` are the harness's lines that only choose an input, which the inputs tell already. */
  tell({ text, brief }: Sentence): { entries: CauseEntry[]; choices: CauseEntry[] } {
    const { failure } = this.parts.trace.timeline;
    // A macro around all clauses puts each at its own first line.
    const clause = codeAt(failure).endsWith('(') ? /^\w+\(.*?\)(?= is false)/.exec(text)?.[0] : undefined;
    const last: Row = {
      entry: { ...placeOf(failure), kind: 'failure', text, code: clause ?? codeAt(failure), outcome: brief },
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
      const { visit, step, havoc, decisions } = happening;
      const isChoice =
        visit?.frame === this.#stage.harness && decisions.length === 0 && effects.every(({ kind }) => kind === 'input');
      const rows = row && havoc ? [row, ...allowancesOf(trace, values, happening, this.inputs, row)] : row ? [row] : [];
      return rows.map((one) => ({ ...one, visit, step, isChoice, happening }));
    });
  }

  #withUntouched(rows: Placed[]): Placed[] {
    const { trace, values } = this.parts;
    const subject = this.#stage.subjects.at(-1);
    const found = subject && untouchedBy(trace, values, this.#stage.bodyOf(subject), this.nearness);
    if (!found) return rows;
    const { visit, outcome } = found;
    const entry = { ...placeOf(visit), kind: 'branch', code: codeAt(visit), outcome, text: outcome } as const;
    const at = rows.findLastIndex((row) => row.entry.stop <= visit.index) + 1;
    return rows.toSpliced(at, 0, { entry, cost: 0, site: 'untouched', visit, step: visit.step });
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
        folded.push({ entry, cost, site: `${this.#rows.siteOf(visit)} stub`, visit, step: row.step });
      } else folded.push(parts.length > 0 ? { ...row, cost, isChoice: false, entry: { ...row.entry, parts } } : row);
      inner = [];
    }
    return folded;
  }
}
