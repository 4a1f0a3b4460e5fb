import { countBelow } from '../model/collections';
import type { Assignment, Call, Instruction, Program, Term } from '../program/program';
import { isPlace, quotedName, rootOf } from '../program/terms';
import { isAggregate } from '../program/types';
import type { Execution } from './execution';
import type { Memory } from './memory/memory';
import type { Objects } from './memory/objects';
import type { Path } from './path';
import type { Terms, When } from './terms';
import { partOf, type Place, unknown, type Value, wholeOf } from './values';

/** What an instruction gives to a place. */
export interface Giving {
  value: Term;
  /** Missing for an argument. */
  target?: Term;
  /** All that gets `value`, if that can be worked out. */
  whole?: Place;
}

export const overlaps = (a: Place, b: Place): boolean =>
  a.object === b.object &&
  (b.type.bits === 0n || a.offset < b.offset + b.type.bits) &&
  (a.type.bits === 0n || b.offset < a.offset + a.type.bits);

/** Matches the writes of a trace with the assignments and arguments of their instructions. */
export class Givings {
  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly terms: Terms,
    private readonly parts: { objects: Objects; memory: Memory; program: Pick<Program, 'routine' | 'isAddressed'> },
  ) {}

  /** When the operands of a write are read. */
  whenRead(step: number): When {
    const tick = this.path.tickOf(step);
    const frame = this.execution.frameAt(step);
    const outer = tick >= 0 && frame !== this.path.frameAt(tick) && this.#outermost(step, tick);
    return { tick, step: outer ? outer.start : this.path.startOf(step) };
  }

  /** The part of an object that a step writes. */
  placeOf(step: number): Place | undefined {
    const {
      execution,
      parts: { objects, memory },
    } = this;
    const variable = execution.variableAt(step);
    const frame = execution.frameAt(step);
    if (!variable) return undefined;
    const own = objects.of(variable, frame, step + 1);
    const isSole = own && !(own.frame && execution.isReentered(variable));
    if (isSole && !isAggregate(own.type) && !execution.steps.target(step).includes('(')) return wholeOf(own);
    for (const object of isSole ? [own] : objects.liveInstances(variable, step)) {
      const slot = memory.writesTo(object).writtenBy(step).at(-1);
      if (slot) return partOf(wholeOf(object), slot.type, slot.offset);
    }
    return undefined;
  }

  /** What a write may come from, part for part: none if it only repeats what was there, and nothing if that is not known. */
  of(step: number, written: Place): Giving[] | undefined {
    const { execution, path } = this;
    const [when, frame] = [this.whenRead(step), execution.frameAt(step)];
    if (when.tick < 0) return undefined;
    const instruction = path.instructionAt(when.tick);
    const isArgument = step < frame.body && frame.parent === path.frameAt(when.tick);
    const givings = isArgument
      ? this.#passed(instruction, step, written)
      : this.#assigned(instruction, step, written, when);
    return givings?.map((giving) => narrowed(giving, written));
  }

  /** The place that a write has copied to a part of what it wrote, with or without a conversion. */
  sourceOf(step: number, place: Place): { place: Place; step: number } | undefined {
    const [giving, other] = this.of(step, place) ?? [];
    const source = giving && !other && this.partCopied(giving, place, this.whenRead(step));
    return source ? { place: source, step: this.whenRead(step).step } : undefined;
  }

  partCopied({ value, whole }: Giving, written: Place, when: When): Place | undefined {
    let copied = value;
    while (copied.kind === 'convert') copied = copied.operand;
    const isCopy =
      isPlace(copied) || copied.kind === 'result' || (copied.kind === 'primitive' && copied.name === 'copy');
    const source = isCopy ? this.terms.evaluate(copied, when) : undefined;
    if (source?.kind !== 'place' || !whole) return undefined;
    if (!isAggregate(source.type) && copied.kind !== 'span') return source;
    const isAlike =
      source.type.bits === whole.type.bits &&
      (isAggregate(whole.type) || copied.kind === 'span') &&
      written.offset >= whole.offset;
    const fits = written.offset + written.type.bits <= whole.offset + whole.type.bits;
    return isAlike && fits ? partOf(source, written.type, written.offset - whole.offset) : undefined;
  }

  /** The values that a step's instruction may have put into a scalar place. */
  valuesAt(step: number, place: Place): Value[] | undefined {
    const [when, givings] = [this.whenRead(step), this.of(step, place)];
    if (givings?.length === 0) return [this.parts.memory.read(place, when.step)];
    return givings?.flatMap((giving): Value | Value[] => {
      const { whole, value } = giving;
      if (value.kind === 'primitive' && value.texts)
        return value.texts.map((text) => this.terms.load(quotedName(text), when));
      const isSame = whole
        ? whole.offset === place.offset && whole.type.bits === place.type.bits && whole.type.kind === place.type.kind
        : this.path.instructionAt(when.tick).kind === 'line';
      if (isSame && value.kind !== 'span') return this.terms.load(value, when);
      const source = value.kind === 'convert' ? undefined : this.partCopied(giving, place, when);
      return source?.type === place.type
        ? this.parts.memory.read(source, when.step)
        : unknown('it was written as another type');
    });
  }

  /** The call that a tick has made, and that a step is in. */
  #outermost(step: number, tick: number): { start: number } | undefined {
    let frame = this.execution.frameAt(step);
    while (frame.parent && frame.parent !== this.path.frameAt(tick)) frame = frame.parent;
    return frame.parent && frame.start >= this.path.stepAt(tick) ? frame : undefined;
  }

  #passed({ calls, kind }: Instruction, step: number, { object }: Place): Giving[] | undefined {
    const { execution, parts } = this;
    const frame = execution.frameAt(step);
    const declared = kind === 'call' ? (parts.program.routine(frame.callee.identifier)?.parameters ?? []) : [];
    // Those that the program does not list go by their order in the trace, if that has them all.
    const parameters = declared.map(({ identifier }) => identifier);
    for (let at = frame.start + 1; at < frame.body; at++) {
      const { identifier = '', isParameter } = execution.variableAt(at) ?? {};
      if (isParameter && !parameters.includes(identifier)) parameters.push(identifier);
    }
    const [index, own] = [
      parameters.indexOf(object.variable?.identifier ?? ''),
      calls.filter((call) => call.matches(frame.callee)),
    ];
    const fits = ({ args }: Call): boolean =>
      index < args.length && (index < declared.length || args.length === parameters.length);
    return index >= 0 && own.length > 0 && own.every(fits)
      ? own.map(({ args }) => ({ value: args[index] as Term, whole: wholeOf(object) }))
      : undefined;
  }

  #assigned(instruction: Instruction, step: number, written: Place, when: When): Giving[] | undefined {
    const { variable } = written.object;
    const { assignments, kind } = instruction;
    const isBirth = variable?.storage === 'heap' && this.path.startOf(step) === variable.writes[0];
    const isInCallee =
      this.execution.frameAt(step) !== this.path.frameAt(when.tick) && this.path.startOf(step) !== when.step;
    if (!variable || isBirth || isInCallee) return undefined;
    const { callee } = this.execution.frameAt(step);
    const holder =
      kind === 'line' &&
      variable === this.execution.resultOf(callee) &&
      this.execution.localsOf(callee).find((one) => one.holdsResult);
    if (holder) return [{ value: { kind: 'symbol', symbol: holder }, whole: wholeOf(written.object) }];
    const placed = assignments.flatMap((assignment): Giving[] => {
      const whole = this.#targetOf(assignment, written, when);
      return whole === null ? [] : [{ ...assignment, whole }];
    });
    if (
      placed.length === 0 ||
      (kind === 'line' && this.execution.isDeclaration(step) && this.execution.steps.site(step).hidden)
    )
      return undefined;
    return placed.filter(({ whole }) => !whole || overlaps(whole, written));
  }

  /** Gives `null` if it is in another object, and nothing if it cannot be worked out. */
  #targetOf({ target }: Assignment, { object }: Place, when: When): Place | null | undefined {
    const root = rootOf(target);
    if (root && root.identifier !== object.variable?.identifier) return null;
    if (target.kind === 'symbol') return wholeOf(object);
    if (target.kind === 'primitive') return null;
    const place = this.terms.evaluate(target, {
      ...when,
      step: Math.max(when.step, object.born + Number(target.kind === 'quoted')),
    });
    // A write through a pointer repeats the parts of other objects that it might have led to.
    if (place.kind === 'place') return place.object === object || target.kind !== 'quoted' ? place : null;
    const name = target.kind === 'quoted' && target.access.route === 'direct' ? target.access.names[0] : undefined;
    // Rust's `let` brings its name into scope only when it is over.
    if (name === object.variable?.baseName && target.kind === 'quoted' && target.access.text === name)
      return wholeOf(object);
    if (name !== undefined) return name === object.variable?.baseName ? undefined : null;
    const isOutOfReach =
      object.frame && object.variable && !isAggregate(object.type) && !this.parts.program.isAddressed(object.variable);
    return isOutOfReach ? null : undefined;
  }
}

/** The item of a struct or an array literal that gives a part. */
function narrowed(giving: Giving, written: Place): Giving {
  const { value, whole } = giving;
  if (value.kind !== 'aggregate' || !whole) return giving;
  const inside = written.offset - whole.offset;
  const part =
    value.parts[
      countBelow(
        value.parts.map(({ offset }) => Number(offset)),
        Number(inside) + 1,
      ) - 1
    ];
  if (!part || inside + written.type.bits > part.offset + part.bits) return giving;
  const type =
    part.bits === written.type.bits && part.value.kind !== 'aggregate'
      ? written.type
      : { ...whole.type, bits: part.bits };
  return narrowed({ ...giving, value: part.value, whole: partOf(whole, type, part.offset) }, written);
}
