import { only } from '../../model/collections';
import { Evaluator } from '../evaluator';
import type { Expression } from '../../model/expression';
import type { Trace } from '../trace';
import { isAggregate, isPadding, type Type } from '../../program/types';
import { unknown, type Value } from '../values';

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

/** Finds the ranges of its object that one step writes. */
export class Placer {
  /** Whether the answer holds for every step with the same target. */
  isConstant = true;
  /** The parts that the target passes through, from the whole inwards. */
  readonly #path: Range[] = [];

  constructor(
    private readonly trace: Trace,
    private readonly step: number,
    private readonly whole: Range,
  ) {}

  place(): Range[] {
    const range = this.#follow(this.trace.targetAt(this.step));
    if (!range) return [];
    if (mayGiveWhole(this.trace.steps.value(this.step))) {
      const value = innermostBase(this.trace.valueAt(this.step).expression);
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
      const member = base.type.kind === 'record' && base.type.members.find(({ name }) => name === target.name);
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
    const type = this.trace.types.resolve(target.type, this.trace.valueAt(this.step).expression);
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

  /** An index is usually a number, but can be left as an expression of the program's variables. */
  #integer(expression: Expression): bigint | undefined {
    if (expression.kind === 'integer') return expression.value;
    this.isConstant = false;
    const { trace, step } = this;
    const evaluator = new Evaluator(trace, step, {
      lookUp: (name) => trace.scopes.lookUpRecorded(name, trace.momentAt(step)),
      call: (callee, [pointer]): Value | undefined => {
        if (callee !== '__CPROVER_POINTER_OFFSET') return undefined;
        if (pointer?.kind !== 'pointer' || pointer.object?.type.exact === false)
          return unknown('its offset is not known');
        return { kind: 'integer', type: trace.model.difference, value: pointer.offset / 8n };
      },
    });
    const value = trace.attempt(() => evaluator.load(expression));
    return value?.kind === 'integer' ? value.value : undefined;
  }
}

/** Whether a recorded value has the form of a type. */
function fits(value: Expression | undefined, type: Type): boolean {
  if (value?.kind === 'fields') {
    return (
      type.kind === 'record' &&
      [...value.fields].every(([name, field]) => {
        const member = type.members.find((candidate) => candidate.name === name);
        return member ? fits(field, member.type) : isPadding(name);
      })
    );
  }
  if (value?.kind === 'sparse') return type.kind === 'array' && fits([...value.items.values()][0], type.element);
  if (value?.kind !== 'list') return value !== undefined && value.kind !== 'unreadable' && !isAggregate(type);
  return type.kind === 'array' && BigInt(value.items.length) === type.length && fits(value.items[0], type.element);
}
