import { countBelow, getOrCreate, only } from '../../model/collections';
import type { Frame } from '../../model/calls';
import type { Variable } from '../../trace/execution';
import type { Laid } from '../../trace/lay';
import type { Pointers } from '../../trace/memory/memory';
import { piecesOf } from '../../trace/memory/pieces';
import { pointInto, rootOf, splitAddress, unnamedTarget, withoutCasts } from '../../trace/memory/recorded-address';
import type { Expression } from '../../model/expression';
import { unnamedAddress } from '../../model/steps';
import { isAlike, type PointerType, type Type } from '../../program/types';
import {
  type MemoryObject,
  partOf,
  type Place,
  type Pointer,
  unknown,
  type Unknown,
  type Value,
  wholeOf,
} from '../../trace/values';
import { scalarsOf, tagOf } from './anatomy';
import { ambiguity, Reach, type ReachParts } from './reach';
import { rust } from './language';

type Parts = ReachParts & Pick<Laid, 'recording' | 'objects' | 'store'>;

/** A local in a pointer's text: its base name, then its thread and instance numbers. */
const localReference = /([\w$]+)!\d+@(\d+)/g;
const deepestSearch = 60;

const lostTarget = 'the trace does not tell what it points to';

/** Whether a pointer that is not known is at least known not to be null. */
export const pointsSomewhere = ({ reason }: Unknown): boolean =>
  reason === lostTarget || reason.startsWith(ambiguity) || reason.startsWith('the trace has only the number');

/**
 * Turns the pointers of a trace into objects and offsets. `&x!0@2` does not say whose `x` it is, and
 * Rust's shadowing makes namesakes common. An address is first taken in the call that owns it, which
 * leaves few; of those, the statement must be able to reach the one that is meant.
 */
export class RustPointers implements Pointers {
  /** By `x!0@2`: the steps whose values have it. */
  readonly #mentions = new Map<string, number[]>();
  readonly #targetNames = new Set<string>();
  readonly #owners = new Map<string, { cursor: number; since: Map<MemoryObject, number> }>();
  readonly #settled = new Map<string, MemoryObject[]>();
  readonly #numbered = new Map<bigint, MemoryObject | undefined>();
  #globals: Map<string, MemoryObject['variable']> | undefined;
  /** Whether there are pointers whose targets the trace does not name. */
  readonly #losesTargets: boolean;
  #depth = 0;

