// What the solver chose for the clauses of contracts.
import type { Trace } from '../../languages/inspector';
import type { Frame } from '../../model/calls';
import { functionName, isCheckedBody, isFreshModel } from '../../program/names';
import type { MemoryObject } from '../../trace/values';
import type { Choice } from './choices';
import { argumentKey } from './rewrite/choices';
import type { Targets } from './targets';

const checkedBody = ({ execution }: Trace): Frame | undefined =>
  execution.frames.find(({ callee }) => isCheckedBody(callee));

/** The call, of a function whose contract is assumed, that a frame is or is below. */
function assumedAround(frame: Frame | undefined, assumed: readonly string[]): Frame | undefined {
  return (
    frame && (assumedAround(frame.parent, assumed) ?? (assumed.includes(frame.callee.identifier) ? frame : undefined))
  );
}

/** An object is made with what it holds once all clauses have had their say, and so with its pointers to the others. */
export function filledAt(trace: Trace, assumed: readonly string[], object: MemoryObject): number {
  const { heap, path, navigator, execution } = trace;
  const { allocator, born } = heap.blockOf(object) ?? {};
  if (!allocator || born === undefined) return navigator.entry.frame.body;
  const end = isFreshModel(allocator.callee)
    ? (assumedAround(allocator, assumed)?.end ?? checkedBody(trace)?.start)
    : undefined;
  return Math.min(Math.max(end ?? allocator.end, path.endOf(born)), execution.steps.length - 1);
}

/** @param bodiless those of the assumed functions that the build has no body for */
export function clauseChoicesOf(
  trace: Trace,
  assumed: readonly string[],
  bodiless: ReadonlySet<string>,
  targets: Targets,
): Choice[] {
  const { heap, objects, memory } = trace;
  const isReplayed = (frame: Frame | undefined): boolean => !frame || bodiless.has(functionName(frame.callee));
  const fresh = heap.blocks
    .filter(({ allocator }) => isFreshModel(allocator.callee) && isReplayed(assumedAround(allocator, assumed)))
    .map(({ variable, born }) => ({
      table: '__CPROVER_is_fresh()',
      step: born,
      item: targets.allocation(objects.global(variable)),
    }));
  const body = checkedBody(trace);
  const given = (body ? objects.parametersOf(body) : []).flatMap((place, index) => {
    const pointer = body && place.type.kind === 'pointer' ? memory.read(place, body.body) : undefined;
    const block = pointer?.kind === 'pointer' && pointer.object ? heap.blockOf(pointer.object) : undefined;
    if (!body || !isFreshModel(block?.allocator.callee)) return [];
    const item = targets.items.of(place, body.body, place.object.variable?.baseName ?? '');
    return { table: argumentKey(functionName(body.callee), index), step: body.start, item };
  });
  return [...fresh, ...given];
}
