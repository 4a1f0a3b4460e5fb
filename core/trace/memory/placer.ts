import type { Recording } from '../../formats/notation/recording';
import { only } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { fromBytes } from '../../model/text';
import type { Types } from '../../program/program';
import { isAggregate, isPadding, type Member, type Type } from '../../program/types';

/** The bits of an object that a step writes. */
export interface Range {
  offset: bigint;
  bits: bigint;
  type: Type;
  /** Why the step leaves the range unknown, if it does. */
  lost?: string;
  /** The larger part whose value the step gives, if it gives more than that of this range. */
  whole?: Range;
}

/** Whether a value is an aggregate with a selection left unevaluated, as in `{ 0, 7 }[4l]`. */
export const mayGiveWhole = (text: string): boolean =>
  text.startsWith('byte_extract') || (text.startsWith('{') && !text.endsWith('}'));

export function innermostBase(value: Expression): Expression {
  return value.kind === 'extract' || value.kind === 'member' || value.kind === 'index'
    ? innermostBase(value.base)
    : value;
}

/** What a target leaves open. */
export interface TargetClues {
  /** The value of an index that is left as an expression of the program's variables. */
  integer(expression: Expression, step: number): bigint | undefined;
  /** The part of its object that the step's instruction assigns, if that is known for sure. */
  assigned(step: number): Range | undefined;
  /** The steps of the same assignment that have the same target. */
  repeats(step: number): number[];
}

/** Finds the ranges of its object that one step writes. */
export class Placer {
  /** Whether the answer holds for every step with the same target. */
  isConstant = true;
  /** The parts that the target passes through, from the whole inwards. */
  readonly #path: Range[] = [];

  constructor(
    private readonly recording: Recording,
    private readonly types: Types,
    private readonly clues: TargetClues,
    private readonly step: number,
    private readonly whole: Range,
  ) {}

  place(): Range[] {
    let range = this.#follow(this.recording.targetAt(this.step));
    const assigned = range?.lost && this.clues.assigned(this.step);
    if (assigned && !isAggregate(assigned.type)) [range, this.isConstant] = [assigned, false];
    if (!range) return [];
    if (mayGiveWhole(this.recording.steps.value(this.step))) {
      const value = innermostBase(this.recording.valueAt(this.step).expression);
      const whole = only(this.#path.filter((part) => part !== range && fits(value, part.type)));
      // The whole may be sparse, so it counts for more than the target only if that cannot be placed.
      if (whole) return [{ ...(range.lost ? whole : range), whole }];
    }
    // Where the members of a union overlap is not known unless its layout is.
    const union = this.#path.find(
      (part) =>
        part !== range &&
        part.type.kind === 'record' &&
        part.type.union &&
        !part.type.exact &&
        part.type.members.length > 1,
    );
    const others = union ? [{ ...union, lost: 'another member of the union was written' }] : [];
    return [...others, range];
  }

  /** Gives nothing for a write that hits nothing which can be read: padding, or a place out of bounds. */
  #follow(target: Expression): Range | undefined {
    if (target.kind === 'cast') return this.#follow(target.operand);
    if (target.kind === 'name' || target.kind === 'call') return this.#enter(this.whole);
    if (target.kind !== 'member' && target.kind !== 'index' && target.kind !== 'extract') return this.#lose(this.whole);
    const base = this.#follow(target.base);
    if (!base || base.lost) return base;

    if (target.kind === 'member') {
      const member = this.#member(base, fromBytes(target.name));
      if (member)
        return this.#enter({ type: member.type, bits: member.type.bits, offset: base.offset + member.offset });
      return isPadding(target.name) ? undefined : this.#lose(base);
    }
    const position = this.#integer(target.kind === 'index' ? target.index : target.offset);
    if (target.kind === 'index') {
      if (base.type.kind !== 'array' || position === undefined) return this.#lose(base);
      const { element, length } = base.type;
      if (position < 0n || (length && position >= length))
        return this.whole.type === base.type ? undefined : this.#lose(this.whole);
      return this.#enter({ type: element, bits: element.bits, offset: base.offset + position * element.bits });
    }
    const type = this.types.resolve(target.type, this.recording.valueAt(this.step).expression);
    const isSized = type.exact && (type.kind !== 'array' || type.length !== undefined);
    this.isConstant &&= target.type.kind !== 'array' || /^\d+u?l*$|\*\/$/.test(target.type.length ?? '');
    // The offset may reach past the part that it is counted from.
    if (position === undefined || !isSized || !this.whole.type.exact) return this.#lose(this.whole);
    return { type, bits: type.bits, offset: base.offset + position * 8n };
  }

  #enter(range: Range): Range {
    this.#path.push(range);
    return range;
  }

  #lose(range: Range): Range {
    return { ...range, lost: 'the trace does not tell which part a write hit' };
  }

  /** A class and its base can each have a member of one name, and a trace writes both alike. */
  #member({ type, offset }: Range, wanted: string): Member | undefined {
    const named =
      type.kind === 'record' ? type.members.filter(({ name, alias }) => name === wanted || alias === wanted) : [];
    if (named.length < 2) return named[0];
    this.isConstant = false;
    const assigned = this.clues.assigned(this.step);
    const isHit = (member: Member): boolean =>
      !!assigned &&
      offset + member.offset < assigned.offset + assigned.bits &&
      assigned.offset < offset + member.offset + member.type.bits;
    const repeats = this.clues.repeats(this.step);
    return (repeats.length === named.length ? named : named.filter(isHit))[repeats.indexOf(this.step)];
  }

  #integer(expression: Expression): bigint | undefined {
    if (expression.kind === 'integer') return expression.value;
    this.isConstant = false;
    return this.clues.integer(expression, this.step);
  }
}

/** Whether a recorded value has the form of a type. */
function fits(value: Expression | undefined, type: Type): boolean {
  if (value?.kind === 'fields') {
    return (
      type.kind === 'record' &&
      [...value.fields].every(([name, field]) => {
        const member = type.members.find((candidate) => candidate.name === name || candidate.alias === name);
        return member ? fits(field, member.type) : isPadding(name);
      })
    );
  }
  if (value?.kind === 'sparse') return type.kind === 'array' && fits([...value.items.values()][0], type.element);
  if (value?.kind !== 'list') return value !== undefined && value.kind !== 'unreadable' && !isAggregate(type);
  return type.kind === 'array' && BigInt(value.items.length) === type.length && fits(value.items[0], type.element);
}