  constructor(private readonly parts: Parts) {
    const { execution } = parts;
    const { steps } = execution;
    this.#losesTargets = steps.texts.includes(unnamedAddress);
    const referencesIn = steps.texts.map((text) =>
      text.includes('!') ? [...text.matchAll(localReference)] : undefined,
    );
    for (let step = 0; step < steps.length; step++) {
      const references = referencesIn[steps.valueIds.at(step)];
      if (!references || execution.variableAt(step)?.identifier.startsWith('__CPROVER_dead')) continue;
      // What a variable holds before it is given a value is the solver's whim.
      if (execution.isDeclaration(step) && step >= execution.frameAt(step).body) continue;
      for (const [reference, name = ''] of references) {
        getOrCreate(this.#mentions, reference, () => []).push(step);
        this.#targetNames.add(baseNameIn(name));
      }
    }
  }

  /** A heap block or a static, by its name in a value. CBMC writes `a.b::c` there as `a_b$$c`. */
  #globalNamed(name: string): MemoryObject | undefined {
    this.#globals ??= new Map(
      [...this.parts.execution.variables.values()]
        .filter(({ storage }) => storage !== 'local')
        .flatMap((variable) =>
          [variable.identifier.replace(/.*::(?=.)/, ''), variable.identifier].map(
            (own) => [cleaned(own), variable] as const,
          ),
        ),
    );
    const variable = this.#globals.get(cleaned(name));
    return variable && this.parts.objects.global(variable);
  }

  resolve(recorded: Expression, place: Place, step: number): Value {
    const type = place.type as PointerType;
    const plain = unnamedTarget(this, recorded, type);
    if (plain) return plain;
    const root = rootOf(withoutCasts(recorded));
    if (root.kind !== 'name') return unknown(root.kind === 'list' ? lostTarget : 'the trace does not give it');
    const global = this.#globalNamed(root.name);
    const candidates = global ? [global] : this.#candidates(root.name, recorded, type, step);
    const [pointer, other] = candidates.flatMap(
      (object) => pointInto(this.parts.store, object, recorded, type, step) ?? [],
    );
    if (pointer) return other ? unknown(`${ambiguity} ${root.name.replace(/!.*/, '')} it points to`) : pointer;
    const called = this.parts.execution.frames.find(({ callee }) => cleaned(callee.identifier) === cleaned(root.name));
    return called ? { kind: 'function', type, name: called.callee.displayName } : unknown(lostTarget);
  }

  fromAddress(address: bigint, type: PointerType): Value {
    const { number, offset } = splitAddress(address, this.parts.store.model);
    if (number === 0n) return { kind: 'pointer', type, offset: address * 8n };
    if (!this.#numbered.has(number)) this.#numbered.set(number, undefined).set(number, this.#objectNumbered(number));
    const object = this.#numbered.get(number);
    if (object && (offset === 0n || object.type.exact)) return { kind: 'pointer', type, object, offset };
    return unknown(`the trace has only the number 0x${address.toString(16)} for it`, type);
  }

  #mayBeTarget({ baseName }: Variable): boolean {
    return this.#losesTargets || this.#targetNames.has(baseName);
  }

  recipientsOf(object: MemoryObject, step: number): MemoryObject[] | undefined {
    const { execution, objects } = this.parts;
    const { variable } = object;
    if (!variable || !object.frame) return undefined;
    if (execution.isDeclaration(step)) return [];
    if (!execution.isReentered(variable)) return undefined;
    const frame = execution.frameAt(step);
    const own = frame.callee.identifier === variable.owner ? objects.of(variable, frame, step) : undefined;
    const live = objects.liveInstances(variable, step);
    const mayBeTarget = this.#mayBeTarget(variable);
    if (own && (step < frame.body || !rust.variableName(variable))) return [own];
    if (live.length < 2 || (own && !mayBeTarget)) return own ? [own] : live;

    const reach = this.#guarded(() => Reach.at(this.parts, step));
    const targets = reach?.isDirect ? reach.statements.flatMap(({ assignments }) => assignments) : undefined;
    if (own && targets?.length === 0) return [own];
    const roots = targets?.map(({ target }) => /\w+/.exec(target)?.[0] ?? '');
    const reached = this.#guarded(() => reach?.filter(live, step, roots));
    return reached?.length ? reached : own && reached ? [own] : live;
  }

  /**
   * What the data of a trait object is, which a trace writes as `&{  }`. It was made from a pointer
   * to its own type, and that is in the trace.
   */
  erasedTarget(data: Place, layout: Type, step: number): Pointer | undefined {
    const [{ memory }, { steps }] = [this.parts, this.parts.execution];
    const direct = memory.load(data, step);
    if (direct.kind === 'pointer') return direct;
    const [write] = memory.writesTo(data.object).latest(data.offset, data.type.bits, step);
    if (!write || write.slot.lost) return undefined;
    const isTyped = (at: number): boolean => {
      const site = steps.site(at);
      return site.kind === 'assignment' && site.type === `${layout.name} *` && !this.parts.execution.isDeclaration(at);
    };
    const origin = this.#originOf(write.step, isTyped);
    const sources = origin === undefined ? Array.from({ length: write.step }, (_, at) => at).filter(isTyped) : [origin];
    const type = this.parts.store.model.pointerTo(() => layout, `${layout.name} *`);
    const pointers = sources.map((at) =>
      this.resolve(this.parts.recording.valueAt(at).expression, { ...data, type }, at),
    );
    const targets = pointers.filter((pointer) => pointer.kind !== 'pointer' || pointer.object);
    const [first] = targets;
    const isSame = (other: Value): boolean =>
      other.kind === 'pointer' &&
      first?.kind === 'pointer' &&
      other.object === first.object &&
      other.offset === first.offset;
    return first?.kind === 'pointer' && targets.every(isSame) ? first : undefined;
  }

  /** Follows a trait object back through the temporaries of its statement, as long as there is only one way. */
  #originOf(step: number, isTyped: (step: number) => boolean): number | undefined {
    const [{ execution, variables }, { steps }] = [this.parts, this.parts.execution];
    const [variable, frame] = [execution.variableAt(step), execution.frameAt(step)];
    const holdsOne =
      variable && scalarsOf(variables.layoutOf(variable)).filter(({ type }) => type.kind === 'pointer').length === 2;
    let at = step - 1;
    while (at > frame.body && (steps.site(at).kind === 'location' || steps.target(at).endsWith('.vtable'))) at--;
    const source = execution.variableAt(at);
    const isNext = source && steps.site(at).location?.line === steps.site(step).location?.line && at >= frame.body;
    if (!holdsOne || !isNext || rust.variableName(source)) return undefined;
    return isTyped(at) ? at : steps.target(at).endsWith('.data') ? this.#originOf(at, isTyped) : undefined;
  }

  #candidates(reference: string, recorded: Expression, type: PointerType, step: number): MemoryObject[] {
    const all = this.#ownersOf(reference.replace(/#\d+$/, ''), step);
    // With no cast, CBMC vouches for the type.
    const isWhole = recorded.kind === 'unary' && recorded.operand.kind === 'name';
    const alike = all.filter((object) => !isWhole || mayBeSame(object.type, type.target()));
    const candidates = alike.length > 0 ? alike : all;
    if (candidates.length < 2) return candidates;
    const key = `${step} ${reference} ${type.name}`;
    const reached = this.#settled.get(key) ?? this.#guarded(() => Reach.at(this.parts, step)?.filter(candidates, step));
    if (reached?.length) this.#settled.set(key, reached);
    return reached?.length ? reached : candidates;
  }

  /** The locals of that name in the calls that have had the pointer by `step`. */
  #ownersOf(reference: string, step: number): MemoryObject[] {
    const { execution, variables, objects } = this.parts;
    const [spelled = '', instance] = reference.split(/!\d+@/);
    const name = baseNameIn(spelled);
    const owners = getOrCreate(this.#owners, reference, () => ({ cursor: 0, since: new Map<MemoryObject, number>() }));
    const mentions = this.#mentions.get(reference) ?? [];
    for (let at = mentions[owners.cursor]; at !== undefined && at <= step; at = mentions[owners.cursor]) {
      owners.cursor++;
      const running = execution.frameAt(at);
      const frame: Frame = (at < running.body && running.parent) || running;
      for (const variable of variables.localsOf(frame).filter(({ baseName }) => baseName === name)) {
        const object = objects.of(variable, frame, at);
        // The number also counts the calls on paths that were not taken, so it is never too low.
        if (!object || owners.since.has(object) || countBelow(variable.declarations, object.born) >= Number(instance))
          continue;
        const isSet = (variable.writes[countBelow(variable.writes, object.born + 1)] ?? Infinity) < at;
        if (variable.isParameter || isSet || object.type.bits === 0n) owners.since.set(object, at);
      }
    }
    return [...owners.since].flatMap(([object, since]) => (since <= step ? object : []));
  }

  /** A pointer that is stored among bytes is written as a number. The call that stores it has it in a local as well. */
  #objectNumbered(number: bigint): MemoryObject | undefined {
    const { store, execution, variables, objects, memory } = this.parts;
    const [{ steps }, { model }] = [execution, store];
    for (let step = 0; step < steps.length; step++) {
      const target = /\*\)\d{9}/.test(steps.value(step)) ? this.parts.recording.targetAt(step) : undefined;
      if (target?.kind !== 'extract') continue;
      const [stored, frame] = [store.resolve(target.type), execution.frameAt(step)];
      const holders = variables.localsOf(frame).flatMap((variable) => objects.of(variable, frame, step) ?? []);
      for (const piece of piecesOf(this.parts.recording.valueAt(step).expression, stored, 0n, 0n, stored.bits)) {
        const bare = withoutCasts(piece.value);
        const address = piece.type.kind === 'pointer' && bare.kind === 'integer' && splitAddress(bare.value, model);
        if (!address || address.number !== number) continue;
        const sources = holders
          .filter(({ type }) => type.bits === stored.bits && mayBeSame(type, stored))
          .map((holder) => memory.read(partOf(wholeOf(holder), piece.type, piece.offset), step));
        const object = only(
          sources.flatMap((one) => (one.kind === 'pointer' && one.offset === address.offset && one.object) || []),
        );
        if (object) return object;
      }
    }
    return undefined;
  }

  /** Settling one pointer reads earlier ones, which can go back a long way. */
  #guarded<T>(search: () => T): T | undefined {
    if (this.#depth > deepestSearch) return undefined;
    this.#depth++;
    try {
      return search();
    } finally {
      this.#depth--;
    }
  }
}

/** Where two variables in one value have the same base name, CBMC writes their whole identifiers. */
const baseNameIn = (spelled: string): string => spelled.replace(/.*\$\$/, '');
const cleaned = (name: string): string => name.replaceAll('::', '$$$$').replace(/[.-]/g, '_');

function mayBeSame(a: Type, b: Type): boolean {
  if (tagOf(a) && tagOf(b)) return tagOf(a) === tagOf(b);
  if (a.kind === 'record' || b.kind === 'record')
    return a.kind === 'opaque' || b.kind === 'opaque' || (a.kind === b.kind && a.bits === b.bits);
  return a.kind === 'array' ? isAlike(a, b) : a.name === b.name;
}
