import { getOrCreate } from '../../model/collections';
import type { Binding, Projection } from '../../source/rust/bindings';
import type { RustExpression, RustExpressionOf } from '../../source/rust/expressions';
import type { Body } from '../../source/rust/outline';
import { lineOf } from '../../source/rust/position';
import type { Frame } from '../../model/calls';
import type { Bodies, Code } from './bodies';
import type { Context, Definitions } from './definitions';
import { instanceOf } from './fit';
import { slotOf } from './language';
import { itemOf, resultOfMethod } from './standard-methods';
import type { Typing } from './typing';
import {
  argumentOf,
  merge,
  type Named,
  parseSignature,
  parseType,
  partsOf,
  referenceTo,
  type RustType,
  standard,
  standardName,
  unknownType,
  withoutPointers,
} from './type-syntax';
import { bindingAt, type Variables } from './variables';

interface Parts {
  bodies: Bodies;
  definitions: Definitions;
  variables: Variables;
  typing: Typing;
}

const someNumber: RustType = { kind: 'unknown', isNumber: true };

/** One function as it was instantiated. */
interface Instance {
  frame: Frame;
  code: Code;
  context: Context;
  types: Map<Binding, RustType>;
}

/**
 * Finds the types of variables from their source, as far as that is plain. It may get references
 * wrong, and gives up often; what it finds counts only where it fits the trace.
 */
export class Inference {
  readonly #instances = new Map<string, Instance | undefined>();

  constructor(private readonly parts: Parts) {}

  contextOf(frame: Frame): Context {
    return this.#instanceOf(frame)?.context ?? {};
  }

  typeOfBinding(binding: Binding, frame: Frame): RustType {
    const instance = this.#instanceOf(frame);
    return instance ? this.#binding(binding, instance) : unknownType;
  }

  resultOf(frame: Frame): RustType {
    const { code, context } = this.#instanceOf(frame) ?? {};
    return code?.body.item && !code.body.closure
      ? this.parts.definitions.read(code.body.item.returns, context)
      : unknownType;
  }

  /** Passes on what a function's source says of the layouts in its frame. */
  teach(frame: Frame): void {
    const { typing, variables, bodies } = this.parts;
    const instance = this.#instanceOf(frame);
    if (!instance) return;
    instance.types.clear();
    const result = variables.localsOf(frame).find((local) => slotOf(local) === 0);
    if (result && bodies.hostOf(frame) === frame) typing.learn(variables.layoutOf(result), this.resultOf(frame));
    for (const binding of instance.code.body.bindings) {
      for (const variable of variables.of(binding, frame)) {
        const type = this.#declared(binding, instance);
        if (variable.isParameter) typing.learnArgument(frame, variable, type);
        else typing.learn(variables.layoutOf(variable), type);
      }
    }
    instance.types.clear();
  }

