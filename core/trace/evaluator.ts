import { type Expression, ExpressionError } from '../model/expression';
import type { TypeSyntax } from '../model/type-syntax';
import type { DataModel } from '../program/data-model';
import type { Term, TermOf } from '../program/program';
import { floatType, isAggregate, namedMembers, opaqueType, type PointerType, type Type } from '../program/types';
import { addressOf, advance, dereference, relate } from './addresses';
import { binary, commonType, convert, truth, unary, wrap } from './arithmetic';
import { type Integer, partOf, type Place, unknown, type Value } from './values';

/** Memory and types, as an expression sees them. */
export interface Store {
  model: DataModel;
  load(place: Place, step: number): Value;
  literal(literal: Expression & { kind: 'string' }): Place;
  resolve(type: TypeSyntax): Type;
  fromAddress(address: bigint, type: PointerType): Value;
}

/** What the names in an expression mean. */
export interface Names {
  lookUp(name: string): Value | undefined;
  isCpp?: boolean;
  /** Whether it is a trace's, which does not tell the members of one name apart. */
  isRecorded?: boolean;
  /** The result of a call, where one can be known without running it. */
  call?(callee: string, args: Value[]): Value | undefined;
  /** The evaluator for the past moment that a pseudo-function such as `__CPROVER_old` stands for. */
  past?(callee: string): Evaluator | undefined;
  /** The value of a kind of term that only a program has. */
  term?(term: Term, evaluator: Evaluator): Value;
}

/** Gives nothing where an expression that the user did not type cannot be evaluated. */
export function attempt<T>(evaluate: () => T): T | undefined {
  try {
    return evaluate();
  } catch (error) {
    if (error instanceof ExpressionError) return undefined;
    throw error;
  }
}

/** Evaluates watches, a trace's addresses and a program's terms by C's rules, on memory as it is before a step. */
export class Evaluator {
  constructor(
    private readonly store: Store,
    private readonly step: number,
    private readonly names: Names,
  ) {}

  /** The value with a scalar read from its place, and an array turned into a pointer to its start. */
  load(expression: Term): Value {
    const value = this.evaluate(expression);
    if (value.kind !== 'place') return value;
    if (value.type.kind === 'array') return addressOf(partOf(value, value.type.element, 0n), this.store.model);
    return this.store.load(value, this.step);
  }

  /** Whether the expression is true, or why that is not known. */
  test(expression: Term): boolean | Value {
    const value = this.load(expression);
    if (value.kind === 'integer') return value.value !== 0n;
    if (value.kind === 'float') return value.value !== 0 || !!value.digits;
    if (value.kind === 'pointer') return !!value.object || value.offset !== 0n;
    if (value.kind === 'function' || value.kind === 'invalid') return true;
    return this.#unusable(value, 'a condition');
  }

