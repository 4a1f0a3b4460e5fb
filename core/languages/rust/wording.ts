import type { Frame } from '../../model/calls';
import type { Term } from '../../program/program';
import type { Effects } from '../../source/effects';
import { attempt } from '../../trace/evaluator';
import type { Laid } from '../../trace/lay';
import type { When } from '../../trace/terms';
import type { Stop } from '../../trace/timeline';
import type { Place, Value } from '../../trace/values';
import type { Inspector, Named, Wording } from '../inspector';
import type { Definitions } from './definitions';
import type { RustDialect } from './dialect';
import type { Inference } from './inference';
import { rust, slotOf } from './language';
import type { Typing } from './typing';

interface Parts
  extends Pick<Laid, 'execution' | 'timeline' | 'givings' | 'heap'>, Pick<Inspector, 'evaluate' | 'present'> {
  dialect: Pick<RustDialect, 'effectsOf'>;
  definitions: Definitions;
  typing: Typing;
  inference: Inference;
}

/** `kani::any` and its kin, as the source or the trace names them. */
const choice =
  /^(kani::(\w+::)*)?(any(_where|_vec|_array|_slice_of_array(_mut)?|_raw\w*|_modifies)?|exact_vec|bounded_any)(::<.*)?$|Arbitrary>::any(_array)?(::<.*)?$/;

/** Speaks of writes and reads as the source does. An enum or a `Vec` makes sense only when its line is over. */
export class RustWording implements Wording {
  readonly choosesOnlyInCalls = true;

  constructor(private readonly parts: Parts) {}

  written({ object: { variable } }: Place, step: number): Named | undefined {
    const { execution, timeline } = this.parts;
    const [visit, frame] = [timeline.visitOf(step), execution.frameAt(step)];
    const first = step < frame.body ? timeline.firstIn(frame) : undefined;
    if (!variable || !visit || (execution.isDeclaration(step) && !first)) return undefined;
    const next = first ?? timeline.nextInFrame(visit) ?? visit;
    const settled = step < frame.body ? frame.body : timeline.endOf(visit);
    const [name, isOwn] = [rust.variableName(variable), variable.owner === next.frame.callee.identifier];
    const targets = first
      ? []
      : this.#effectsAt(visit).flatMap(({ assignments }) => assignments.map(({ target }) => target.text));
    for (const text of [...targets, ...(name && isOwn ? [name] : [])]) {
      const value = this.#evaluate(text, next, settled) ?? this.#evaluate(text, visit, settled);
      if (value?.kind === 'place' && value.object.variable === variable) return { name: text, value, step: settled };
    }
    return undefined;
  }

  read(term: Term, value: Place, { step }: When): Named | undefined {
    return term.kind === 'quoted' ? { name: term.access.text, value, step } : undefined;
  }

  returned(frame: Frame, place: Place): Value {
    const { typing, definitions, inference } = this.parts;
    const chosen = /::any(?:_where)?::<([^,]*?)(?:, .*)?>$/.exec(frame.callee.displayName)?.[1];
    const type = chosen && frame.parent && definitions.read(chosen, inference.contextOf(frame.parent));
    return typing.typed(place, type || inference.resultOf(frame));
  }

  choiceIn({ callee }: Frame): 'nondeterministic' | undefined {
    return choice.test(callee.displayName) ? 'nondeterministic' : undefined;
  }

  destinationOf(frame: Frame): Partial<Named> {
    const { timeline } = this.parts;
    const visit = timeline.visitOf(frame.start);
    if (!visit) return {};
    const [step, next] = [timeline.endOf(visit), timeline.nextInFrame(visit)];
    const frames = this.#choicesIn(visit.frame, visit.step, step);
    const calls = this.#effectsAt(visit).flatMap((effects) =>
      effects.calls.filter(({ callee }) => choice.test(callee) || callee.endsWith('::any')),
    );
    const name = calls.length === frames.length ? calls[frames.indexOf(frame)]?.destination : undefined;
    const value = name && next && this.#evaluate(name, next, step);
    return value && value.kind === 'place' ? { name, value, step } : { name: name ?? 'kani::any()' };
  }

  /** What has no name, as in a heap block, is told by its line. */
  describeWrite(step: number): string | undefined {
    const { execution, timeline, givings, heap, present } = this.parts;
    const [place, visit] = [givings.placeOf(step), timeline.visitOf(step)];
    const named = place && this.written(place, step);
    if (named) return `${named.name} = ${present(named.value, named).text}`;
    const { variable, frame } = place?.object ?? {};
    if (!place || !variable || !visit || execution.isDeclaration(step)) return undefined;
    const isResult = frame === visit.frame && slotOf(variable) === 0;
    const isUsers =
      heap.blockOf(place.object) || isResult || (rust.variableName(variable) && (!frame || timeline.isShown(frame)));
    return isUsers ? visit.line.file.outline?.lines[visit.line.number - 1]?.trim() : undefined;
  }

  /** Those that a call has made, by itself or through a library. */
  #choicesIn(frame: Frame, from: number, to: number): Frame[] {
    const { execution, timeline } = this.parts;
    return execution.calls
      .madeBy(frame, Math.max(from, frame.body), Math.min(to, frame.end))
      .flatMap((call) => (this.choiceIn(call) ? call : timeline.isShown(call) ? [] : this.#choicesIn(call, from, to)))
      .filter(({ end }) => end < Infinity);
  }

  #effectsAt({ line }: Stop): Effects[] {
    return line.statements?.flatMap((statement) => this.parts.dialect.effectsOf(statement) ?? []) ?? [];
  }

  #evaluate(text: string, stop: Stop, step: number): Value | undefined {
    return attempt(() => this.parts.evaluate(text, { ...this.parts.timeline.momentOf(stop), step }));
  }
}