  #instanceOf(frame: Frame): Instance | undefined {
    const { bodies, definitions } = this.parts;
    return getOrCreate(this.#instances, frame.callee.identifier, () => {
      const code = bodies.codeOf(frame);
      const { owner, generics: own = [], module } = code?.body.item ?? {};
      const { self, args } = parseSignature((bodies.hostOf(frame) ?? frame).callee.displayName);
      const generics = new Map([...(owner?.generics ?? []), ...own].map((name) => [name, unknownType]));
      const context = { unit: code?.unit, module, generics };
      own.forEach((name, index) => generics.set(name, definitions.resolve(args[index] ?? unknownType)));
      if (owner && self) unify(parseType(owner.type), definitions.resolve(self), generics);
      if (owner) generics.set('Self', merge(definitions.read(owner.type, context), self && definitions.resolve(self)));
      return code && { frame, code, context, types: new Map<Binding, RustType>() };
    });
  }

  #binding(binding: Binding, instance: Instance): RustType {
    const known = instance.types.get(binding);
    if (known) return known;
    instance.types.set(binding, unknownType);
    const declared = this.#declared(binding, instance);
    const { typing, variables } = this.parts;
    const variable = variables.of(binding, instance.frame).at(-1);
    const type = variable ? typing.refine(typing.taggedLayoutOf(variable, instance.frame), declared) : declared;
    instance.types.set(binding, type);
    return type;
  }

  #declared({ type, value, path }: Binding, instance: Instance): RustType {
    const written = this.parts.definitions.read(type ?? '_', instance.context);
    const whole = merge(written, value && this.#typeOf(value, instance));
    return path.reduce((outer, step) => this.#project(outer, step, instance.context), whole);
  }

  #project(outer: RustType, step: Projection, context: Context): RustType {
    const type = withoutPointers(outer);
    if (step.kind === 'item') return itemOf(outer);
    if (step.kind === 'element') return 'element' in type ? type.element : unknownType;
    if (step.kind === 'unknown') return unknownType;
    if (type.kind === 'tuple') return type.items[Number(step.name)] ?? unknownType;
    const named = merge(type, this.#constructed(step.of, context));
    return named.kind === 'named' ? this.#field(named, step.name, step.of.at(-1)) : unknownType;
  }

  #field(type: Named, name: string, variantName?: string): RustType {
    const { kind, variants = [] } = type.definition ?? {};
    const variant = kind === 'enum' ? variants.find((one) => one.name === variantName) : variants[0];
    const field = variant?.fields.find((one) => one.name === name);
    return field ? this.parts.definitions.fieldType(type, field.type) : unknownType;
  }

  /** The type that the path of a struct or of a variant makes. */
  #constructed(segments: string[], context: Context): Named | undefined {
    const { definitions } = this.parts;
    const name = segments.at(-1) ?? '';
    if (!/^\p{Lu}/u.test(name)) return undefined;
    const hasVariant = (type: RustType): type is Named =>
      type.kind === 'named' && !!type.definition?.variants.some((variant) => variant.name === name);
    const imported = context.unit?.outline.imports.filter((one) => one.name === name || one.name === '*') ?? [];
    const owners = [
      segments.slice(0, -1),
      ...imported.map(({ name: own, path }) => (own === '*' ? path : path.slice(0, -1))),
      ['Option'],
      ['Result'],
    ].slice(0, segments.length > 1 ? 1 : undefined);
    const whole = definitions.read(segments.join('::'), context);
    if (whole.kind === 'named' && whole.definition?.kind === 'struct')
      return merge(whole, instanceOf(whole.definition)) as Named;
    const owner = owners.map((path) => definitions.read(path.join('::'), context)).find(hasVariant);
    return owner?.definition && (merge(owner, instanceOf(owner.definition)) as Named);
  }

  #typeOf(expression: RustExpression, instance: Instance): RustType {
    const of = (inner: RustExpression | undefined): RustType => (inner ? this.#typeOf(inner, instance) : unknownType);
    const firstKnown = (options: RustExpression[]): RustType => options.map(of).reduce(merge, unknownType);
    const { context } = instance;
    switch (expression.kind) {
      case 'integer':
      case 'float':
        return expression.type ? standard(expression.type) : someNumber;
      case 'string':
        return referenceTo(expression.isText ? standard('str') : { kind: 'array', element: standard('u8') });
      case 'path':
        return this.#path(expression, instance);
      case 'field':
        return this.#project(
          behindOwners(of(expression.base)),
          { kind: 'field', of: [], name: expression.name },
          context,
        );
      case 'index': {
        const base = behindOwners(of(expression.base));
        const isText = /^(str|String)$/.test(standardName(base));
        if (expression.index.kind !== 'range')
          return 'element' in base || standardName(base) === 'Vec' ? itemOf(base) : unknownType;
        return isText ? standard('str') : { kind: 'slice', element: itemOf(base) };
      }
      case 'range': {
        const name = `Range${expression.start ? (expression.end ? '' : 'From') : 'To'}${expression.inclusive ? 'Inclusive' : ''}`;
        const bound = merge(of(expression.start), of(expression.end));
        return { ...(this.parts.definitions.read(`std::ops::${name}`) as Named), args: [bound] };
      }
      case 'unary': {
        const operand = of(expression.operand);
        if (expression.operator === '*') return operand.kind === 'pointer' ? operand.target : behindOwners(operand);
        const style = expression.operator === '&mut' ? '&mut ' : '&';
        return expression.operator.startsWith('&') ? { kind: 'pointer', style, target: operand } : operand;
      }
      case 'binary': {
        if (/^([=!<>]=|[<>]|&&|\|\|)$/.test(expression.operator)) return standard('bool');
        const left = withoutPointers(of(expression.left));
        return standardName(left) ? left : someNumber;
      }
      case 'cast':
        return this.parts.definitions.read(expression.type, context);
      case 'call':
        return this.#call(expression, instance);
      case 'method':
        return this.#method(expression, instance);
      case 'tuple':
        return { kind: 'tuple', items: expression.items.map(of) };
      case 'array':
      case 'repeat':
        return {
          kind: 'array',
          element: firstKnown('item' in expression ? [expression.item] : expression.items.slice(0, 8)),
        };
      case 'struct':
        return this.#constructed(expression.segments, context) ?? unknownType;
      case 'choice':
        return firstKnown(expression.options);
      case 'try':
        return argumentOf(of(expression.operand));
      case 'closure':
        return {
          kind: 'closure',
          text: `{closure@${instance.code.file.path.replace(/.*[\\/]/, '')}:${lineOf(expression.at)}}`,
        };
      case 'macro':
        if (expression.name.startsWith('addr_of'))
          return { kind: 'pointer', style: expression.name === 'addr_of' ? '*const ' : '*mut ', target: unknownType };
        return expression.name === 'vec' ? standard('Vec', unknownType) : unknownType;
      default:
        return unknownType;
    }
  }

  #path({ segments, at }: RustExpressionOf<'path'>, instance: Instance): RustType {
    const { definitions } = this.parts;
    const binding = segments.length === 1 && bindingAt(instance.code.body, segments[0] ?? '', at);
    if (binding) return this.#binding(binding, instance);
    const constant = definitions.constant(segments, instance.context);
    if (constant) return definitions.read(constant.type, constant);
    const owner = definitions.read(segments.slice(0, -1).join('::'), instance.context);
    return (
      this.#constructed(segments, instance.context) ?? (/^(MIN|MAX)$/.test(segments.at(-1) ?? '') ? owner : unknownType)
    );
  }

  #call({ callee, args }: RustExpressionOf<'call'>, instance: Instance): RustType {
    if (callee.kind !== 'path') return unknownType;
    const { definitions } = this.parts;
    const { context } = instance;
    const { segments, typeArguments } = callee;
    const name = segments.at(-1) ?? '';
    const given = args.map((argument) => this.#typeOf(argument, instance));
    const constructed = this.#constructed(segments, context);
    if (constructed?.definition) {
      const { variants, generics } = constructed.definition;
      const found = new Map(generics.map((generic) => [generic, unknownType]));
      const { fields = [] } = variants.find((variant) => variant.name === name) ?? variants[0] ?? {};
      fields.forEach((field, index) => unify(parseType(field.type), given[index] ?? unknownType, found));
      return merge(constructed, { ...constructed, args: [...found.values()] });
    }
    const written = typeArguments.map((text) => definitions.read(text, context));
    const isAssociated = /^(\p{Lu}|char$)/u.test(segments.at(-2) ?? '');
    const owner = isAssociated ? definitions.read(segments.slice(0, -1).join('::'), context) : undefined;
    const own = this.#resultOfOwn(definitions.function(segments, context, owner), owner, written, given);
    if (own) return own;
    if (owner && /^(Box|Rc|Arc|Cell|RefCell)$/.test(standardName(owner)))
      return standard(standardName(owner), given[0] ?? unknownType);
    if (owner && standardName(owner) === 'char' && /^from_(u32|digit)$/.test(name)) return optionOf(owner, this.parts);
    if (owner) return /^(new|default|from|any|with_capacity)$/.test(name) ? owner : unknownType;
    return /^any(_where)?$/.test(name) ? (written[0] ?? unknownType) : unknownType;
  }

  #method({ receiver, name, typeArguments, args }: RustExpressionOf<'method'>, instance: Instance): RustType {
    const { definitions } = this.parts;
    const self = this.#typeOf(receiver, instance);
    const written = typeArguments.map((text) => definitions.read(text, instance.context));
    const given = [self, ...args.map((argument) => this.#typeOf(argument, instance))];
    const owner = behindOwners(self);
    return (
      this.#resultOfOwn(definitions.function([name], {}, owner), owner, written, given) ??
      resultOfMethod(name, self, written[0], (type) => optionOf(type, this.parts))
    );
  }

  /** What a function of the user's returns, given the types of its arguments. */
  #resultOfOwn(
    found: (Context & { body: Body }) | undefined,
    self: RustType | undefined,
    written: RustType[],
    given: RustType[],
  ): RustType | undefined {
    const item = found?.body.item;
    if (!found || !item) return undefined;
    const names = [...item.generics, ...(item.owner?.generics ?? [])];
    const generics = new Map(names.map((name, index) => [name, written[index] ?? unknownType]));
    if (self && item.owner) unify(parseType(item.owner.type), self, generics.set('Self', self));
    for (const { parameter = -1, type = '_' } of found.body.bindings)
      unify(parseType(type), given[parameter] ?? unknownType, generics);
    return this.parts.definitions.read(item.returns, { ...found, generics });
  }
}

const optionOf = (type: RustType, { definitions }: Parts): RustType => ({
  ...(definitions.read('Option') as Named),
  args: [type],
});

/** What field access and indexing see through. */
function behindOwners(type: RustType): RustType {
  const bare = withoutPointers(type);
  return /^(Box|Rc|Arc)$/.test(standardName(bare)) ? behindOwners(argumentOf(bare)) : bare;
}

/** Finds what the type parameters in a written type stand for in an actual one. */
function unify(written: RustType, actual: RustType, generics: Map<string, RustType>): void {
  const known = written.kind === 'named' && written.qualifier.length === 0 ? generics.get(written.name) : undefined;
  if (known && written.kind === 'named') generics.set(written.name, merge(known, actual));
  else if (written.kind === actual.kind)
    partsOf(written).forEach((part, index) => unify(part, partsOf(actual)[index] ?? unknownType, generics));
}
