import type { RustExpression, RustExpressionOf } from '../../source/rust/expressions';
import { ExpressionError } from '../../model/expression';
import type { DataModel } from '../../program/data-model';
import { arrayType, integerType, opaqueType } from '../../program/types';
import { partOf, unknown, type Unknown, type Value } from '../../trace/values';
import {
  binary,
  cast,
  checked,
  floatOf,
  integerNamed,
  limitsOf,
  type Scalar,
  truth,
  unary,
  untyped,
} from './arithmetic';
import type { Context, Folding } from './definitions';
import { dependsOnWidth, isShift, withLiteralsOf } from './literal-types';
import { Forms } from './forms';
import { callMethod } from './methods';
import { Presenter, type PresenterParts } from './present';
import type { RustScopes } from './scopes';
import { type RustType, spell, standard, standardName } from './type-syntax';

export interface EvaluatorParts extends PresenterParts {
  model: DataModel;
  scopes: Pick<RustScopes, 'hasLeftScope' | 'staticAt'>;
  fold: Folding;
}

/** Values that are longer than this when written out are not compared. */
const longestCompared = 100_000;
const byte = integerType('u8', 8n, false);

/** Evaluates expressions by Rust's rules, on memory as it is before a step. References are followed unasked. */
export class RustEvaluator {
  readonly #presenter: Presenter;

  constructor(
    private readonly parts: EvaluatorParts,
    private readonly step: number,
    private readonly context: Context,
    private readonly lookUp: (name: string) => Value | undefined,
  ) {
    this.#presenter = new Presenter(parts, { step });
  }

  test(expression: RustExpression): boolean | Unknown {
    const value = this.#scalar(expression, 'a condition');
    if (value.kind === 'unknown') return value;
    if (value.type.name !== 'bool') throw new ExpressionError(`A condition must be a bool, not ${value.type.name}.`);
    return value.value !== 0n;
  }

  /** Gives a literal the type that is expected of it. */
  coerced(value: Value, type: RustType): Value {
    const integer = integerNamed(standardName(type), this.parts.model.pointerBits);
    if (value.kind === 'integer' && integer) return checked(value.value, integer);
    return value.kind === 'float' && standardName(type) ? floatOf(value.value, standardName(type)) : value;
  }

  evaluate(expression: RustExpression): Value {
    switch (expression.kind) {
      case 'integer':
        return this.coerced(untyped(expression.value), standard(expression.type ?? ''));
      case 'float':
        return floatOf(expression.value, expression.type);
      case 'string': {
        const literal = this.parts.objects.literal({ kind: 'string', units: expression.bytes, wide: false });
        const type: RustType = expression.isText ? standard('str') : { kind: 'array', element: standard('u8') };
        return this.parts.typing.typed({ ...literal, type: arrayType(byte, BigInt(expression.bytes.length)) }, type);
      }
      case 'path':
        return this.#path(expression.segments);
      case 'field':
        return this.#field(expression);
      case 'index':
        return this.#index(expression);
      case 'unary':
        return this.#unary(expression);
      case 'binary':
        return this.#binary(expression);
      case 'cast':
        return this.#cast(expression);
      case 'method': {
        const { value, form } = this.#presenter.through(this.evaluate(expression.receiver));
        const args = expression.args.map((argument) => this.#scalar(argument, `an argument of ${expression.name}`));
        const missing = [form, ...args].find((one) => one.kind === 'unknown');
        return missing ?? callMethod(this.parts, expression.name, value, form, args as Scalar[]);
      }
      case 'call': {
        const name = expression.callee.kind === 'path' ? (expression.callee.segments.at(-1) ?? '') : 'This';
        if (/^\p{Lu}/u.test(name) && expression.callee.kind === 'path')
          return this.#built(`${name}(`, expression.args, ')');
        throw new ExpressionError(`${name} cannot be called, as a trace is a recording.`);
      }
      case 'tuple':
        return this.#built('(', expression.items, expression.items.length === 1 ? ',)' : ')');
      case 'array':
        return this.#built('[', expression.items, ']');
      case 'assignment':
        throw new ExpressionError('That would change a value, and a trace cannot be changed.');
      default:
        throw new ExpressionError('Only variables, their parts, and simple calculations with them can be evaluated.');
    }
  }

  #path(segments: string[]): Value {
    const { definitions, scopes, model } = this.parts;
    const [name = '', owner] = segments.toReversed();
    const local = owner ? undefined : this.lookUp(name);
    if (local) return local;
    const generic = this.context.generics?.get(name);
    if (generic?.kind === 'constant' && /^-?\d+$/.test(generic.text)) return untyped(BigInt(generic.text));
    const constant = definitions.constant(segments, this.context);
    const stored = !constant || constant.isStatic ? scopes.staticAt(name, constant?.line) : undefined;
    if (stored ?? constant?.isStatic) return stored ?? unknown('the trace never touches it');
    if (constant) {
      const type = definitions.read(constant.type, constant);
      return this.parts.fold(constant.value, constant, type) ?? unknown('only the compiler can work it out');
    }
    const integer = integerNamed(owner ?? '', model.pointerBits);
    if (integer && /^(MIN|MAX)$/.test(name))
      return { kind: 'integer', type: integer, value: limitsOf(integer)[name === 'MIN' ? 0 : 1] };
    const type = definitions.read(
      (owner ? segments.slice(0, -1) : name === 'None' ? ['Option'] : segments).join('::'),
      this.context,
    );
    const isVariant =
      type.kind === 'named' && type.definition?.variants.some((one) => one.name === name && one.style === 'unit');
    if (isVariant) return { kind: 'enumerator', name, type: opaqueType(type.name) };
    throw new ExpressionError(`${segments.join('::')} is not in scope here.`);
  }

