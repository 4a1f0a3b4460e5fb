import type { Node } from 'web-tree-sitter';
import { type Access, type Call, type Effects, isCall, joined, noReads, type Reads } from '../effects';
import { children, descendants, field, type TreeReader } from '../parser';
import { namesIn } from './statements';

/** What a statement or an expression of Rust reads and writes, unless it cannot be parsed. */
export function effectsOfRust(read: TreeReader, code: string): Effects | undefined {
  return read(`fn f() { ${code}\n}`, (root) => {
    const [body] = descendants(root, 'block');
    if (root.hasError || !body) return undefined;
    const collector = new Collector(read);
    const all = children(body).map((node) => collector.value(node));
    const isTail = all.length === 1 && !/;\s*$/.test(code);
    return { result: isTail ? all[0] : undefined, ...collector.effects, reads: joined(...all) };
  });
}

const unwrapped = (node: Node): Node =>
  /^(parenthesized_expression|expression_statement)$/.test(node.type)
    ? unwrapped(children(node)[0] ?? node.child(0) ?? node)
    : node;

/** The expression that a place is a part of. */
function ownerOf(node: Node): Node | undefined {
  const isPart =
    /^(field|index)_expression$/.test(node.type) || (node.type === 'unary_expression' && node.text.startsWith('*'));
  const owner = isPart ? children(node)[0] : undefined;
  return owner && unwrapped(owner);
}

function isPlace(node: Node): boolean {
  const owner = ownerOf(node);
  return owner ? isPlace(owner) : /^(identifier|self)$/.test(node.type);
}

const named = (name: string): Access => ({ text: name, names: [name], members: [], route: 'direct' });

class Collector {
  readonly effects: Omit<Effects, 'reads'> = { assignments: [], calls: [], isConditional: false };

  constructor(private readonly read: TreeReader) {}

  value(given: Node | undefined): Reads {
    const node = given && unwrapped(given);
    if (!node || /_type$|^(scoped_identifier|type_identifier|closure_parameters)$|_pattern$/.test(node.type))
      return noReads();
    if (isPlace(node)) {
      const { target, indexes } = this.#place(node);
      return { ...joined({ accesses: [target], calls: [] }, indexes), copy: target };
    }
    switch (node.type) {
      case 'reference_expression': {
        const { accesses, calls, copy } = this.value(field(node, 'value'));
        return {
          accesses: accesses.map((one) => (one === copy ? { ...one, isAddress: true } : one)),
          calls,
          isAddress: !!copy && !isCall(copy),
        };
      }
      case 'call_expression':
        return this.#call(node);
      case 'macro_invocation':
        return this.#macro(node);
      case 'assignment_expression':
      case 'compound_assignment_expr':
        return this.#assignment(node);
      case 'let_declaration':
        return this.#declaration(node);
      case 'let_condition':
        return this.value(field(node, 'value'));
      case 'return_expression':
        return (this.effects.result = this.value(children(node)[0]));
      default:
        this.effects.isConditional ||=
          /^(if|match|while|for|loop|try|closure)_expression$/.test(node.type) ||
          /^(&&|\|\|)$/.test(field(node, 'operator')?.text ?? '');
        return joined(...children(node).map((child) => this.value(child)));
    }
  }

  #place(node: Node): { target: Access; indexes: Reads } {
    const target: Access = { text: node.text.replace(/\s+/g, ' '), names: namesIn(node), members: [], route: 'direct' };
    let indexes = noReads();
    for (let at: Node | undefined = node; at; at = ownerOf(at)) {
      if (at.type === 'field_expression') target.members.unshift(field(at, 'field')?.text ?? '');
      if (at.type === 'index_expression') indexes = joined(indexes, this.value(children(at)[1]));
      if (/^(index|unary)_expression$/.test(at.type)) target.route = 'indexed';
    }
    return { target: { ...target, isUnstable: indexes.calls.length > 0 }, indexes };
  }

  #call(node: Node): Reads {
    const given = field(node, 'function') ?? node;
    const callee = given.type === 'generic_function' ? (field(given, 'function') ?? given) : given;
    const receiver = callee.type === 'field_expression' ? [field(callee, 'value')] : [];
    const args = [...receiver, ...children(field(node, 'arguments') ?? node)].map((argument) => this.value(argument));
    const name = receiver.length > 0 ? `.${field(callee, 'field')?.text}` : callee.text;
    const call: Call = { callee: name, args, through: callee.type === 'identifier' ? this.value(callee) : undefined };
    this.effects.calls.push(call);
    return { accesses: [], calls: [call], copy: call };
  }

  /** The arguments of most macros are expressions. Those of the others are taken to use whatever they name. */
  #macro(node: Node): Reads {
    const tokens = children(node).at(-1)?.text.slice(1, -1) ?? '';
    const parsed = this.read(`fn f() { [${tokens}] }`, (root) => {
      const [list] = descendants(root, 'array_expression');
      return root.hasError || !list ? undefined : joined(...children(list).map((item) => this.value(item)));
    });
    return parsed ?? { accesses: namesIn(node).map(named), calls: [] };
  }

  #assignment(node: Node): Reads {
    const left = unwrapped(field(node, 'left') ?? node);
    const given = this.value(field(node, 'right'));
    const places = isPlace(left)
      ? [this.#place(left)]
      : namesIn(left).map((name) => ({ target: named(name), indexes: noReads() }));
    const old = node.type === 'assignment_expression' ? [] : places.map(({ target }) => target);
    const value = old.length > 0 || places.length > 1 ? joined({ accesses: old, calls: [] }, given) : given;
    if (isCall(value.copy)) value.copy.destination = left.text;
    for (const place of places) this.effects.assignments.push({ ...place, base: noReads(), value });
    return joined(value, ...places.map(({ indexes }) => indexes));
  }

  #declaration(node: Node): Reads {
    const [pattern, initial] = [field(node, 'pattern'), field(node, 'value')];
    const first = this.effects.calls.length;
    const value = this.value(initial);
    if (pattern?.type === 'identifier')
      this.effects.assignments.push({ target: named(pattern.text), base: noReads(), indexes: noReads(), value });
    // Calls come in the order of their ends.
    const calls = initial ? descendants(initial, 'call_expression').sort((a, b) => a.endIndex - b.endIndex) : [];
    if (pattern && initial && calls.length === this.effects.calls.length - first)
      calls.forEach((call, index) =>
        Object.assign(this.effects.calls[first + index] ?? {}, { destination: destinationOf(call, initial, pattern) }),
      );
    return joined(value, this.value(field(node, 'alternative')));
  }
}

/** What a part of a `let`'s value is called afterwards. */
function destinationOf(part: Node, value: Node, pattern: Node): string | undefined {
  if (part.id === value.id) return pattern.type === 'identifier' ? pattern.text : undefined;
  const { parent } = part;
  const position = parent ? children(parent).findIndex(({ id }) => id === part.id) : -1;
  if (parent?.id === value.id && parent.type === 'tuple_expression' && pattern.type === 'tuple_pattern')
    return /^(?:mut )?(\w+)$/.exec(children(pattern)[position]?.text ?? '')?.[1];
  const owner = parent?.type === 'field_initializer' ? parent.parent?.parent : parent;
  const whole = owner && /^(struct|tuple|array)_expression$/.test(owner.type) && destinationOf(owner, value, pattern);
  if (!whole || !parent) return undefined;
  return owner.type === 'array_expression'
    ? `${whole}[${position}]`
    : `${whole}.${field(parent, 'field')?.text ?? position}`;
}
