import {
  type GotoModel,
  type GotoSymbol,
  isSet,
  partOf,
  symbolFlags,
  textOf,
  type Tree,
} from '../../formats/goto/model';
import { getOrCreate } from '../../model/collections';
import { fromBytes } from '../../model/text';
import type { DataModel } from '../data-model';
import { arrayType, floatType, integerType, isPadding, type Member, opaqueType, type Type } from '../types';

const deepestType = 200;

/** The value of a constant that may have been converted, without a sign. */
export function constantIn(tree: Tree): bigint | undefined {
  if (tree.id === 'typecast' && tree.operands[0]) return constantIn(tree.operands[0]);
  const [value, isDecimal] = [textOf(tree, 'value'), /^(integer|natural)$/.test(partOf(tree, 'type').id)];
  if (tree.id !== 'constant') return undefined;
  if (isDecimal) return /^-?\d+$/.test(value) ? BigInt(value) : undefined;
  return /^[\dA-F]+$/i.test(value) ? BigInt(`0x${value}`) : { true: 1n, false: 0n, NULL: 0n }[value];
}

const widthOf = (tree: Tree): bigint => BigInt(/^\d{1,6}$/.exec(textOf(tree, 'width'))?.[0] ?? 0);

/** Lays out the types of a goto program. A struct lists its padding, so offsets are sums. */
export class GotoTypes {
  readonly #known = new Map<Tree, Type>();
  #depth = 0;

  constructor(
    private readonly symbols: GotoModel['symbols'],
    private readonly model: DataModel,
  ) {}

  /** The typedefs, structs, unions and enums. */
  get definitions(): GotoSymbol[] {
    return [...this.symbols.values()].filter(({ flags }) => flags & symbolFlags.type);
  }

  of(tree: Tree): Type {
    return getOrCreate(this.#known, tree, () => {
      // Only a damaged program has a struct within itself.
      if (this.#depth > deepestType) return opaqueType('');
      this.#known.set(tree, opaqueType(''));
      this.#depth++;
      const [type, name] = [this.#build(tree), fromBytes(textOf(tree, '#typedef')).replace(/^__CPROVER_/, '')];
      this.#depth--;
      if (!name) return type;
      return type.kind === 'integer' && /int(_least|_fast)?8_t$/.test(name)
        ? { ...type, name, style: 'number' }
        : { ...type, name };
    });
  }

  defined({ type, baseName, prettyName, mode }: GotoSymbol): Type {
    const own = this.of(type);
    if (!/^(struct|union|c_enum)$/.test(type.id)) return own;
    const keyword = type.id.replace('c_', '');
    const name = baseName.startsWith('#anon') ? '' : mode === 'cpp' ? prettyName : baseName;
    return Object.assign(own, { name: fromBytes(mode === 'cpp' && name ? name : `${keyword} ${name}`.trim()) });
  }

  #build(tree: Tree): Type {
    const [inner = tree] = tree.operands;
    switch (tree.id) {
      case 'signedbv':
      case 'unsignedbv':
      case 'bv':
        return this.#integer(tree);
      case 'bool':
        return this.model.bool;
      // JBMC's name of a class.
      case 'string':
        return { ...opaqueType('string'), bits: 32n, exact: true };
      case 'c_bool':
        return integerType('bool', widthOf(tree), false, 'bool');
      case 'floatbv':
        return floatType({ 32: 'float', 64: 'double' }[Number(widthOf(tree))] ?? 'long double', widthOf(tree));
      case 'c_bit_field': {
        const [base, bits] = [this.of(inner), widthOf(tree)];
        return base.kind === 'integer' ? { ...base, name: `${base.name} : ${bits}`, bits, isBitField: true } : base;
      }
      case 'pointer':
        return this.#pointer(tree, inner);
      case 'array':
      case 'vector':
        return this.#array(this.of(inner), partOf(tree, 'size'));
      case 'struct_tag':
      case 'union_tag':
      case 'c_enum_tag': {
        const symbol = this.symbols.get(textOf(tree, 'identifier'));
        return symbol ? this.defined(symbol) : opaqueType(textOf(tree, 'identifier'));
      }
      case 'struct':
      case 'union':
        return isSet(tree, 'incomplete') ? opaqueType(tree.id) : this.#record(tree);
      case 'c_enum':
        return this.#enumeration(tree, this.of(inner));
      case 'complex':
        return { ...opaqueType(`_Complex ${this.of(inner).name}`), bits: 2n * this.of(inner).bits, exact: true };
      default:
        return opaqueType({ empty: 'void', code: 'function' }[tree.id] ?? tree.id);
    }
  }

