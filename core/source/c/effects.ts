import type { Node } from 'web-tree-sitter';
import { type Access, type Assigning, type Call, type Effects, isCall, joined, noReads, type Reads } from '../effects';
import { children, descendants, field, type TreeReader } from '../parser';
import { declaredName } from './declarators';

/** What a statement or an expression of C reads and writes, unless it cannot be parsed. */
export function effectsOfC(read: TreeReader, code: string): Effects | undefined {
  return read(`void f() { ${code}; }`, (root) => {
    if (root.hasError) return undefined;
    const collector = new Collector();
    const reads = joined(
      ...descendants(root, 'compound_statement')
        .slice(0, 1)
        .flatMap(children)
        .map((node) => collector.value(node)),
    );
    return { ...collector.effects, reads };
  });
}

const wrappers = /^(parenthesized_expression|cast_expression|expression_statement|condition_clause)$/;
const unwrapped = (node: Node): Node =>
  wrappers.test(node.type) ? unwrapped(field(node, 'value') ?? children(node).at(-1) ?? node.child(0) ?? node) : node;
const isDereference = (node: Node): boolean => node.type === 'pointer_expression' && node.text.startsWith('*');
const isPlace = (node: Node): boolean =>
  /^(identifier|qualified_identifier|this|field_expression|subscript_expression)$/.test(node.type) ||
  isDereference(node);

class Collector {
  readonly effects: Omit<Effects, 'reads'> = { assignments: [], calls: [], isConditional: false };

  value(given: Node | undefined): Reads {
    return { ...this.#reads(given), texts: given && [given.text] };
  }

  #reads(given: Node | undefined): Reads {
    const node = given && unwrapped(given);
    if (!node || /^(sizeof|alignof|offsetof)_expression$|_specifier$|^type_descriptor$/.test(node.type))
      return noReads();
    if (isPlace(node)) {
      const { target, base, indexes } = this.#place(node);
      return { ...joined({ accesses: [target], calls: [] }, base, indexes), copy: target };
    }
    switch (node.type) {
      case 'pointer_expression': {
        const { target, base, indexes } = this.#place(unwrapped(field(node, 'argument') ?? node));
        return joined({ accesses: [{ ...target, isAddress: true }], calls: [] }, base, indexes);
      }
      case 'call_expression':
        return this.#call(node);
      case 'assignment_expression':
      case 'update_expression':
        return this.#assignment(node);
      case 'declaration':
        return joined(
          ...descendants(node, 'init_declarator')
            .filter(({ parent }) => parent?.id === node.id)
            .map((one) => this.#declaration(one)),
        );
      case 'return_statement':
        return (this.effects.result = this.value(children(node)[0]));
      default:
        this.effects.isConditional ||=
          node.type === 'conditional_expression' || /^(&&|\|\|)$/.test(field(node, 'operator')?.text ?? '');
        return joined(...children(node).map((child) => this.value(child)));
    }
  }

  #place(node: Node): Pick<Assigning, 'target' | 'base' | 'indexes'> {
    const target: Access = {
      text: node.text.replace(/\s+/g, ' '),
      names: descendants(node, 'identifier', 'this').map(({ text }) => text),
      members: [],
      route: 'direct',
      isUnstable: descendants(node, 'call_expression', 'update_expression', 'assignment_expression').length > 0,
    };
    let [base, indexes] = [noReads(), noReads()];
    for (let at = node; !/identifier$|^this$/.test(at.type);) {
      const inner = isPlace(at) ? field(at, 'argument') : undefined;
      if (at.type === 'field_expression') target.members.unshift(field(at, 'field')?.text ?? '');
      if (at.type === 'subscript_expression')
        indexes = joined(indexes, this.value(field(at, 'index') ?? field(at, 'indices')));
      if (inner && at.type === 'field_expression' && field(at, 'operator')?.text === '.') at = unwrapped(inner);
      else {
        // An array that is indexed is listed like a pointer, and passed over once its type is known.
        const isIndexed = at.type === 'subscript_expression' && !/->|\*/.test(inner?.text ?? '*');
        const owner = this.value(inner ?? at);
        const within =
          owner.copy && !isCall(owner.copy) && at.type === 'subscript_expression' ? owner.copy.members : [];
        [base, target.route, target.members] = [
          joined(owner),
          isIndexed ? 'indexed' : 'indirect',
          [...within, ...target.members],
        ];
        break;
      }
    }
    return { target, base, indexes };
  }

  #call(node: Node): Reads {
    const callee = unwrapped(field(node, 'function') ?? node);
    const args = children(field(node, 'arguments') ?? node).map((argument) => this.value(argument));
    const call: Call = { callee: callee.text, args, through: this.value(callee) };
    this.effects.calls.push(call);
    return { accesses: [], calls: [call], copy: call };
  }

  #assignment(node: Node): Reads {
    const place = this.#place(unwrapped(field(node, 'left') ?? field(node, 'argument') ?? node));
    const given = this.value(field(node, 'right'));
    const operator = field(node, 'operator')?.text ?? '';
    if (operator === '=') return this.#add({ ...place, value: given });
    // That is how a pointer moves.
    const texts = /^[+-]/.test(operator)
      ? [`(${place.target.text}) ${operator[0]} (${given.texts?.[0] ?? 1})`]
      : undefined;
    return this.#add({ ...place, value: { ...joined({ accesses: [place.target], calls: [] }, given), texts } });
  }

  #declaration(node: Node): Reads {
    const [text, initial] = [declaredName(node)?.text ?? '', field(node, 'value')];
    const place = {
      target: { text, names: [text], members: [], route: 'direct' as const },
      base: noReads(),
      indexes: noReads(),
    };
    if (initial?.type !== 'initializer_list') return this.#add({ ...place, value: this.value(initial) });
    const items = children(initial).map((item) =>
      this.value(item.type === 'initializer_pair' ? field(item, 'value') : item),
    );
    return this.#add({ ...place, value: { ...joined(...items), texts: items.flatMap(({ texts = [] }) => texts) } });
  }

  #add(assigning: Assigning): Reads {
    const { target, base, indexes, value } = assigning;
    if (isCall(value.copy)) value.copy.destination ??= target.text;
    this.effects.assignments.push(assigning);
    return { ...joined(value, base, indexes), copy: value.copy };
  }
}