  #field({ base, name }: RustExpressionOf<'field'>): Value {
    const owner = this.evaluate(base);
    const { form } = this.#presenter.through(owner);
    if (form.kind === 'unknown') return form;
    if (form.kind === 'raw')
      throw new ExpressionError(`A raw pointer has no field ${name}. Dereference it with "*" first.`);
    const field = form.kind === 'fields' && form.fields.find((one) => one.name === name);
    if (field) return field.value;
    // A wrapper that reads as what it holds still has that as its field.
    const own = new Forms(this.parts, this.step).formOf(owner);
    if (own.kind === 'indirect' && name === '0' && /^(Wrapping|Saturating)</.test(this.#typeName(owner)))
      return own.target;
    throw new ExpressionError(
      `${(form.kind === 'fields' && form.name) || this.#typeName(owner)} has no field ${name}.`,
    );
  }

  #index({ base, index }: RustExpressionOf<'index'>): Value {
    const owner = this.evaluate(base);
    const { form } = this.#presenter.through(owner);
    if (form.kind === 'unknown') return form;
    const isRange = index.kind === 'range';
    if (form.kind !== 'sequence' && (form.kind !== 'string' || !isRange))
      throw new ExpressionError(`${this.#typeName(owner)} cannot be indexed so.`);
    const length = form.kind === 'string' ? form.length : form.count;
    const [first, last] = (isRange ? [index.start, index.end] : [index, index]).map(
      (bound) => bound && this.#scalar(bound, 'an index'),
    );
    const wrong = [first, last].find((bound) => bound && bound.kind !== 'integer');
    if (wrong?.kind === 'unknown') return wrong;
    if (wrong) throw new ExpressionError('An index must be an integer.');
    const start = first?.kind === 'integer' ? first.value : 0n;
    const end = last?.kind === 'integer' ? last.value + BigInt(!isRange || index.inclusive) : length;
    if (start < 0n || start > end || end > length) return unknown(`out of bounds: the length is ${length}`);
    if (form.kind === 'sequence') return isRange ? form.slice(start, end) : form.at(start);
    return this.parts.typing.typed(partOf(form.bytes, arrayType(byte, end - start), start * 8n), standard('str'));
  }

