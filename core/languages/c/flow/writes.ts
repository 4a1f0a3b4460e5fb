import { countBelow } from '../../../model/collections';
import { isPlainScalar } from '../../../trace/memory/definitions';
import { wholeOf } from '../../../trace/memory/objects';
import { partOf, type Place } from '../../../trace/values';
import type { CTrace } from '../trace';

/** Where a step writes, and which steps make up one assignment. */
export class Writes {
  constructor(private readonly trace: CTrace) {}

  placeOf(step: number): Place | undefined {
    const { execution, objects, memory } = this.trace;
    const [variable, frame] = [execution.variableAt(step), execution.frameAt(step)];
    if (!variable) return undefined;
    const own = variable.owner === frame.callee.identifier ? objects.of(variable, frame, step + 1) : undefined;
    if (own && isPlainScalar(this.trace, own)) return wholeOf(own);
    const instances =
      variable.storage === 'local' && (variable.owner !== frame.callee.identifier || this.trace.isReentered(variable))
        ? objects.liveInstances(variable, step)
        : [objects.of(variable, frame, step + 1)];
    for (const object of instances) {
      const slot = object && memory.writesTo(object).writtenBy(step).at(-1);
      if (slot) return partOf(wholeOf(object), slot.type, slot.offset);
    }
    return undefined;
  }

  endOf(step: number): number {
    let end = step + 1;
    while (this.continues(end)) end++;
    return end;
  }

  startOf(step: number): number {
    let start = step;
    while (this.continues(start)) start--;
    return start;
  }

  /** Whether a step goes on with the assignment of the one before it, to another part. */
  continues(step: number): boolean {
    const { steps, execution } = this.trace;
    const variable = step < steps.length ? execution.variableAt(step) : undefined;
    if (!variable || variable !== execution.variableAt(step - 1) || steps.site(step - 1).hidden) return false;
    const { writes } = variable;
    const line = steps.site(step).location?.line;
    if (line !== steps.site(step - 1).location?.line || !/[.[]/.test(steps.target(step))) return false;
    // Two assignments on one line may follow each other too.
    const count =
      this.trace.sources.statementsAt(steps.site(step).location)?.flatMap(({ assignments }) => assignments).length ?? 0;
    return (
      count < 2 || (execution.isDeclaration(writes[countBelow(writes, step) - 2] ?? -1) && steps.site(step - 2).hidden)
    );
  }
}
