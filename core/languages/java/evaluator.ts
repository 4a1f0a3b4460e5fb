import { binary, commonType, convert, unary, wrap } from '../../trace/arithmetic';
import { attempt } from '../../trace/evaluator';
import { type Dialect, parse } from '../../formats/notation/expressions';
import { type Expression, ExpressionError, type ExpressionOf } from '../../model/expression';
import { floatType } from '../../program/types';
import { type Float, type Integer, partOf, unknown, type Value, wholeOf } from '../../trace/values';
import { unitsOf } from './notation';
import type { References } from './references';
import { boolean, char, int, long, model, primitive, reference } from './types';

const dialect: Dialect = {
  encoding: 'utf8',
  isType: (name) => !!primitive(name) || /^[A-Z]\w*[a-z]\w*$/.test(name),
  name: (scanner) => scanner.match(/\w+@[\w.-]+:\d+(?:#\d+)?|[A-Za-z_$\x80-\uffff][\w$\x80-\uffff]*/y)?.[0],
  primary(scanner) {
    const quoted = scanner.match(/'(\\u+[\da-f]{4}|\\?[^]|\\[0-7]+)'/iy)?.[1];
    if (quoted) return { kind: 'integer', value: BigInt(unitsOf(quoted)[0] ?? 0), suffix: '', written: 'char' };
    const float = scanner.match(/(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?[fd]\b/iy)?.[0];
    return float ? { kind: 'float', text: float.toLowerCase() } : undefined;
  },
};

/** Parses an expression of Java that has no side effects. A string's `length()` is the one method that it may call. */
export const parseJava = (text: string): Expression =>
  parse(
    text.replace(/\.length\(\)/g, '.length').replace(/\b\d[\da-fx_]*/gi, (digits) => digits.replaceAll('_', '')),
    dialect,
  );

const limits: Record<string, bigint> = { Byte: 8n, Short: 16n, Integer: 32n, Long: 64n };
const truth = (holds: boolean): Integer => ({ kind: 'integer', type: boolean, value: BigInt(holds) });
const isNumber = (value: Value): value is Integer | Float => value.kind === 'integer' || value.kind === 'float';

/** Evaluates expressions by Java's rules, on memory as it is at a moment. */
export class JavaEvaluator {
  constructor(
    private readonly references: References,
    private readonly step: number,
    private readonly lookUp: (name: string) => Value | undefined,
    private readonly staticOf: (path: string, name: string) => Value | undefined,
  ) {}

  test(expression: Expression): boolean | Value {
    const value = this.load(expression);
    return value.kind === 'integer' && value.type.style === 'bool'
      ? value.value !== 0n
      : unusable(value, 'a condition');
  }

  load(expression: Expression): Value {
    return this.references.load(this.evaluate(expression), this.step);
  }

  evaluate(expression: Expression): Value {
    switch (expression.kind) {
      case 'name':
        return this.#name(expression.name);
      case 'integer': {
        const type = expression.written === 'char' ? char : expression.suffix ? long : int;
        if (expression.value >> type.bits)
          throw new ExpressionError(`${expression.value} is too large for ${type.name}.`);
        return { kind: 'integer', type, value: wrap(expression.value, type) };
      }
      case 'float': {
        const type = expression.text.endsWith('f') ? floatType('float', 32n) : floatType('double', 64n);
        return convert({ kind: 'float', type, value: parseFloat(expression.text) }, type);
      }
      case 'unary':
        return this.#unary(expression);
      case 'binary':
        return this.#binary(expression);
      case 'conditional':
        return this.#conditional(expression);
      case 'member':
        return this.#member(expression);
      case 'index':
        return this.#index(expression);
      case 'cast':
        return this.#cast(this.load(expression.operand), expression.type.kind === 'name' ? expression.type.name : '');
      case 'call':
        throw new ExpressionError(`${expression.callee} cannot be called, as a trace is a recording.`);
      default:
        throw new ExpressionError('Only variables, numbers, characters and operators can be evaluated in a trace.');
    }
  }

  #name(name: string): Value {
    if (name === 'true' || name === 'false') return truth(name === 'true');
    if (name === 'null') return { kind: 'pointer', type: reference('null'), offset: 0n };
    const value = this.lookUp(name);
    if (value) return value;
    throw new ExpressionError(`${name} is not in scope here, or the trace never touches it.`);
  }

  #unary({ operator, operand }: ExpressionOf<'unary'>): Value {
    if (operator === '&' || operator === '*') throw new ExpressionError(`Java has no unary "${operator}" and no "->".`);
    if (operator === '!') {
      const holds = this.test(operand);
      return typeof holds === 'boolean' ? truth(!holds) : holds;
    }
    const value = this.load(operand);
    return isNumber(value) ? unary(operator, value, model) : unusable(value, `"${operator}"`);
  }

  #binary({ operator, left, right }: ExpressionOf<'binary'>): Value {
    if (operator === '&&' || operator === '||') {
      const first = this.test(left);
      const holds = first === (operator === '&&') ? this.test(right) : first;
      return typeof holds === 'boolean' ? truth(holds) : holds;
    }
    const [a, b] = [this.load(left), this.load(right)];
    if (a.kind === 'pointer' && b.kind === 'pointer' && /^[=!]=$/.test(operator))
      return truth((a.object === b.object) === (operator === '=='));
    if (!isNumber(a) || !isNumber(b)) return unusable(b.kind === 'unknown' || isNumber(a) ? b : a, `"${operator}"`);
    if (/^(<<|>>)/.test(operator) && a.kind === 'integer' && b.kind === 'integer') return shift(operator, a, b.value);
    const result = binary(operator, a, b, model);
    const isLogical = result.kind === 'integer' && (result.type.style === 'bool' || a.type === boolean);
    return isLogical ? truth(result.value !== 0n) : result;
  }

  #conditional({ condition, then, otherwise }: ExpressionOf<'conditional'>): Value {
    const holds = this.test(condition);
    if (typeof holds !== 'boolean') return holds;
    const chosen = this.load(holds ? then : otherwise);
    const other = attempt(() => this.load(holds ? otherwise : then));
    if (!isNumber(chosen) || !other || !isNumber(other) || other.type.name === chosen.type.name) return chosen;
    return convert(chosen, commonType(chosen, other, model));
  }

  #member({ base, name }: ExpressionOf<'member'>): Value {
    const { references } = this;
    const path = pathOf(base);
    if (path && !this.lookUp(path.replace(/\..*/, ''))) {
      const bits = /^M(IN|AX)_VALUE$/.test(name) && Object.hasOwn(limits, path) ? limits[path] : undefined;
      const most = bits && (1n << (bits - 1n)) - 1n;
      if (most)
        return { kind: 'integer', type: bits > 32n ? long : int, value: name === 'MAX_VALUE' ? most : -most - 1n };
      const found = this.staticOf(path, name);
      if (found) return found;
    }
    const owner = this.load(base);
    const object = references.objectOf(owner, this.step);
    if (!object) return owner.kind === 'pointer' ? unknown(`${path ?? 'it'} is null`) : unusable(owner, `".${name}"`);
    const text = name === 'length' ? references.textOf(owner, this.step) : undefined;
    const length = object.type.kind === 'array' ? object.type.length : text && BigInt(text.length);
    if (name === 'length' && length !== undefined) return { kind: 'integer', type: int, value: length || 0n };
    const field = references.fieldOf(owner, name, this.step);
    if (field) return field;
    throw new ExpressionError(`${object.type.name} has no field named ${name} in this trace.`);
  }

  #index({ base, index }: ExpressionOf<'index'>): Value {
    const [array, position] = [this.load(base), this.load(index)];
    const object = this.references.objectOf(array, this.step);
    if (position.kind !== 'integer') return unusable(position, 'an index');
    if (!object && array.kind === 'pointer') return unknown(`${pathOf(base) ?? 'it'} is null`);
    if (object?.type.kind !== 'array') return unusable(array, '"[]"');
    const { element, length = 0n } = object.type;
    if (position.value < 0n || position.value >= length) return unknown('out of bounds', element);
    return partOf(wholeOf(object), element, position.value * element.bits);
  }

  #cast(value: Value, name: string): Value {
    const type = primitive(name);
    if (!type && value.kind === 'pointer') {
      const { classes = [] } = (value.object && this.references.shapeOf(value.object)) ?? {};
      return { ...value, type: reference(classes.find((one) => `.${one}`.endsWith(`.${name}`)) ?? name) };
    }
    const fits = (type?.kind === 'integer' || type?.kind === 'float') && isNumber(value);
    return fits ? convert(value, type) : unusable(value, `a cast to ${name}`);
  }
}

function pathOf(expression: Expression): string | undefined {
  if (expression.kind === 'name') return expression.name;
  const base = expression.kind === 'member' && pathOf(expression.base);
  return base ? `${base}.${expression.name}` : undefined;
}

/** Only the low bits of the distance count. */
function shift(operator: string, { type: own, value }: Integer, distance: bigint): Integer {
  const type = own.bits > 32n ? long : int;
  const by = distance & (type.bits - 1n);
  const operand = operator === '>>>' ? BigInt.asUintN(Number(type.bits), value) : value;
  return { kind: 'integer', type, value: wrap(operator === '<<' ? operand << by : operand >> by, type) };
}

/** An unknown operand makes the result unknown; one of the wrong type is the user's mistake. */
function unusable(value: Value, use: string): Value {
  if (value.kind === 'unknown') return unknown(value.reason);
  throw new ExpressionError(`A value of type ${value.type.name} does not suit ${use}.`);
}