  #integer(tree: Tree): Type {
    const [bits, signed] = [widthOf(tree), tree.id === 'signedbv'];
    const usual = { 8: 'char', 16: 'short', 32: 'int', 64: 'long', 128: '__int128' }[Number(bits)];
    const words = textOf(tree, '#c_type')
      .replace(/_int$/, ' int')
      .replace(/_(?!_|int128)/g, ' ');
    const named = this.model.builtIn(words) ?? this.model.builtIn(`${signed ? '' : 'un'}signed ${usual}`);
    const style = named?.kind === 'integer' ? named.style : 'number';
    return integerType(named?.name ?? `${signed ? '' : 'u'}int${bits}_t`, bits, signed, style);
  }

  #pointer(tree: Tree, target: Tree): Type {
    const [isReference, name] = [isSet(tree, '#reference'), this.#nameOf(target)];
    const mark = isReference ? '&' : '*';
    const spelled = /[[(]/.test(name)
      ? name.replace(/(?=[[(])/, ` (${mark})`)
      : `${name}${name.endsWith('*') ? '' : ' '}${mark}`;
    return this.model.pointerTo(() => this.of(target), spelled, isReference);
  }

  /** A struct may point to itself, and is not laid out for its name. */
  #nameOf(tree: Tree): string {
    if (tree.id === 'code') return `${this.#nameOf(partOf(tree, 'return_type'))}()`;
    const symbol = /^(struct|union)_tag$/.test(tree.id) ? this.symbols.get(textOf(tree, 'identifier')) : undefined;
    if (!symbol) return this.of(tree).name;
    const tag = symbol.baseName.startsWith('#anon') ? '' : ` ${symbol.baseName}`;
    return fromBytes(textOf(tree, '#typedef') || (symbol.mode === 'cpp' ? symbol.prettyName : symbol.type.id + tag));
  }

  /** The length of a flexible member is 0, or missing. That of a variable-length array is a variable. */
  #array(element: Type, size: Tree): Type {
    const length = constantIn(size);
    const type = arrayType(element, length || undefined);
    return length === undefined && size.id !== 'nil' ? { ...type, exact: false } : type;
  }

  #record(tree: Tree): Type {
    const [union, members, padding] = [tree.id === 'union', [] as Member[], new Map<string, bigint>()];
    let [bits, exact, isPacked] = [0n, true, isSet(tree, '#packed')];
    for (const component of partOf(tree, 'components').operands) {
      const declared = partOf(component, 'type');
      if (declared.id === 'code' || isSet(component, 'is_static') || isSet(component, 'is_type')) continue;
      // In a struct, CBMC's own Boolean takes one bit.
      const type = declared.id === 'bool' ? { ...this.model.bool, bits: 1n, isBitField: true } : this.of(declared);
      const [alias, offset] = [fromBytes(textOf(component, 'name')), union ? 0n : bits];
      const pretty = alias.includes('::') && fromBytes(textOf(component, '#pretty_name'));
      // What JBMC adds to a class begins with `@`, and may have dots.
      const name =
        pretty || alias.replace(/^@(.*)/, (_, rest: string) => `$${rest.replace(/[^\w$\x80-\uffff]/g, '_')}`);
      if (isPadding(alias)) padding.set(alias, offset);
      else members.push({ name, alias, type, offset });
      if (offset + type.bits > bits) bits = offset + type.bits;
      exact &&= type.exact;
      isPacked ||= isSet(declared, '#packed');
    }
    return { kind: 'record', name: tree.id, union, isPacked, members, padding, bits, alignment: 8n, exact };
  }

  /** C keeps the values with the type, and C++ in symbols of their own. */
  #enumeration(tree: Tree, base: Type): Type {
    if (base.kind !== 'integer') return opaqueType('enum');
    const enumerators = partOf(tree, 'body').operands.flatMap((one): [string, bigint][] => {
      const hex = /^[\dA-F]+$/i.exec(textOf(one, 'value'))?.[0];
      const bits = hex === undefined ? undefined : BigInt(`0x${hex}`);
      const value = bits !== undefined && base.signed ? BigInt.asIntN(Number(base.bits), bits) : bits;
      return value === undefined ? [] : [[fromBytes(textOf(one, 'base_name')), value]];
    });
    return { ...base, style: 'enum', enumerators: new Map(enumerators) };
  }
}
