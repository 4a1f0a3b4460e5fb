import { array, type Fields, number, object, text } from '../json/fields';

export interface Span {
  file: string;
  line: number;
}

export interface MirFunction {
  name: string;
  span?: number;
  /** The type of each local, unless it has no body. */
  locals?: (number | undefined)[];
  /** The locals that the source has names for. */
  variables: { name: string; local: number; isArgument: boolean }[];
  /** The calls that it makes, by the block that each returns to. */
  calls: { target?: number; span?: number }[];
}

const deepestType = 6;
const pairsIn = (list: unknown): Map<unknown, unknown> =>
  new Map(array(list).map((pair) => [array(pair)[0], array(pair)[1]]));

/** The compiled program that KMIR saves beside a proof, as `smir.json`. */
export class Smir {
  readonly #spans: Map<unknown, unknown>;
  readonly #types: Map<unknown, unknown>;
  readonly #functions = new Map<unknown, Fields>();
  readonly #allocations: unknown[];

  constructor(json: unknown) {
    const { spans, types, functions, items, allocs } = object(json);
    [this.#spans, this.#types, this.#allocations] = [pairsIn(spans), pairsIn(types), array(allocs)];
    const bySymbol = new Map(
      array(items)
        .map(object)
        .map((item) => [item.symbol_name, object(object(item.mono_item_kind).MonoItemFn)]),
    );
    const symbols = new Map([...pairsIn(functions)].map(([type, symbol]) => [type, object(symbol).NormalSym]));
    // KMIR gives `main` the type -1, and counts on down for the items that have none.
    symbols.set(-1, [...bySymbol].find(([, { name }]) => name === 'main')?.[0]);
    const listed = new Set(symbols.values());
    [...bySymbol.keys()]
      .filter((symbol) => !listed.has(symbol))
      .forEach((symbol, index) => symbols.set(-2 - index, symbol));
    for (const [type, symbol] of symbols) this.#functions.set(type, bySymbol.get(symbol) ?? {});
  }

  span(id: number | undefined): Span | undefined {
    const [file, line] = array(this.#spans.get(id));
    return text(file) && number(line) ? { file: text(file), line: Number(line) } : undefined;
  }

  function(type: number | undefined): MirFunction | undefined {
    const { name, body } = this.#functions.get(type) ?? {};
    const { span, locals, blocks, var_debug_info: debug } = object(body);
    const variables = array(debug)
      .map(object)
      .flatMap((entry) => {
        const { local, projection } = object(object(entry.value).Place);
        if (typeof local !== 'number' || array(projection).length > 0 || entry.composite) return [];
        return { name: text(entry.name), local, isArgument: !!entry.argument_index };
      });
    const calls = array(blocks)
      .map((block) => object(object(block).terminator))
      .flatMap((terminator) => {
        const { Call: call } = object(terminator.kind);
        return call ? { target: number(object(call).target), span: number(terminator.span) } : [];
      });
    const types = body ? array(locals).map((local) => number(object(local).ty)) : undefined;
    return text(name) ? { name: text(name), span: number(span), locals: types, variables, calls } : undefined;
  }

  /** The kind of a type, such as `StructType`, and what is said of it. */
  type(id: number | undefined): [kind: string, fields: Fields] {
    const [kind = '', fields] = Object.entries(object(this.#types.get(id)))[0] ?? [];
    return [kind, typeof fields === 'string' ? { [fields]: fields } : object(fields)];
  }

  typeName(id: number | undefined, depth = 0): string {
    const [kind, fields] = this.type(id);
    const inner = (other: unknown): string => (depth < deepestType ? this.typeName(number(other), depth + 1) : '_');
    if (kind === 'PrimitiveType') return text(Object.values(fields)[0]).toLowerCase() || '_';
    if (kind === 'RefType' || kind === 'PtrType')
      return `${kind === 'RefType' ? '&' : '*'}${inner(fields.pointee_type)}`;
    if (kind === 'TupleType') return `(${array(fields.types).map(inner).join(', ')})`;
    return kind === 'ArrayType' ? `[${inner(fields.elem_type)}]` : text(fields.name) || '_';
  }

  /** The constant with an id, as text. */
  message(id: number | undefined): string | undefined {
    const found = object(this.#allocations.find((one) => object(one).alloc_id === id));
    const bytes = array(object(object(found.global_alloc).Memory).bytes).flatMap((byte) => number(byte) ?? []);
    const own = Buffer.from(bytes).toString();
    return own && !/[\0-\b\ufffd]/.test(own) ? own : undefined;
  }
}