  evaluate(expression: Term): Value {
    const earlier = this.names.past && this.#inPast(expression);
    if (earlier) return earlier.past.#loaded(earlier.value);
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
        return this.store.literal(expression);
      case 'unary':
        return this.#unary(expression);
      case 'binary':
        return this.#binary(expression);
      case 'conditional':
        return this.#conditional(expression);
      case 'member':
        return this.#member(this.evaluate(expression.base), expression.name);
      case 'index':
        return this.#element(this.evaluate(expression.base), this.load(expression.index));
      case 'cast':
        return this.#cast(this.load(expression.operand), this.store.resolve(expression.type));
      case 'convert':
        return this.#cast(this.load(expression.operand), expression.type);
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
        return this.names.term?.(expression, this) ?? unknown('the trace does not give it');
    }
  }

  /** What `__CPROVER_old(e)` names, or a member or an element of it, with the evaluator that can read it. */
  #inPast(term: Term): { past: Evaluator; value: Value } | undefined {
    if (term.kind === 'call') {
      const past = this.names.past?.(term.callee);
      if (past && term.args.length !== 1) throw new ExpressionError(`${term.callee} takes one expression.`);
      return past && term.args[0] && { past, value: past.evaluate(term.args[0]) };
    }
    const { past, value } = ((term.kind === 'member' || term.kind === 'index') && this.#inPast(term.base)) || {};
    if (!past || value?.kind !== 'place' || !isAggregate(value.type)) return undefined;
    if (term.kind === 'member') return { past, value: this.#member(value, term.name) };
    return term.kind === 'index' ? { past, value: past.#element(value, this.load(term.index)) } : undefined;
  }

  /** A place would be read as it is now. */
  #loaded(value: Value): Value {
    if (value.kind !== 'place') return value;
    if (isAggregate(value.type)) throw new ExpressionError('Only a member or an element of it can be shown as it was.');
    return this.store.load(value, this.step);
  }

  #name(name: string): Value {
    const { model } = this.store;
    const value = this.names.lookUp(name);
    if (value) return this.#throughReference(value);
    if (/^(true|false|TRUE|FALSE)$/.test(name)) return truth(name.toLowerCase() === 'true', model);
    if (name === 'NULL' || name === 'nullptr')
      return { kind: 'pointer', type: model.pointerTo(() => opaqueType('void'), 'void *'), offset: 0n };
    throw new ExpressionError(`${name} is not in scope here, or the trace never touches it.`);
  }

  #throughReference(value: Value): Value {
    if (value.kind !== 'place' || value.type.kind !== 'pointer' || !value.type.reference) return value;
    const pointer = this.store.load(value, this.step);
    return pointer.kind === 'pointer' ? dereference(pointer) : pointer;
  }

  #integer({ value, suffix, written }: TermOf<'integer'>): Integer {
    const { model } = this.store;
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

  #unary({ operator, operand }: TermOf<'unary'>): Value {
    const { model } = this.store;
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

  #binary({ operator, left, right }: TermOf<'binary'>): Value {
    const { model } = this.store;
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

  #conditional({ condition, then, otherwise }: TermOf<'conditional'>): Value {
    const holds = this.test(condition);
    if (typeof holds !== 'boolean') return holds;
    const chosen = this.load(holds ? then : otherwise);
    if (!isNumber(chosen) || this.names.term) return chosen;
    // The branch that is not taken still has a say in the type.
    const other = attempt(() => this.load(holds ? otherwise : then));
    const type = other?.type?.kind === 'integer' || other?.type?.kind === 'float' ? other.type : undefined;
    if (!type) return chosen;
    const stand = type.kind === 'integer' ? { kind: type.kind, type, value: 0n } : { kind: type.kind, type, value: 0 };
    return convert(chosen, commonType(chosen, stand, this.store.model));
  }

  #member(base: Value, name: string): Value {
    const record = base.type?.kind === 'record' ? base.type : undefined;
    const all = record ? [...record.members, ...namedMembers(record)] : [];
    const named = all.filter((candidate) => candidate.name === name || candidate.alias === name);
    // A class's own member hides that of its base.
    const member = named.at(-1);
    if (this.names.isRecorded && named.some(({ offset }) => offset !== member?.offset))
      return unknown(`several members are named ${name}`);
    if (base.kind === 'unknown') return { ...base, type: member?.type };
    if (base.kind !== 'place' || !record) {
      throw new ExpressionError(
        `"${name}" needs a struct or a union before it${base.type.kind === 'pointer' ? '; use "->"' : ''}.`,
      );
    }
    const padding = record.padding?.get(name);
    if (padding !== undefined) return partOf(base, this.store.model.char, padding);
    if (!member) throw new ExpressionError(`${record.name} has no member named ${name}.`);
    return this.#throughReference(partOf(base, member.type, member.offset));
  }

  #element(array: Value, position: Value): Value {
    if (position.kind !== 'integer') return this.#unusable(position, 'an index');
    if (array.kind === 'place' && array.type.kind === 'array') {
      const { element, length } = array.type;
      // Past its end an array runs into whatever follows it, which only an exact layout can tell.
      const isBeyond = position.value < 0n || position.value > (length ?? position.value);
      if (isBeyond && !array.object.type.exact) return unknown('out of bounds', element);
      return partOf(array, element, position.value * element.bits);
    }
    const pointer = array.kind === 'place' ? this.store.load(array, this.step) : array;
    return this.#dereference(pointer.kind === 'pointer' ? advance(pointer, position.value) : pointer);
  }

  #cast(value: Value, type: Type): Value {
    if (isAggregate(type) || type.kind === 'opaque') throw new ExpressionError(`Nothing can be cast to ${type.name}.`);
    if (type.kind === 'pointer') {
      if (value.kind === 'integer') return this.store.fromAddress(value.value, type);
      return value.kind === 'place' || value.kind === 'float' ? this.#unusable(value, 'this cast') : { ...value, type };
    }
    if (isNumber(value)) return convert(value, type);
    if (value.kind === 'function' && type.kind === 'integer' && type.style === 'bool')
      return truth(true, this.store.model);
    if (value.kind !== 'pointer') return this.#unusable(value, 'this cast');
    if (type.kind === 'integer' && type.style === 'bool')
      return truth(!!value.object || value.offset !== 0n, this.store.model);
    if (value.object) return unknown('objects have no numeric addresses in a trace', type);
    return convert({ kind: 'integer', type: this.store.model.size, value: value.offset / 8n }, type);
  }

  #sizeOf({ of }: TermOf<'sizeof'>): Value {
    const { model } = this.store;
    const operand = 'operand' in of ? this.evaluate(of.operand) : undefined;
    // A comparison is shown as a Boolean, but is an `int` in C.
    const isComparison = operand?.kind === 'integer' && operand.type === model.bool && !this.names.isCpp;
    const type = 'type' in of ? this.store.resolve(of.type) : isComparison ? model.int : operand?.type;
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
