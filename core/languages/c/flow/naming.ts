import { countBelow } from '../../../model/collections';
import type { Location } from '../../../model/location';
import { isCall } from '../../../source/effects';
import type { Frame } from '../../../trace/execution';
import type { Input } from '../../../explain/flow';
import type { Stop } from '../../../trace/timeline';
import type { CTrace } from '../trace';
import type { CFlow } from './flow';

/** Gives inputs the names and places that the source has for them. */
export class Naming {
  constructor(
    private readonly trace: CTrace,
    private readonly flow: CFlow,
  ) {}

  /** Names an input after the variable that it goes into, also out of the functions that only pass it on. */
  followed(input: Input): Input {
    const { execution, visits, steps } = this.trace;
    let { name, location } = input;
    let [known, from] = [input.first, input.step];
    const isUnnamed = (): boolean => name.endsWith('()');
    const frameOf = (step: number): Frame | undefined => visits.of(step)?.frame;
    for (let hops = 0; hops < 8; hops++) {
      const [visit, frame] = [visits.of(known), frameOf(known)];
      const result = frame && frame.end < Infinity ? execution.resultOf(frame.callee) : undefined;
      const returning = result?.writes[countBelow(result.writes, frame?.end ?? 0) - 1];
      const end = isUnnamed() && visit ? visits.endOf(visit) : from;
      let next = Array.from({ length: Math.max(0, Math.min(end - from, 500)) }, (_, index) => from + index).find(
        (step) => this.#takes(step, known, input),
      );
      if (next === undefined && returning !== undefined && returning >= from && this.#takes(returning, known, input))
        next = returning;
      if (next === undefined && execution.variableAt(known) === result) next = known;
      if (next === undefined) break;
      const isResult = execution.variableAt(next) === result;
      const [giving] = this.flow.givings.of(next, visits.of(next) as Stop) ?? [];
      const copy = giving?.value.copy;
      if (isResult && frame) [name, known, from] = [`${name.replace(/\(\)$/, '')}()`, next, frame.end + 1];
      else {
        const destination = next < execution.frameAt(next).body ? undefined : isCall(copy) && copy.destination;
        name = destination
          ? this.withIndexes(destination, next)
          : steps.target(next).replace(/.*\$\$|(?<=\d)u?l+\b/g, '');
        [known, from, location] = [next, this.flow.settledAt(next), this.locationOf(next) ?? location];
      }
      if (isResult && frame) known = frame.start;
    }
    return { ...input, name: isUnnamed() && !input.name.endsWith('()') ? input.name : name, location };
  }

  /** Whether a write of the user's is a plain copy of what an earlier step, or the call that it begins, has given. */
  #takes(step: number, earlier: number, input: Input): boolean {
    const { execution, steps, visits, language, timeline } = this.trace;
    const [variable, visit] = [steps.site(step).hidden ? undefined : execution.variableAt(step), visits.of(step)];
    const isResult = variable === execution.resultOf(execution.frameAt(step).callee);
    if (
      !variable ||
      !visit ||
      !timeline.isShown(execution.frameAt(step)) ||
      (!isResult && variable.storage !== 'heap' && !language.variableName(variable))
    )
      return false;
    if (variable.baseName.startsWith('return_value_')) return false;
    const [giving, other] = this.flow.givings.of(step, visit) ?? [];
    const copy = other ? undefined : giving?.value.copy;
    if (!isCall(copy))
      return (
        isResult &&
        !!copy &&
        copy.text === input.name &&
        execution.variableAt(earlier)?.writes.at(countBelow(execution.variableAt(earlier)?.writes ?? [], step) - 1) ===
          input.last
      );
    const reading = { visit, step };
    return (
      this.flow.reader.resultsOf(copy, reading).some((run) => run.includes(earlier)) ||
      this.flow.reader.framesOf(copy, reading).some(({ start, end }) => start <= earlier && earlier <= end)
    );
  }

  withIndexes(text: string, step: number): string {
    return text.replace(/\[([^[\]]+)\]/g, (whole, index: string) => {
      const value = this.trace.attempt(() => this.trace.evaluate(`(${index}) + 0`, this.trace.momentAt(step)));
      return value?.kind === 'integer' ? `[${value.value}]` : whole;
    });
  }

  locationOf(step: number): Location | undefined {
    const { location } = this.trace.steps.site(step);
    return location && { file: this.trace.sources.fileOf(location).path, line: location.line };
  }
}
