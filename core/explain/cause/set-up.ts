import type { Trace } from '../../languages/inspector';
import { placeOf } from '../places';
import { foldRounds } from './folding';
import type { Nearness } from './nearness';
import type { Placed } from './rows';
import type { Stage } from './stage';
import type { Values } from './values';

type Parts = Pick<Trace, 'timeline' | 'terms' | 'heap' | 'language'>;

/** A cause of no more rows than this leaves the harness's own lines in sight. */
const fewRows = 11;

/** What the harness and a contract's `requires` do before the code under proof runs. */
export class SetUp {
  constructor(
    private readonly parts: Parts,
    private readonly values: Values,
    private readonly stage: Stage,
    private readonly nearness: Nearness,
  ) {}

  /** Makes it one row. */
  fold(rows: Placed[]): Placed[] {
    const [{ timeline }, { stage }] = [this.parts, this];
    const bodies = stage.subjects.map((call) => stage.bodyOf(call));
    const lastStart = bodies.at(-1)?.start ?? 0;
    const isLate = ({ step }: Placed): boolean =>
      step >= lastStart || bodies.some(({ start, end }) => start <= step && step < end);
    const count = [...rows, undefined].findIndex((row) => !row || isLate(row));
    const early = rows.slice(0, count);
    const helped = early.filter(({ visit }) => visit && visit.frame !== stage.harness);
    const first = early.find(({ visit }) => visit)?.visit;
    const isLong =
      count >= 2 && (helped.length >= 2 || foldRounds(rows).filter(({ cost }) => cost < Infinity).length > fewRows);
    const hasRequires = helped.some(({ visit }) => visit && stage.bodyOf(visit.frame) !== visit.frame);
    if (!first || !(isLong || hasRequires)) return rows;

    const start = timeline.lineStart(stage.harness, first.step) ?? first;
    const outcome =
      this.#buffersAt(lastStart) ||
      this.#helpersOf(helped) ||
      (hasRequires ? 'as the contract requires' : `${count} lines`);
    const parts = foldRounds(early).map(({ entry }) => entry);
    const place = { ...placeOf(start), stop: Math.min(start.index, ...parts.map(({ stop }) => stop || Infinity)) };
    const entry = { ...place, kind: 'fold', code: 'set-up', outcome, text: `set-up: ${outcome}`, parts } as const;
    return [{ entry, cost: 0, site: 'set-up', visit: undefined, step: 0 }, ...rows.slice(count)];
  }

  /** The sizes of those that the failure is about. */
  #buffersAt(step: number): string {
    const { terms, heap } = this.parts;
    const blocks = this.nearness.reads.slice(0, 50).flatMap(({ read }) => {
      const pointer = read.place.type.kind === 'pointer' && terms.read(read.place, read.step);
      const object = pointer && pointer.kind === 'pointer' && pointer.object;
      return object && object.born < step && object.type.kind === 'array' && heap.blockOf(object) ? object : [];
    });
    const texts = [...new Set(blocks)].flatMap((object) => {
      const start = { kind: 'place', object, offset: 0n, type: { ...object.type, bits: 0n } } as const;
      const [name, size] = [this.values.nameOf(start, step, 'outermost'), this.values.sizeOf(start)];
      return name && size ? `${name.replace(/\[0\]$/, '')} has ${size}` : [];
    });
    return texts.slice(0, 2).join(', ');
  }

  /** The functions that the harness calls for it. */
  #helpersOf(rows: readonly Placed[]): string {
    const names = rows.flatMap(({ visit }) => {
      let frame = visit?.frame;
      while (frame?.parent && frame.parent !== this.stage.harness) frame = frame.parent;
      return frame?.parent && !this.stage.subjects.includes(frame) ? this.parts.language.callText(frame.callee) : [];
    });
    return [...new Set(names)].slice(0, 2).join(', ');
  }
}
