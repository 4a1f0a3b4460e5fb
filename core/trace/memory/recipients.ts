import { countBelow } from '../../model/collections';
import type { Variable } from '../execution';
import type { CTrace } from '../../languages/c/trace';
import { type MemoryObject, parametersOf } from './objects';
import { unplaced } from '../../model/steps';
import { assignedPlaces } from '../../languages/c/statement';

/** Which instances of a variable a step may write. */
export function recipientsOf(trace: CTrace, object: MemoryObject, step: number): MemoryObject[] | undefined {
  const { execution, steps, objects, pointers } = trace;
  const { variable } = object;
  const frame = execution.frameAt(step);
  // A spawn sets up the new thread's copy in hidden steps of the old thread.
  if (object.thread !== undefined) {
    const isInitial = frame.callee.identifier === '__CPROVER_initialize';
    return isInitial || (frame.thread === object.thread && !steps.site(step).hidden) ? undefined : [];
  }
  if (!variable || !object.frame) return undefined;
  if (execution.isDeclaration(step)) return [];
  if (steps.target(step) === unplaced) return objects.liveInstances(variable, step);
  if (!pointers.mayBeTarget(variable)) return frame === object.frame ? undefined : [];
  if (!trace.isReentered(variable)) return undefined;

  const own = frame.callee.identifier === variable.owner ? objects.of(variable, frame, step) : undefined;
  if (own && step < frame.body) return [own];
  const settled = bySource(trace, variable, step) ?? byLibraryConvention(trace, variable, step);
  if (settled) return [settled];
  const live = objects.liveInstances(variable, step);
  return live.length > 1 ? live.filter((instance) => instance === own || pointers.hasEscaped(instance, step)) : live;
}

/** Finds out by evaluating the targets of the assignments on the step's line. */
function bySource(trace: CTrace, variable: Variable, step: number): MemoryObject | undefined {
  const hit = assignedPlaces(trace, step)?.filter(({ place }) => place.object.variable === variable) ?? [];
  const targets = hit.map(({ place }) => place.object);
  if (new Set(targets).size < 2 && !trace.mayHideNames(step)) return targets[0];

  // With as many writes as assignments, each ran once and in order.
  const { frame, start } = trace.momentAt(step);
  const end = (start && trace.timeline.nextInFrame(start)?.step) ?? frame.end;
  const writes = variable.writes
    .slice(countBelow(variable.writes, start?.step ?? step), countBelow(variable.writes, end))
    .filter((write) => trace.execution.frameAt(write) === frame && !trace.steps.site(write).hidden);
  return writes.length === targets.length ? targets[writes.indexOf(step)] : undefined;
}

/** `memcpy`, `memset`, `strcpy` and their kin write through their first argument. */
function byLibraryConvention(trace: CTrace, variable: Variable, step: number): MemoryObject | undefined {
  const frame = trace.execution.frameAt(step);
  if (!trace.language.isLibrary(frame.callee) || !/(mem|str)n?(cpy|move|set|cat)/.test(frame.callee.identifier))
    return undefined;
  const [destination] = parametersOf(trace, frame);
  const pointer = destination && trace.memory.load(destination, step);
  return pointer?.kind === 'pointer' && pointer.object?.variable === variable ? pointer.object : undefined;
}
