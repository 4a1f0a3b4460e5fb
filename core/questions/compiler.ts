import { type GotoModel, partOf, textOf, type Tree, tree } from '../formats/goto/model';
import { enumeratorOf, limitNamed } from '../languages/c/constants';
import { type Expression, ExpressionError, type ExpressionOf } from '../model/expression';
import { toBytes } from '../model/text';
import { ExactProgram } from '../program/exact/program';
import { bool, truth } from '../program/synthesis';
import { cast, choose, constant, integerType, not, test, typeOf, widthOf } from './trees';

/** Gives what a name, or a whole expression such as `bytes[2]`, stands for, if it knows. */
export type Names = (expression: Expression) => Tree | undefined;

const relations: Record<string, string> = { '<': '<', '<=': '<=', '>': '>', '>=': '>=', '==': '=', '!=': 'notequal' };
const operations: Record<string, string> = {
  '+': '+',
  '-': '-',
  '*': '*',
  '/': '/',
  '%': 'mod',
  '&': 'bitand',
  '|': 'bitor',
  '^': 'bitxor',
};
const double = tree('floatbv', [], { width: tree('64'), f: tree('52') });

const refuse = (message: string): never => {
  throw new ExpressionError(message);
};

/** Makes CBMC's expression of one of C's, by C's conversions and with the program's own types. */
export class Compiler {
  readonly program: ExactProgram;
  readonly #int: Tree;

  constructor(private readonly goto: GotoModel) {
    this.program = new ExactProgram(goto);
    this.#int = integerType(this.program.model.withSuffix('').bits, true);
  }

  condition(expression: Expression, names: Names): Tree {
    const value = this.#scalar(this.value(expression, names));
    const type = typeOf(value);
    return type.id === 'bool'
      ? value
      : test(type.id === 'floatbv' ? 'ieee_float_notequal' : 'notequal', value, zeroOf(type));
  }

  value(expression: Expression, names: Names): Tree {
    const known = names(expression);
    if (known) return known;
    const of = (inner: Expression): Tree => this.value(inner, names);
    switch (expression.kind) {
      case 'name':
        return this.#constant(expression.name);
      case 'integer':
        return this.#literal(expression);
      case 'float': {
        if (/^0x/i.test(expression.text)) return refuse(`Write ${expression.text} as a decimal number.`);
        const bits = new BigUint64Array(new Float64Array([parseFloat(expression.text)]).buffer)[0] ?? 0n;
        return /f$/i.test(expression.text)
          ? cast(constant(bits, double), tree('floatbv', [], { width: tree('32'), f: tree('23') }))
          : constant(bits, double);
      }
      case 'member':
        return this.#member(of(expression.base), expression.name);
      case 'index':
        return this.#element(of(expression.base), this.#number(of(expression.index)));
      case 'unary':
        return expression.operator === '!'
          ? not(this.condition(expression.operand, names))
          : this.#unary(expression.operator, of(expression.operand));
      case 'binary': {
        const { operator, left, right } = expression;
        if (operator !== '&&' && operator !== '||')
          return this.#binary(operator, this.#scalar(of(left)), this.#scalar(of(right)));
        return test(operator === '&&' ? 'and' : 'or', this.condition(left, names), this.condition(right, names));
      }
      case 'conditional':
        return choose(
          this.condition(expression.condition, names),
          ...this.#converted(of(expression.then), of(expression.otherwise)),
        );
      case 'cast': {
        const type = expression.type.kind === 'name' ? this.program.model.builtIn(expression.type.name) : undefined;
        if (type?.kind !== 'integer' || type.style === 'bool')
          return refuse("A condition can cast only to one of C's integer types.");
        return cast(this.#scalar(of(expression.operand)), integerType(type.bits, type.signed));
      }
      default:
        return refuse(
          `A condition cannot have ${expression.kind === 'call' ? `a call, such as that of ${expression.callee}` : `a ${expression.kind}`}.`,
        );
    }
  }

  /** An integer, after C's promotion, or a float. */
  #number(value: Tree): Tree {
    const declared = this.#defined(typeOf(value));
    if (declared.id === 'floatbv') return value;
    const type =
      declared.id === 'c_enum' || declared.id === 'c_bit_field'
        ? this.#defined(declared.operands[0] ?? declared)
        : declared;
    if (!/^((un)?signedbv|c_bool|bool|c_enum)$/.test(type.id)) return refuse(`A ${nameOf(type)} is no number.`);
    const bits = declared.id === 'c_bit_field' ? widthOf(declared) : widthOf(type);
    return cast(
      value,
      bits < widthOf(this.#int) || type.id === 'c_enum'
        ? this.#int
        : integerType(widthOf(type), type.id === 'signedbv'),
    );
  }

  #integer(value: Tree, operator: string): Tree {
    return typeOf(value).id === 'floatbv' ? refuse(`${operator} applies only to integers.`) : this.#number(value);
  }