  #unary({ operator, operand }: RustExpressionOf<'unary'>): Value {
    if (operator.startsWith('&')) return this.evaluate(operand);
    // The least value of a type is written as the negation of one that it cannot hold.
    if (operator === '-' && operand.kind === 'integer') return this.evaluate({ ...operand, value: -operand.value });
    if (operator !== '*') {
      const value = this.#scalar(operand, `"${operator}"`);
      return value.kind === 'unknown' ? value : unary(operator, value);
    }
    const pointer = this.evaluate(operand);
    const form = new Forms(this.parts, this.step).formOf(pointer);
    if (form.kind === 'indirect' || form.kind === 'raw') return form.target;
    if (form.kind === 'unknown' || (operand.kind === 'unary' && operand.operator.startsWith('&'))) return pointer;
    // A contract's `result` is a reference in the source, and the value itself here.
    if (operand.kind === 'path' && operand.segments.join() === 'result') return pointer;
    throw new ExpressionError(`${this.#typeName(pointer)} cannot be dereferenced.`);
  }

  #binary({ operator, left, right }: RustExpressionOf<'binary'>): Value {
    if (operator === '&&' || operator === '||') {
      const first = this.test(left);
      const holds = first === (operator === '&&') ? this.test(right) : first;
      return typeof holds === 'boolean' ? truth(holds) : holds;
    }
    const typeOf = (other: RustExpression): string => {
      const { form } = this.#presenter.through(this.evaluate(other));
      return form.kind === 'integer' ? form.type.name.replace(/^i32 or char$/, 'i32') : '';
    };
    const beside = (own: RustExpression, other: RustExpression): RustExpression =>
      dependsOnWidth(own) && !isShift(operator) ? withLiteralsOf(typeOf(other), own) : own;
    const values = [this.evaluate(beside(left, right)), this.evaluate(beside(right, left))];
    const [a, b] = values.map((value) => this.#presenter.through(value).form);
    if (a?.kind === 'unknown') return a;
    if (b?.kind === 'unknown') return b;
    if ((a?.kind === 'integer' || a?.kind === 'float') && (b?.kind === 'integer' || b?.kind === 'float'))
      return binary(operator, a, b);
    if (operator !== '==' && operator !== '!=') throw new ExpressionError(`"${operator}" needs numbers.`);
    if (a?.kind === 'raw' && b?.kind === 'raw')
      return truth(
        (a.pointer.object === b.pointer.object && a.pointer.offset === b.pointer.offset) === (operator === '=='),
      );
    // As a derived `PartialEq` does, this compares part by part.
    const [own, other] = values.map((value) => this.#written(value));
    const isComparable = own !== undefined && other !== undefined && !/\b(NaN|_)\b|-0\.0\b/.test(`${own} ${other}`);
    return isComparable ? truth((own === other) === (operator === '==')) : unknown('not all of it is known');
  }

  #cast({ operand, type }: RustExpressionOf<'cast'>): Value {
    const name = spell(this.parts.definitions.read(type, this.context));
    const { value, form } = this.#presenter.through(this.evaluate(operand));
    if (form.kind === 'unknown') return form;
    if (form.kind === 'integer' || form.kind === 'float') return cast(form, name, this.parts.model.pointerBits);
    const owner =
      value.kind === 'place'
        ? this.parts.typing.typeOf(value)
        : this.parts.definitions.read(this.#typeName(value), this.context);
    const variantName = form.kind === 'fields' ? form.name : form.kind === 'text' && form.text;
    const numbers =
      owner.kind === 'named' && owner.definition?.kind === 'enum'
        ? [...this.parts.variants.discriminantsOf(owner)]
        : [];
    const number = numbers.find(([variant]) => variant.name === variantName)?.[1];
    if (number === undefined) throw new ExpressionError(`${this.#typeName(value)} cannot be cast to ${name} here.`);
    return cast(untyped(number), name, this.parts.model.pointerBits);
  }

  /** A value that is in no memory, which serves for display and for comparison. */
  #built(opening: string, items: RustExpression[], closing: string): Value {
    const texts = items.map((item) => this.#written(this.evaluate(item)));
    if (texts.includes(undefined)) return unknown('not all of it is known');
    return { kind: 'enumerator', name: `${opening}${texts.join(', ')}${closing}`, type: opaqueType('') };
  }

  #written(value: Value): string | undefined {
    const presenter = new Presenter(this.parts, { step: this.step });
    const text = presenter.describe(value, longestCompared);
    return presenter.isCertain && text.length < longestCompared - 10 ? text : undefined;
  }

  #scalar(expression: RustExpression, use: string): Scalar | Unknown {
    const value = this.evaluate(expression);
    const { form } = this.#presenter.through(value);
    if (form.kind === 'integer' || form.kind === 'float' || form.kind === 'unknown') return form;
    throw new ExpressionError(`A value of type ${this.#typeName(value)} does not suit ${use}.`);
  }

  #typeName(value: Value): string {
    return this.#presenter.present(value).type ?? 'This value';
  }
}
