import type { Node } from 'web-tree-sitter';
import { thrown } from '../../model/java-names';
import { type Access, type Assigning, type Call, type Effects, joined, noReads, type Reads } from '../effects';
import { children, descendants, field } from '../parser';

/** The callee of `new`, `this(…)` and `super(…)`, as the JVM names it. */
export const constructorName = '<init>';

type Target = Pick<Assigning, 'target' | 'base' | 'indexes'>;

/**
 * What pieces of a statement read and write. A call has its receiver as `through`.
 * @param isLocal tells a local variable from a field that is named without its owner
 */
export function effectsOfJava(pieces: readonly Node[], isLocal: (name: string) => boolean): Effects {
  const collector = new Collector(isLocal);
  const reads = joined(...pieces.map((piece) => collector.value(piece)));
  return { ...collector.effects, reads };
}

const unwrapped = (node: Node): Node =>
  /^(parenthesized_expression|cast_expression|expression_statement)$/.test(node.type)
    ? unwrapped(field(node, 'value') ?? children(node).at(-1) ?? node.child(0) ?? node)
    : node;

const reading = (...accesses: Access[]): Reads => ({ accesses, calls: [] });

const self: Access = { text: 'this', names: ['this'], members: [], route: 'direct' };

class Collector {
  readonly effects: Omit<Effects, 'reads'> = { assignments: [], calls: [], isConditional: false };

  constructor(private readonly isLocal: (name: string) => boolean) {}

  value(given: Node | undefined): Reads {
    const node = given && unwrapped(given);
    if (!node || /_type$|^(type_|modifiers$|class_literal$)/.test(node.type)) return noReads();
    switch (node.type) {
      case 'identifier':
      case 'this':
      case 'super':
      case 'field_access':
      case 'array_access': {
        const { target, base, indexes } = this.#place(node);
        return { ...joined(reading(target), base, indexes), copy: target };
      }
      case 'assignment_expression': {
        const place = this.#place(field(node, 'left') ?? node);
        const value = this.value(field(node, 'right'));
        const replaces = field(node, 'operator')?.text === '=';
        return this.#assign(place, replaces ? value : joined(reading(place.target), value));
      }
      case 'update_expression': {
        const place = this.#place(children(node)[0] ?? node);
        return this.#assign(place, reading(place.target));
      }
      case 'variable_declarator':
      case 'resource':
        return field(node, 'value') ? this.#declare(node, this.value(field(node, 'value'))) : noReads();
      case 'enhanced_for_statement': {
        // The loop reads the elements without naming them.
        const array = this.value(field(node, 'value'));
        const elements = array.accesses.map((one): Access => ({ ...one, route: 'indirect', isUnstable: true }));
        return this.#declare(node, { accesses: elements, calls: array.calls });
      }
      case 'throw_statement':
        return this.#assign(this.#plain(thrown), this.value(children(node)[0]));
      case 'catch_formal_parameter':
        return this.#declare(node, reading(this.#named(thrown)));
      case 'return_statement':
        return (this.effects.result = this.value(children(node)[0]));
      case 'method_invocation':
      case 'object_creation_expression':
      case 'explicit_constructor_invocation':
      case 'enum_constant':
        return this.#call(node);
      case 'lambda_expression':
      case 'class_body':
        return this.#captured(node);
      case 'method_reference':
        return joined(this.value(children(node)[0]));
      default:
        this.effects.isConditional ||=
          /^(ternary|switch)_expression$/.test(node.type) || /^(&&|\|\|)$/.test(field(node, 'operator')?.text ?? '');
        return joined(...children(node).map((child) => this.value(child)));
    }
  }

  #place(given: Node): Target {
    const node = unwrapped(given);
    const owner = field(node, 'object') ?? field(node, 'array');
    if (!owner) return this.#plain(node.text);
    const [base, indexes] = [this.value(owner), this.value(field(node, 'index'))];
    const member = field(node, 'field')?.text;
    const isStatic = !!member && /^([a-z_]\w*\.)*[A-Z][\w.]*$/.test(owner.text) && !this.isLocal(owner.text);
    const target: Access = {
      text: node.text,
      names: isStatic ? [member] : [...base.accesses, ...indexes.accesses].flatMap(({ names }) => names),
      members: member ? [member] : [],
      route: isStatic ? 'indexed' : 'indirect',
      isUnstable:
        base.calls.length + indexes.calls.length > 0 ||
        descendants(node, 'update_expression', 'assignment_expression').length > 0,
    };
    return { target, base, indexes };
  }

  /** A field that is named alone may be one of `this`. */
  #plain(text: string): Target {
    const target = this.#named(text);
    return { target, base: target.route === 'direct' ? noReads() : reading(self), indexes: noReads() };
  }

  #named(text: string): Access {
    const name = text === 'super' ? 'this' : text;
    const isOwn = name === 'this' || name === thrown || this.isLocal(name);
    return { text: name, names: [name], members: isOwn ? [] : [name], route: isOwn ? 'direct' : 'indexed' };
  }

  #declare(node: Node, value: Reads): Reads {
    return this.#assign(this.#plain(field(node, 'name')?.text ?? ''), value);
  }

  #assign(place: Target, value: Reads): Reads {
    this.effects.assignments.push({ ...place, value });
    return { ...joined(value, place.base, place.indexes), copy: value.copy };
  }

  #call(node: Node): Reads {
    const [isMethod, receiver] = [node.type === 'method_invocation', field(node, 'object')];
    const list = field(node, 'arguments');
    const body = children(node).find(({ type }) => type === 'class_body');
    const call: Call = {
      callee: isMethod ? (field(node, 'name')?.text ?? '') : constructorName,
      through: receiver ? this.value(receiver) : reading(self),
      args: [...(list ? children(list) : []), ...(body ? [body] : [])].map((argument) => this.value(argument)),
    };
    this.effects.calls.push(call);
    return { accesses: [], calls: [call], copy: call };
  }

  /** The body runs later. For now it only takes copies of the locals that it names. */
  #captured(node: Node): Reads {
    const names = new Set(descendants(node, 'identifier').map(({ text }) => text));
    return reading(...[...names].filter(this.isLocal).map((name) => this.#named(name)), self);
  }
}
