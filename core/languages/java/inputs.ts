import { only } from '../../model/collections';
import type { Location } from '../../model/location';
import type { Frame } from '../../trace/execution';
import type { Input, Read } from '../../explain/flow';
import { parametersOf } from '../../trace/memory/objects';
import type { Place } from '../../trace/values';
import { callsOn, methodName, type Reader } from './reader';
import type { JavaTrace } from './trace';

/** What the solver chose: the harness's parameters, what those lead to, and the results of methods without a body. */
export class JavaInputs {
  constructor(
    private readonly trace: JavaTrace,
    private readonly reader: Reader,
  ) {}

  all(): Input[] {
    const { execution, normalised } = this.trace;
    const harness = this.#harness();
    const parameters = (harness ? parametersOf(this.trace, harness) : []).map((value): Input => {
      const { born, variable } = value.object;
      const [name, step] = [variable?.baseName ?? '', harness?.body ?? born];
      return { kind: 'parameter', name, value, step, location: this.#placeOf(born), first: born, last: born };
    });
    const stubs = execution.frames.filter(({ callee }) => normalised.stubs.has(callee.identifier));
    return [...parameters, ...stubs.flatMap((frame) => this.#ofStub(frame) ?? [])];
  }

  /** A field or an element that was made for the harness. */
  ifRead(step: number, { place, text }: Read): Input | undefined {
    const harness = this.#harness();
    const isMadeUp = harness && step < harness.start && !this.trace.execution.frameAt(step).parent;
    if (!isMadeUp || !text || place.object.variable?.storage !== 'heap') return undefined;
    const [name, location] = [withIndex(text, place), this.#placeOf(harness.start)];
    return { kind: 'heap', name, value: place, step: harness.start, location, first: step, last: step };
  }

  /** Initialisers of classes may run before it. */
  #harness(): Frame | undefined {
    const { frames } = this.trace.execution;
    return frames.findLast((frame) => frame.parent === frames[0] && this.trace.timeline.isShown(frame));
  }

  #ofStub(frame: Frame): Input | undefined {
    const { visits, language } = this.trace;
    const [result, visit, source] = [this.reader.resultOf(frame), visits.of(frame.start), methodName(frame)];
    if (!result || !visit) return undefined;
    const call = only(callsOn(visit.line).filter(({ callee }) => callee === source));
    return {
      kind: source.startsWith('nondet') ? 'nondeterministic' : 'no body',
      name: call?.destination ?? language.callText(frame.callee),
      value: result.place,
      step: result.step + 1,
      location: { file: visit.line.file.path, line: visit.line.number },
      first: frame.body,
      last: result.step,
      source,
    };
  }

  #placeOf(step: number): Location {
    const { location } = this.trace.steps.site(step);
    return location ? { file: this.trace.sources.fileOf(location).path, line: location.line } : { file: '', line: 0 };
  }
}

/** `xs[i]` becomes `xs[2]`. */
export function withIndex(text: string, { object, offset, type }: Place): string {
  return object.type.kind === 'array' ? text.replace(/\[[^[\]]*(\[.*\][^[\]]*)?\]$/s, `[${offset / type.bits}]`) : text;
}
