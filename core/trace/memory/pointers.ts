import { getOrCreate, groupBy, only } from '../../model/collections';
import type { Expression } from '../../model/expression';
import { toBytes } from '../../model/text';
import { functionName, isLibrary } from '../../program/names';
import { names, termsOf, within } from '../../program/terms';
import { isAggregate, type PointerType } from '../../program/types';
import type { Store } from '../evaluator';
import type { Execution, Variable } from '../execution';
import type { Givings } from '../givings';
import type { Locals } from '../locals';
import type { Path } from '../path';
import { type MemoryObject, type Place, type Pointer, unknown, type Value } from '../values';
import type { Pointers } from './memory';
import type { Objects } from './objects';
import { pointInto, rootOf, splitAddress, unnamedTarget, withoutCasts } from './recorded-address';

/** A local in a pointer's text: its base name, then its thread and instance numbers. */
const localReference = /(&?)([\w$\x80-\xff]+)(!\d+(?:@\d+)?)([.[]?)/g;
/** A pointer that was stored in an array of bytes is written as a number. */
const numericAddress = /^\([^=]*\)(\d{6,})\0/;

interface Bindings {
  /** How many of the steps that mention the name have been looked at. */
  cursor: number;
  /** By `!0@2`: the objects that it may stand for, each from the step that first shows it. */
  byInstance: Map<string, { object: MemoryObject; since: number }[]>;
  escapes: Map<MemoryObject, number>;
}

/**
 * Turns the pointers of a trace into objects and offsets.
 *
 * `&x!0@2` does not say whose `x` it is, and the instance number also counts declarations on paths
 * that the counterexample does not take. But an address can only be taken where its variable is in
 * scope, so the first step that shows one binds it. Where namesakes still compete, the instruction settles it.
 */
export class RecordedPointers implements Pointers {
  readonly #mentions = new Map<string, number[]>();
  readonly #numeric: number[] = [];
  readonly #bindings = new Map<string, Bindings>();
  readonly #byName: Map<string, Variable[]>;
  /** What a text means at any step. */
  readonly #toStatics = new WeakMap<Expression, { type: PointerType; value: Pointer }>();
  readonly #numbered = new Map<bigint, MemoryObject | undefined>();

  /** @param replay the values that a step's instruction may have put into a place */
  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly parts: { objects: Objects; locals: Locals; store: Store; givings: () => Givings },
    private readonly replay: (place: Place, step: number) => Value[] | undefined,
  ) {
    const { steps } = execution;
    this.#byName = groupBy(execution.variables.values(), ({ baseName }) => toBytes(baseName));
    const namesIn = steps.texts.map((text) =>
      text.includes('!') ? [...new Set([...text.matchAll(localReference)].map((match) => match[2] ?? ''))] : undefined,
    );
    const isNumeric = steps.texts.map((text) => text.startsWith('(') && numericAddress.test(text));
    for (let step = 0; step < steps.length; step++) {
      const value = steps.valueIds.at(step);
      if (isNumeric[value]) this.#numeric.push(step);
      // CBMC's own globals point at whatever the solver likes.
      if (!namesIn[value] || execution.variableAt(step)?.identifier.startsWith('__CPROVER_dead')) continue;
      for (const name of namesIn[value]) getOrCreate(this.#mentions, name, () => []).push(step);
    }
  }

  get #hasUnnamedTargets(): boolean {
    return this.#numeric.length > 0 || !!this.execution.steps.omits.pointerTargets;
  }

  hasEscaped(object: MemoryObject, step: number): boolean {
    const name = toBytes(object.variable?.baseName ?? '');
    return this.#hasUnnamedTargets || (this.#bind(name, step).escapes.get(object) ?? Infinity) <= step;
  }

  resolve(recorded: Expression, place: Place, step: number): Value {
    const known = this.#toStatics.get(recorded);
    if (known?.type === place.type) return known.value;
    const type = place.type as PointerType;
    const bare = withoutCasts(recorded);
    const plain = unnamedTarget(this, recorded, type);
    if (plain) return plain;
    const root = rootOf(bare);
    const name = root.kind === 'name' ? root.name : root.kind === 'call' ? root.callee : '';
    if (root.kind === 'list' && root.items.length === 0) return this.#unnamed(place, step);
    if (root.kind === 'list')
      return { kind: 'pointer', type, object: this.parts.objects.literal(root).object, offset: 0n };

    const candidates =
      root.kind === 'string' ? [this.parts.objects.literal(root).object] : this.#candidates(name, step);
    if (candidates.length === 0) {
      const isFunction =
        name && !/[!@]|^(dynamic|invalid)_object|\$object/.test(name) && (bare === root || bare.kind === 'unary');
      const called = this.execution.frames.find(({ callee }) => callee.identifier === name)?.callee;
      const pointsAtCode = type.target().name === 'function' || !!called;
      if (isFunction && (pointsAtCode || (bare === root && type.target().kind === 'opaque')))
        return { kind: 'function', type, name: functionName(called ?? { identifier: name }) };
      return unknown(
        name
          ? `it points to ${name.replace(/[!@].*/, '')}, of which the trace has nothing`
          : 'the trace does not give it',
      );
    }
    const pointers = candidates.flatMap((object) => pointInto(this.parts.store, object, recorded, type, step) ?? []);
    const [first] = pointers;
    if (!first) return unknown('the place that it points to cannot be worked out');
    if (candidates.length === 1 && !first.object?.frame && first.object?.thread === undefined)
      this.#toStatics.set(recorded, { type, value: first });
    return pointers.length === 1 ? first : this.#settle(pointers, place, step);
  }

  fromAddress(address: bigint, type: PointerType): Value {
    const { number, offset } = splitAddress(address, this.parts.store.model);
    if (number === 0n) return { kind: 'pointer', type, offset: address * 8n };
    if (!this.#numbered.has(number)) {
      this.#numbered.set(number, undefined);
      this.#numbered.set(number, this.#objectNumbered(number));
    }
    const object = this.#numbered.get(number);
    if (object && (offset === 0n || object.type.exact)) return { kind: 'pointer', type, object, offset };
    return unknown(`the trace has only the number 0x${address.toString(16)} for it`, type);
  }

  /** What is passed to a library decides what is freed or written, so that much is taken even from a rough program. */
  #unnamed(place: Place, step: number): Value {
    const frame = this.execution.frameAt(step);
    const [passed, other] = (step < frame.body && isLibrary(frame.callee) && this.replay(place, step)) || [];
    return passed?.kind === 'pointer' && !other ? passed : unknown('the trace does not say what it points to');
  }

  #objectNumbered(number: bigint): MemoryObject | undefined {
    const [{ steps }, { model }] = [this.execution, this.parts.store];
    for (const step of this.#numeric) {
      const address = splitAddress(BigInt(numericAddress.exec(steps.value(step))?.[1] ?? 0), model);
      const place = address.number === number ? this.parts.givings().placeOf(step) : undefined;
      const matching = ((place && this.replay(place, step)) ?? []).flatMap((source) =>
        source.kind === 'pointer' && source.offset === address.offset ? (source.object ?? []) : [],
      );
      if (only(matching)) return matching[0];
    }
    return undefined;
  }

  #candidates(reference: string, step: number): MemoryObject[] {
    const [{ execution }, { objects }] = [this, this.parts];
    const [, name = '', instance] = /^([^!@]*?)(?:(!\d+(?:@\d+)?)|@\d+)?(?:#\d+)?$/.exec(reference) ?? [];
    const namesakes = this.#byName.get(name.replace(/^.*(::|\$\$)(?=.)/, '')) ?? this.#byName.get(name) ?? [];
    const statics = namesakes.filter(({ storage }) => storage !== 'local');
    const exact = execution.variables.get(name.replaceAll('$$', '::'));
    const thread = Number(/\d+/.exec(instance ?? '')?.[0] ?? 0);
    if (!instance?.includes('@')) {
      // A static local that shares its name with a global is written with its function's.
      const globals = exact && exact.storage !== 'local' ? [exact] : statics;
      if (globals.length > 0 || !instance) return globals.map((variable) => objects.global(variable, thread));
    }
    // Each call has new variables for its variable arguments, which nothing but that call can point to.
    if (/^va_args?(\$\d+)?$/.test(name))
      return namesakes
        .flatMap((variable) => objects.liveInstances(variable, step))
        .sort((a, b) => a.born - b.born)
        .slice(-1);
    const bound = (this.#bind(name, step).byInstance.get(instance) ?? []).filter(({ since }) => since <= step);
    if (bound.length > 0) return bound.map(({ object }) => object);
    const locals = namesakes.filter(({ declarations: [first = Infinity] }) => first <= step);
    const [variable] = locals;
    const isSole = variable && locals.length === 1 && (variable.declarations[1] ?? Infinity) > step;
    return isSole ? [objects.local(variable, variable.declarations[0] ?? 0)] : [];
  }

  #bind(name: string, limit: number): Bindings {
    const bindings = getOrCreate(this.#bindings, name, () => ({
      cursor: 0,
      byInstance: new Map(),
      escapes: new Map(),
    }));
    const mentions = this.#mentions.get(name) ?? [];
    for (let step = mentions[bindings.cursor]; step !== undefined && step <= limit; step = mentions[bindings.cursor]) {
      bindings.cursor++;
      this.#bindAt(name, step, bindings);
    }
    return bindings;
  }

  #bindAt(name: string, step: number, { byInstance, escapes }: Bindings): void {
    const { execution, path } = this;
    const [frame, tick] = [execution.frameAt(step), path.tickOf(step)];
    const isArgument = step < frame.body;
    // A declaration's value is the solver's whim, not an address that the program took.
    if (!isArgument && execution.isDeclaration(step) && !path.isSliced) return;
    const sourceName = this.#byName.get(name)?.[0]?.baseName ?? name;
    const [owner, at] = isArgument && frame.parent ? [frame.parent, frame.start] : [frame, step];
    const own = this.parts.locals.named(sourceName, owner, at);
    if (!own?.variable) return;
    const { variable } = own;
    const instruction = tick >= 0 && path.frameAt(tick) === owner ? path.instructionAt(tick) : undefined;
    const isNamed =
      !instruction ||
      instruction.isOpaque ||
      instruction.doubt ||
      [...within(termsOf(instruction))].some((term) => names(term, variable));
    for (const [, ampersand, base, instance = '', selector] of execution.steps.value(step).matchAll(localReference)) {
      const takesAddress = isAggregate(own.type) || (ampersand && !selector);
      if (base !== name || !takesAddress) continue;
      const bound = getOrCreate(byInstance, instance, () => []);
      // One variable never has two instances of the same number.
      const isTaken = bound.some(({ object }) => object.variable === variable);
      if (isTaken || (!isNamed && (bound.length > 0 || instruction?.kind !== 'line'))) continue;
      bound.push({ object: own, since: step });
      if (!escapes.has(own)) escapes.set(own, step);
    }
  }

  #settle(pointers: Pointer[], place: Place, step: number): Value {
    const name = pointers[0]?.object?.variable?.baseName;
    const sources = this.replay(place, step) ?? [];
    const matching = pointers.filter(({ object }) =>
      sources.some((source) => source.kind === 'pointer' && source.object === object),
    );
    const pointer = sources.some(({ kind }) => kind === 'unknown') ? undefined : only(matching);
    return pointer ?? unknown(`the trace does not tell which of the variables named ${name} it points to`);
  }
}
