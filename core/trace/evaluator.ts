import { addressOf, advance, dereference, relate } from './addresses';
import { binary, commonType, convert, truth, unary, wrap } from './arithmetic';
import { type Expression, ExpressionError, type ExpressionOf } from '../model/expression';
import type { Trace } from './trace';
import { floatType, isAggregate, namedMembers, opaqueType, type Type } from '../program/types';
import { type Integer, partOf, unknown, type Value } from './values';

/** What the names in an expression mean. */
export interface Names {
  lookUp(name: string): Value | undefined;
  isCpp?: boolean;
  /** The result of a call, where one can be known without running it. */
  call?(callee: string, args: Value[]): Value | undefined;
}

/** Evaluates expressions by C's rules, on memory as it is before a step. */
export class Evaluator {
  constructor(
    private readonly trace: Trace,
    private readonly step: number,
    private readonly names: Names,
  ) {}

  /** The value with a scalar read from its place, and an array turned into a pointer to its start. */
  load(expression: Expression): Value {
    const value = this.evaluate(expression);
    if (value.kind !== 'place') return value;
    if (value.type.kind === 'array') return addressOf(partOf(value, value.type.element, 0n), this.trace.model);
    return this.trace.memory.load(value, this.step);
  }

  /** Whether the expression is true, or why that is not known. */
  test(expression: Expression): boolean | Value {
    const value = this.load(expression);
    if (value.kind === 'integer') return value.value !== 0n;
    if (value.kind === 'float') return value.value !== 0 || !!value.digits;
    if (value.kind === 'pointer') return !!value.object || value.offset !== 0n;
    if (value.kind === 'function' || value.kind === 'invalid') return true;
    return this.#unusable(value, 'a condition');
  }

  evaluate(expression: Expression): Value {
    switch (expression.kind) {
      case 'name':
      case 'enumerator':
        return this.#name(expression.name);
      case 'integer':
        return this.#integer(expression);
      case 'float': {
        const type = expression.text.endsWith('f') ? floatType('float', 32n) : floatType('double', 64n);
        return convert({ kind: 'float', type, value: parseFloat(expression.text) }, type);
      }
      case 'string':
        return this.trace.objects.literal(expression);
      case 'unary':
        return this.#unary(expression);
      case 'binary':
        return this.#binary(expression);
      case 'conditional':
        return this.#conditional(expression);
      case 'member':
        return this.#member(this.evaluate(expression.base), expression.name);
      case 'index':
        return this.#index(expression);
      case 'cast':
        return this.#cast(this.load(expression.operand), this.trace.types.resolve(expression.type));
      case 'sizeof':
        return this.#sizeOf(expression);
      case 'call': {
        const result = this.names.call?.(
          expression.callee,
          expression.args.map((argument) => this.load(argument)),
        );
        if (result) return result;
        throw new ExpressionError(`${expression.callee} cannot be called, as a trace is a recording.`);
      }
      default:
        return unknown('the trace does not give it');
    }
  }

