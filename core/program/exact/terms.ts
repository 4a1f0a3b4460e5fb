import { partOf, textOf, type Tree } from '../../formats/goto/model';
import { getOrCreate } from '../../model/collections';
import { fromBytes } from '../../model/text';
import type { Term } from '../program';
import { addressOf } from '../terms';
import { isPadding, type Type } from '../types';
import { constantIn, type GotoTypes } from './types';

const tests: Record<string, string | undefined> = {
  '=': '==',
  notequal: '!=',
  ieee_float_equal: '==',
  ieee_float_notequal: '!=',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
  and: '&&',
  or: '||',
};
const arithmetic: Record<string, string | undefined> = {
  '+': '+',
  '-': '-',
  '*': '*',
  '/': '/',
  mod: '%',
  bitand: '&',
  bitor: '|',
  bitxor: '^',
  shl: '<<',
  ashr: '>>',
  lshr: '>>',
};
const unaries: Record<string, string | undefined> = { 'unary-': '-', 'unary+': '+', bitnot: '~' };
const unreadable: Term = { kind: 'unreadable' };
const longestChain = 50;

/** Turns the expressions of a goto program into terms, which follow C's rules. What has no such rule stays a primitive. */
export class GotoTerms {
  readonly #known = new Map<Tree, Term>();

  constructor(
    private readonly types: GotoTypes,
    private readonly named: (identifier: string, type: Type) => Term,
  ) {}

  readonly of = (tree: Tree | undefined): Term =>
    tree ? getOrCreate(this.#known, tree, () => this.#build(tree)) : unreadable;

  #build(tree: Tree): Term {
    const { id } = tree;
    const type = this.types.of(partOf(tree, 'type'));
    if (id === 'symbol') return this.named(textOf(tree, 'identifier'), type);
    if (id === 'constant') return this.#constant(tree, type);
    if (id === 'string_constant')
      return { kind: 'string', units: [...Buffer.from(textOf(tree, 'value'), 'latin1'), 0], wide: false };
    const operands = tree.operands.map(this.of);
    const [first = unreadable, second = unreadable, third = unreadable] = operands;
    const other = (name = id): Term => ({ kind: 'primitive', name, operands });
    const chained = (operator: string): Term => chain(operator, operands.length > 0 ? operands : [unreadable]);
    // CBMC computes in the type of the result, where C would in an `int`.
    const narrowed = (operand: Term): Term => ({ kind: 'convert', operand, type, isImplicit: true });
    if (tests[id]) return chained(tests[id]);
    const isSignless = id !== 'lshr' || (type.kind === 'integer' && !type.signed);
    const isWhole = type.kind === 'integer' || (type.kind === 'pointer' && operands.length === 2);
    if (arithmetic[id] && isSignless && isWhole && operands.length <= longestChain)
      return narrowed(chained(arithmetic[id]));
    if (unaries[id]) return narrowed({ kind: 'unary', operator: unaries[id], operand: first });
    switch (id) {
      case 'typecast':
        return { kind: 'convert', operand: first, type };
      case 'not':
        return not(first);
      case '=>':
        return chain('||', [not(first), second]);
      case 'if':
        return { kind: 'conditional', condition: first, then: second, otherwise: third };
      case 'dereference':
        return { kind: 'unary', operator: '*', operand: this.#pointingTo(first, tree, type) };
      case 'address_of':
        return addressOf(first);
      case 'index':
        return { kind: 'index', base: first, index: second };
      case 'member': {
        const member = this.#member(partOf(tree.operands[0] ?? tree, 'type'), textOf(tree, 'component_name'), type);
        return member ? { kind: 'field', base: first, member } : other();
      }
      case 'byte_extract_little_endian':
      case 'byte_extract_big_endian':
        return { kind: 'view', base: first, offset: second, type };
      case 'struct':
      case 'union':
      case 'array':
      case 'vector':
        return this.#aggregate(tree, type, operands);
      case 'side_effect': {
        const statement = textOf(tree, 'statement');
        if (statement === 'nondet') return { kind: 'choice', source: textOf(tree, '#identifier') || undefined };
        return other(/^(cpp|java)_new/.test(statement) ? 'allocate' : statement);
      }
      default:
        return other();
    }
  }

  #constant(tree: Tree, type: Type): Term {
    const [bits, sized] = [constantIn(tree), tree.named.get('#c_sizeof_type')];
    return bits === undefined ? unreadable : { kind: 'constant', bits, type, sizeOf: sized && this.types.of(sized) };
  }

  /** C++ and Java follow a pointer as another type without saying so. */
  #pointingTo(pointer: Term, { operands: [given] }: Tree, target: Type): Term {
    const type = given && this.types.of(partOf(given, 'type'));
    if (type?.kind !== 'pointer') return pointer;
    return {
      kind: 'convert',
      operand: pointer,
      type: { ...type, target: () => target, reference: false },
      isImplicit: true,
    };
  }

  #member(owner: Tree, component: string, type: Type): { name: string; type: Type; offset: bigint } | undefined {
    const [record, name] = [this.types.of(owner), fromBytes(component)];
    if (record.kind !== 'record' || !record.exact) return undefined;
    const offset = record.padding?.get(name);
    return offset === undefined ? record.members.find(({ alias }) => alias === name) : { name, type, offset };
  }

  #aggregate(tree: Tree, type: Type, operands: Term[]): Term {
    const starts = type.kind === 'record' && !type.union ? offsetsIn(type) : undefined;
    if (!type.exact || (starts && starts.length !== operands.length))
      return { kind: 'primitive', name: tree.id, operands };
    const parts = operands.map((value, index) => {
      const { bits } =
        type.kind === 'array' ? type.element : this.types.of(partOf(tree.operands[index] ?? tree, 'type'));
      const offset = type.kind === 'array' ? BigInt(index) * bits : (starts?.[index] ?? 0n);
      return { offset, bits: starts ? (starts[index + 1] ?? type.bits) - offset : bits, value };
    });
    return { kind: 'aggregate', parts };
  }
}

const not = (operand: Term): Term => ({ kind: 'unary', operator: '!', operand });

/** Balanced, so that a conjunction of thousands is not as deep. Only associative operators have more than two operands. */
function chain(operator: string, operands: Term[]): Term {
  const half = operands.length >> 1;
  if (half === 0) return operands[0] ?? unreadable;
  return {
    kind: 'binary',
    operator,
    left: chain(operator, operands.slice(0, half)),
    right: chain(operator, operands.slice(half)),
  };
}

const offsetsIn = ({ members, padding = new Map<string, bigint>() }: Type & { kind: 'record' }): bigint[] =>
  [...members.filter(({ name }) => !isPadding(name)).map(({ offset }) => offset), ...padding.values()].sort((a, b) =>
    Number(a - b),
  );
