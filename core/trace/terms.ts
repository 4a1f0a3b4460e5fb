import type { Frame } from '../model/calls';
import { countBelow } from '../model/collections';
import { functionName } from '../program/names';
import type { Call, Term, TermOf } from '../program/program';
import { arrayType } from '../program/types';
import { attempt, Evaluator, type Store } from './evaluator';
import type { Execution } from './execution';
import type { Memory } from './memory/memory';
import type { Objects } from './memory/objects';
import type { Path } from './path';
import { partOf, type Place, unknown, type Value, wholeOf } from './values';

/** When a term is read: in a tick, before a step. */
export interface When {
  tick: number;
  step: number;
}

/** Resolves source text in a frame, as it is before a step. */
export type Quoting = (text: string, frame: Frame, when: When) => Value | undefined;

const notKnown = unknown('the program does not tell');

/** Gives the terms of a program their values in a trace. */
export class Terms {
  readonly #store: Store;
  /** In `*p += 1`, the target is asked for twice in a row. */
  #last: (When & { term: Term; value: Value }) | undefined;

  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly parts: { objects: Objects; memory: Memory; store: Store },
    private readonly quoted: Quoting,
  ) {
    // The program goes on reading what is freed or dead.
    const load: Store['load'] = (place, step) =>
      place.type.kind === 'record' || place.type.kind === 'array' ? place : parts.memory.read(place, step);
    this.#store = { ...parts.store, load };
  }

  /** A place stays one. */
  evaluate(term: Term, when: When): Value {
    if (term.kind === 'symbol') return this.#variable(term, when);
    const last = this.#last;
    if (last?.term === term && last.step === when.step && last.tick === when.tick) return last.value;
    const value = attempt(() => this.#evaluator(when).evaluate(term)) ?? notKnown;
    this.#last = { term, value, step: when.step, tick: when.tick };
    return value;
  }

  load(term: Term, when: When): Value {
    return attempt(() => this.#evaluator(when).load(term)) ?? notKnown;
  }

  read(place: Place, step: number): Value {
    return this.#store.load(place, step);
  }

  holds(term: Term, when: When): boolean | undefined {
    const holds = attempt(() => this.#evaluator(when).test(term));
    return typeof holds === 'boolean' ? holds : undefined;
  }

  /** The calls that a tick has finished by a step, and that may be the one that is meant. */
  framesOf(call: Call, { tick, step }: When): Frame[] {
    const { path, execution } = this;
    const made = execution.calls.madeBy(path.frameAt(tick), path.stepAt(tick), step).filter(({ end }) => end < step);
    const own = made.filter(({ callee }) => call.matches(callee));
    const namesakes = path.instructionAt(tick).calls.filter(({ callee }) => callee === call.callee);
    const index = namesakes.indexOf(call);
    // With as many calls as the line has, each is its own. Otherwise it may be any of the latest.
    return own.length === namesakes.length && index >= 0 ? own.slice(index, index + 1) : own.slice(-namesakes.length);
  }

  /** Where a call has left its result, if it has one. It is there before the step after its return. */
  resultOf(frame: Frame): Place | undefined {
    const variable = this.execution.resultOf(frame.callee);
    const last = variable?.writes[countBelow(variable.writes, frame.end) - 1] ?? -1;
    return variable && last > frame.start ? wholeOf(this.parts.objects.global(variable)) : undefined;
  }

  #evaluator(when: When): Evaluator {
    return new Evaluator(this.#store, when.step, {
      lookUp: () => undefined,
      term: (term, evaluator) => this.#term(term, evaluator, when),
    });
  }

  #term(term: Term, evaluator: Evaluator, when: When): Value {
    switch (term.kind) {
      case 'symbol':
        return this.#variable(term, when);
      case 'constant':
        return this.parts.memory.fromBits(term.bits, term.type);
      case 'function':
        return { kind: 'function', type: term.type, name: functionName(term) };
      case 'field': {
        const base = evaluator.evaluate(term.base);
        if (base.kind !== 'place') return notKnown;
        // A block that is larger than its struct has a longer last member than the program says.
        const own = base.type.kind === 'record' && !term.member.type.bits ? base.type.members.at(-1) : undefined;
        return partOf(base, own?.offset === term.member.offset ? own.type : term.member.type, term.member.offset);
      }
      case 'view': {
        const [base, offset] = [evaluator.evaluate(term.base), evaluator.load(term.offset)];
        return base.kind === 'place' && offset.kind === 'integer'
          ? partOf(base, term.type, offset.value * 8n)
          : notKnown;
      }
      case 'span':
        return this.#span(term, evaluator);
      case 'result': {
        const [frame, other] = this.framesOf(term.call, when);
        const isLatest = frame && !other && frame.end + 1 >= this.path.startOf(when.step) - 1;
        return (isLatest && this.resultOf(frame)) || notKnown;
      }
      case 'quoted':
        return (
          (!term.access.isUnstable && this.quoted(term.access.text, this.path.frameAt(when.tick), when)) || notKnown
        );
      case 'primitive':
        return this.#primitive(term, evaluator, when);
      default:
        return notKnown;
    }
  }

  #variable({ symbol }: TermOf<'symbol'>, { tick, step }: When): Value {
    const { execution, path } = this;
    const frame = tick < 0 ? execution.frameAt(0) : path.frameAt(tick);
    const object = this.parts.objects.of(execution.variableOf(symbol), frame, step + 1);
    return object ? wholeOf(object) : notKnown;
  }

  #span({ pointer, like }: TermOf<'span'>, evaluator: Evaluator): Value {
    const [start, other] = [evaluator.load(pointer), like && evaluator.evaluate(like)];
    if (start.kind !== 'pointer' || !start.object || (other && other.kind !== 'place')) return notKnown;
    const { object, offset } = start;
    const bits = other ? other.type.bits : object.type.bits - offset;
    if (offset === 0n && bits === object.type.bits) return wholeOf(object);
    return bits > 0n ? { kind: 'place', object, offset, type: arrayType(this.#store.model.char, bits / 8n) } : notKnown;
  }

  #primitive({ name, operands: [first] }: TermOf<'primitive'>, evaluator: Evaluator, when: When): Value {
    const { execution, parts } = this;
    const { model } = this.#store;
    if (name === 'allocate') {
      const made = execution.variableAt(when.step - 1);
      const type = model.pointerTo(() => model.char, 'void *');
      return made?.storage === 'heap'
        ? { kind: 'pointer', type, object: parts.objects.global(made), offset: 0n }
        : notKnown;
    }
    if (!first) return notKnown;
    if (name === 'copy') return evaluator.evaluate(first);
    const pointer = /^(object_start|pointer_object|pointer_offset|object_size)$/.test(name) && evaluator.load(first);
    if (!pointer || pointer.kind !== 'pointer') return notKnown;
    // The start of an object stands for its number, which only serves for comparisons.
    if (name === 'object_start' || name === 'pointer_object') return { ...pointer, offset: 0n };
    const bits = name === 'pointer_offset' ? pointer.offset : pointer.object?.type.exact && pointer.object.type.bits;
    return typeof bits === 'bigint'
      ? { kind: 'integer', type: model.size, value: BigInt.asUintN(Number(model.pointerBits), bits / 8n) }
      : notKnown;
  }
}