  #name(name: string): Value {
    const { model, memory } = this.trace;
    const value = this.names.lookUp(name) ?? this.trace.constant(name);
    if (value) return memory.throughReference(value, this.step);
    if (/^(true|false|TRUE|FALSE)$/.test(name)) return truth(name.toLowerCase() === 'true', model);
    if (name === 'NULL' || name === 'nullptr')
      return { kind: 'pointer', type: model.pointerTo(() => opaqueType('void'), 'void *'), offset: 0n };
    throw new ExpressionError(`${name} is not in scope here, or the trace never touches it.`);
  }

  #integer({ value, suffix, written }: ExpressionOf<'integer'>): Integer {
    const { model } = this.trace;
    if (written === 'char')
      return { kind: 'integer', type: { ...model.int, style: 'char' }, value: wrap(value, model.char) };
    const allowed = (candidate: string): boolean =>
      candidate.replace('u', '').length >= suffix.replace('u', '').length &&
      (suffix.includes('u')
        ? candidate.includes('u')
        : written === 'other' || !candidate.includes('u') || candidate === 'ull');
    const types = ['', 'u', 'l', 'ul', 'll', 'ull'].filter(allowed).map((candidate) => model.withSuffix(candidate));
    const type = types.find((candidate) => wrap(value, candidate) === value);
    if (!type) throw new ExpressionError(`${value} is too large for any integer type.`);
    return { kind: 'integer', type, value };
  }

  #unary({ operator, operand }: ExpressionOf<'unary'>): Value {
    const { model } = this.trace;
    if (operator === '!') {
      const holds = this.test(operand);
      return typeof holds === 'boolean' ? truth(!holds, model) : holds;
    }
    if (operator === '&') {
      const place = this.evaluate(operand);
      if (place.kind === 'place') return addressOf(place, model);
      if (place.kind === 'unknown' || place.kind === 'function') return place;
      throw new ExpressionError('"&" needs a variable, a member or an element.');
    }
    const value = this.load(operand);
    if (operator === '*') return this.#dereference(value);
    return isNumber(value) ? unary(operator, value, model) : this.#unusable(value, `"${operator}"`);
  }

  #dereference(value: Value): Value {
    if (value.kind === 'pointer') return dereference(value);
    return value.kind === 'function' ? value : this.#unusable(value, '"*", "->" or "[]"');
  }

  #binary({ operator, left, right }: ExpressionOf<'binary'>): Value {
    const { model } = this.trace;
    if (operator === '&&' || operator === '||') {
      const first = this.test(left);
      const holds = first === (operator === '&&') ? this.test(right) : first;
      return typeof holds === 'boolean' ? truth(holds, model) : holds;
    }
    const [a, b] = [this.load(left), this.load(right)];
    if (isNumber(a) && isNumber(b)) return binary(operator, a, b, model);
    if (a.kind === 'pointer' && b.kind === 'pointer') return relate(operator, a, b, model);
    if (a.kind === 'pointer' && b.kind === 'integer' && '+-'.includes(operator))
      return advance(a, operator === '+' ? b.value : -b.value);
    if (a.kind === 'integer' && b.kind === 'pointer' && operator === '+') return advance(b, a.value);
    const same = operator === '==' || operator === '!=' ? isSame(a, b) : undefined;
    if (same !== undefined) return truth(same === (operator === '=='), model);
    return this.#unusable([a, b].find(({ kind }) => kind === 'unknown') ?? (isNumber(a) ? b : a), `"${operator}"`);
  }

  #conditional({ condition, then, otherwise }: ExpressionOf<'conditional'>): Value {
    const holds = this.test(condition);
    if (typeof holds !== 'boolean') return holds;
    const chosen = this.load(holds ? then : otherwise);
    if (!isNumber(chosen)) return chosen;
    // The branch that is not taken still has a say in the type.
    const other = this.trace.attempt(() => this.load(holds ? otherwise : then));
    const type = other?.type?.kind === 'integer' || other?.type?.kind === 'float' ? other.type : undefined;
    if (!type) return chosen;
    const stand = type.kind === 'integer' ? { kind: type.kind, type, value: 0n } : { kind: type.kind, type, value: 0 };
    return convert(chosen, commonType(chosen, stand, this.trace.model));
  }

  #member(base: Value, name: string): Value {
    const record = base.type?.kind === 'record' ? base.type : undefined;
    const member = record && [...record.members, ...namedMembers(record)].find((candidate) => candidate.name === name);
    if (base.kind === 'unknown') return { ...base, type: member?.type };
    if (base.kind !== 'place' || !record) {
      throw new ExpressionError(
        `"${name}" needs a struct or a union before it${base.type.kind === 'pointer' ? '; use "->"' : ''}.`,
      );
    }
    const padding = record.padding?.get(name);
    if (padding !== undefined) return partOf(base, this.trace.model.char, padding);
    if (!member) throw new ExpressionError(`${record.name} has no member named ${name}.`);
    return this.trace.memory.throughReference(partOf(base, member.type, member.offset), this.step);
  }

  #index({ base, index }: ExpressionOf<'index'>): Value {
    const [array, position] = [this.evaluate(base), this.load(index)];
    if (position.kind !== 'integer') return this.#unusable(position, 'an index');
    if (array.kind === 'place' && array.type.kind === 'array') {
      const { element, length } = array.type;
      // Past its end an array runs into whatever follows it, which only an exact layout can tell.
      const isBeyond = position.value < 0n || position.value > (length ?? position.value);
      if (isBeyond && !array.object.type.exact) return unknown('out of bounds', element);
      return partOf(array, element, position.value * element.bits);
    }
    const pointer = array.kind === 'place' ? this.trace.memory.load(array, this.step) : array;
    return this.#dereference(pointer.kind === 'pointer' ? advance(pointer, position.value) : pointer);
  }

  #cast(value: Value, type: Type): Value {
    if (isAggregate(type) || type.kind === 'opaque') throw new ExpressionError(`Nothing can be cast to ${type.name}.`);
    if (type.kind === 'pointer') {
      if (value.kind === 'integer') return this.trace.pointers.fromAddress(value.value, type);
      return value.kind === 'place' || value.kind === 'float' ? this.#unusable(value, 'this cast') : { ...value, type };
    }
    if (isNumber(value)) return convert(value, type);
    if (value.kind !== 'pointer') return this.#unusable(value, 'this cast');
    if (type.kind === 'integer' && type.style === 'bool')
      return truth(!!value.object || value.offset !== 0n, this.trace.model);
    if (value.object) return unknown('objects have no numeric addresses in a trace', type);
    return convert({ kind: 'integer', type: this.trace.model.size, value: value.offset / 8n }, type);
  }

  #sizeOf({ of }: ExpressionOf<'sizeof'>): Value {
    const { model, types } = this.trace;
    const operand = 'operand' in of ? this.evaluate(of.operand) : undefined;
    // A comparison is shown as a Boolean, but is an `int` in C.
    const isComparison = operand?.kind === 'integer' && operand.type === model.bool && !this.names.isCpp;
    const type = 'type' in of ? types.resolve(of.type) : isComparison ? model.int : operand?.type;
    if (!type?.exact || (type.kind === 'array' && type.length === undefined)) {
      return unknown(`the size of ${type?.name || 'it'} is not in the trace or the source`);
    }
    return { kind: 'integer', type: model.size, value: type.bits / 8n };
  }

  /** An unknown operand makes the result unknown; one of the wrong type is the user's mistake. */
  #unusable(value: Value, use: string): Value {
    if (value.kind === 'unknown') return unknown(value.reason);
    if (value.kind === 'invalid') return unknown('the pointer is invalid');
    if (value.kind === 'enumerator') return unknown(`the value of ${value.name} is not in the trace or the source`);
    throw new ExpressionError(`A value of type ${value.type.name} does not suit ${use}.`);
  }
}

const isNumber = (value: Value): value is Value & { kind: 'integer' | 'float' } =>
  value.kind === 'integer' || value.kind === 'float';

/** Equality of pointers of different kinds, or of one and the constant 0. */
function isSame(a: Value, b: Value): boolean | undefined {
  const isNull = (value: Value): boolean =>
    value.kind === 'integer' ? value.value === 0n : value.kind === 'pointer' && !value.object && value.offset === 0n;
  const isAddress = ({ kind }: Value): boolean => kind === 'pointer' || kind === 'function' || kind === 'invalid';
  if (a.kind === 'function' && b.kind === 'function') return a.name === b.name;
  if (isNull(a) && (isAddress(b) || isNull(b))) return isNull(b);
  return isNull(b) && isAddress(a) ? false : undefined;
}
