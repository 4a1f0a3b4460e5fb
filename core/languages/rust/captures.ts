import { only } from '../../model/collections';
import type { Binding } from '../../source/rust/bindings';
import type { Body } from '../../source/rust/outline';
import type { Frame } from '../../model/calls';
import type { Part } from '../../trace/language';
import type { Laid } from '../../trace/lay';
import type { Moment } from '../../trace/timeline';
import { isAlike } from '../../program/types';
import { partOf, type Place, unknown, type Value, wholeOf } from '../../trace/values';
import { membersOf } from './anatomy';
import { slotOf } from './language';
import type { Bodies } from './bodies';
import type { Inference } from './inference';
import type { Typing } from './typing';
import { bindingAt, type Variables } from './variables';

export interface CaptureParts extends Pick<Laid, 'execution' | 'timeline' | 'objects' | 'memory'> {
  bodies: Bodies;
  variables: Variables;
  typing: Typing;
  inference: Inference;
}

type Parts = CaptureParts & { bound: (binding: Binding, moment: Moment) => Value };

/** The variables from around a closure that it uses. A trace has them only by number, in no order that the source tells. */
export function capturesAt(parts: Parts, moment: Moment, wanted?: string): Omit<Part, 'path'>[] {
  const body = parts.bodies.codeOf(moment.frame)?.body;
  const { names = [], parent } = body?.closure ?? {};
  const isOwn = (name: string): boolean =>
    !!body?.bindings.some((binding) => binding.isParameter && binding.name === name);
  const captured = names.flatMap((name) => (body && !isOwn(name) && bindingAt(parent, name, body.range.from)) || []);
  return captured
    .filter(({ name }) => wanted === undefined || name === wanted)
    .flatMap((binding) =>
      body ? { name: binding.name, value: new Capture(parts, moment, body, binding).value(captured) } : [],
    );
}

class Capture {
  readonly #fields: Place[];

  constructor(
    private readonly parts: Parts,
    private readonly moment: Moment,
    private readonly closure: Body,
    private readonly binding: Binding,
  ) {
    const environment = this.#environment();
    this.#fields = environment
      ? membersOf(environment.type).map(({ type, offset }) => partOf(environment, type, offset))
      : [];
  }

  value(all: Binding[]): Value {
    return (
      this.#borrowed() ??
      this.#unchanged() ??
      this.#moved(all) ??
      unknown('the trace does not tell which capture it is')
    );
  }

  #environment(): Place | undefined {
    const { variables, objects, memory } = this.parts;
    const { frame, step } = this.moment;
    const variable = variables.localsOf(frame).find((local) => local.isParameter && slotOf(local) === 1);
    const object = variable && objects.of(variable, frame, step);
    const own = object && memory.load(wholeOf(object), step);
    if (own?.kind !== 'pointer') return own?.kind === 'place' ? own : undefined;
    const type = own.type.target().exact ? own.type.target() : own.offset === 0n ? own.object?.type : undefined;
    return own.object && type && { kind: 'place', object: own.object, offset: own.offset, type };
  }

  /** A field points into the variable itself. */
  #borrowed(): Value | undefined {
    const { memory, variables, typing, inference } = this.parts;
    for (const field of this.#fields.filter(({ type }) => type.kind === 'pointer')) {
      const pointer = memory.load(field, this.moment.step);
      const { variable, frame } = (pointer.kind === 'pointer' && pointer.object) || {};
      if (
        pointer.kind === 'pointer' &&
        pointer.object &&
        variable &&
        frame &&
        variables.of(this.binding, frame).includes(variable)
      )
        return typing.typed(wholeOf(pointer.object), inference.typeOfBinding(this.binding, frame));
    }
    return undefined;
  }

  /** It cannot have changed since it was captured, and the call that it belongs to is still under way. */
  #unchanged(): Value | undefined {
    const { timeline, bound } = this.parts;
    const { isMutable, isInLoop } = this.binding;
    const callers: Frame[] = [];
    for (let frame = this.moment.frame.parent; frame; frame = frame.parent) if (this.#owns(frame)) callers.push(frame);
    const frame = only(callers);
    if (!frame || isMutable || (isInLoop && this.closure.closure?.isMove)) return undefined;
    const { step } = this.moment;
    const value = bound(this.binding, timeline.momentAt(step, frame));
    // What was moved into the closure can still change there, if it is a cell.
    const isPlain = value.kind !== 'place' || value.type.kind !== 'record' || !this.closure.closure?.isMove;
    return value.kind !== 'unknown' && isPlain ? value : undefined;
  }

  /** No other capture has its layout. */
  #moved(all: Binding[]): Value | undefined {
    const { execution, variables, typing, inference } = this.parts;
    const frame = execution.frames.findLast((candidate) => candidate.start < this.moment.step && this.#owns(candidate));
    if (!frame || all.length !== this.#fields.length) return undefined;
    const layouts = all.map(
      (binding) => variables.of(binding, frame).map((variable) => variables.layoutOf(variable))[0],
    );
    const own = layouts[all.indexOf(this.binding)];
    if (!own || layouts.filter((other) => !other || isAlike(other, own)).length > 1) return undefined;
    if (own.kind === 'pointer' && !this.closure.closure?.isMove) return undefined;
    const field = only(this.#fields.filter(({ type }) => isAlike(type, own)));
    return field && typing.typed(field, inference.typeOfBinding(this.binding, frame));
  }

  #owns(frame: Frame): boolean {
    const { bodies } = this.parts;
    return bodies.hostOf(frame) === frame && !!bodies.codeOf(frame)?.body.bindings.includes(this.binding);
  }
}