  #scalar(value: Tree): Tree {
    const { id } = typeOf(value);
    if (id === 'array') return this.#unary('&', this.#element(value, constant(0n, this.#int)));
    return id === 'pointer' || id === 'bool' ? value : this.#number(value);
  }

  #converted(...sides: [Tree, Tree]): [Tree, Tree] {
    const numbers = sides.map((side) => this.#number(side));
    const rank = (type: Tree): bigint =>
      widthOf(type) * 2n + (type.id === 'floatbv' ? 1000n : type.id === 'unsignedbv' ? 1n : 0n);
    const type = numbers.map(typeOf).reduce((a, b) => (rank(a) >= rank(b) ? a : b));
    return numbers.map((side) => cast(side, type)) as [Tree, Tree];
  }

  #binary(operator: string, left: Tree, right: Tree): Tree {
    const [relation, pointer] = [relations[operator], [left, right].map(typeOf).find(({ id }) => id === 'pointer')];
    if (pointer && relation) return test(relation, cast(left, pointer), cast(right, pointer));
    if (pointer === typeOf(left) && operator === '+') return this.#unary('&', this.#element(left, this.#number(right)));
    if (operator === '<<' || operator === '>>') {
      const value = this.#integer(left, operator);
      const id = operator === '<<' ? 'shl' : typeOf(value).id === 'signedbv' ? 'ashr' : 'lshr';
      return tree(id, [value, this.#integer(right, operator)], { type: typeOf(value) });
    }
    const [a, b] = this.#converted(left, right);
    const isFloat = typeOf(a).id === 'floatbv';
    if (relation)
      return test(
        isFloat && /^[=!]=$/.test(operator) ? `ieee_float_${operator === '==' ? '' : 'not'}equal` : relation,
        a,
        b,
      );
    const id = isFloat && !'+-*/'.includes(operator) ? undefined : operations[operator];
    return id ? tree(id, [a, b], { type: typeOf(a) }) : refuse(`${operator} does not apply to these values.`);
  }

  #unary(operator: string, operand: Tree): Tree {
    if (operator === '*') return this.#element(operand, constant(0n, this.#int));
    if (operator === '&') {
      const type = tree('pointer', [typeOf(operand)], { width: tree(String(this.program.model.pointerBits)) });
      return /^(symbol|member|index|dereference)$/.test(operand.id)
        ? tree('address_of', [operand], { type })
        : refuse('& needs a variable, a member or an element.');
    }
    const value = operator === '~' ? this.#integer(operand, operator) : this.#number(operand);
    return operator === '+' ? value : tree(operator === '-' ? 'unary-' : 'bitnot', [value], { type: typeOf(value) });
  }

  #element(base: Tree, index: Tree): Tree {
    const type = typeOf(base);
    const [element = tree('empty')] = type.operands;
    const at = cast(index, integerType(this.program.model.pointerBits, true));
    if (type.id === 'array') return tree('index', [base, at], { type: element });
    if (type.id !== 'pointer') return refuse(`A ${nameOf(this.#defined(type))} is no array and no pointer.`);
    // Behind a `void *` are bytes.
    const target = element.id === 'empty' ? integerType(8n, false) : element;
    const pointer = cast(base, { ...type, operands: [target] });
    return tree('dereference', [tree('+', [pointer, at], { type: typeOf(pointer) })], { type: target });
  }

  #member(base: Tree, name: string): Tree {
    const find = (whole: Tree): Tree | undefined => {
      for (const component of partOf(this.#defined(typeOf(whole)), 'components').operands) {
        const own = textOf(component, 'name');
        const member = tree('member', [whole], { type: typeOf(component), component_name: tree(own) });
        const found = own === toBytes(name) ? member : own.startsWith('$anon') && find(member);
        if (found) return found;
      }
      return undefined;
    };
    return find(base) ?? refuse(`There is no member ${name}.`);
  }

  #literal({ value, suffix, written }: ExpressionOf<'integer'>): Tree {
    const isUnsigned = /u/i.test(suffix);
    const types = ['', 'u', 'l', 'ul', 'll', 'ull']
      .filter((own) => own.replace('u', '').length >= suffix.replace(/u/i, '').length)
      .filter((own) => (isUnsigned ? own.includes('u') : written !== 'decimal' || !own.includes('u') || own === 'ull'))
      .map((own) => this.program.model.withSuffix(own));
    const type =
      types.find(({ bits, signed }) => value < 1n << (signed ? bits - 1n : bits)) ?? refuse(`${value} fits no type.`);
    return constant(value, integerType(type.bits, type.signed));
  }

  #constant(name: string): Tree {
    if (name === 'true' || name === 'false') return truth(name === 'true');
    const { model } = this.program;
    if (name === 'NULL') return zeroOf(tree('pointer', [tree('empty')], { width: tree(String(model.pointerBits)) }));
    const value = enumeratorOf(this.program.enumerators().get(name), model) ?? limitNamed(name, model);
    if (value?.kind !== 'integer') return refuse(`${name} is not known there.`);
    return constant(value.value, integerType(value.type.bits, value.type.signed));
  }

  #defined(type: Tree): Tree {
    return (type.id.endsWith('_tag') && this.goto.symbols.get(textOf(type, 'identifier'))?.type) || type;
  }
}

const zeroOf = (type: Tree): Tree =>
  type.id === 'pointer' ? tree('constant', [], { type, value: tree('NULL') }) : constant(0n, type);
const nameOf = ({ id }: Tree): string => (id.endsWith('bv') || id === bool.id ? 'number' : id);
