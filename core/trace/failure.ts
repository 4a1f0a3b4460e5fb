import { nameOf, wholeOf } from './memory/objects';
import type { Trace } from './trace';

/** The failed property's description, with CBMC's own bookkeeping put into the program's terms. */
export function describeFailure(trace: Trace, description: string): string {
  // Kani names the temporary that a contract's check is about, and the source names the place.
  const [target, other] = trace.timeline.failure.line.statements?.flatMap(({ assignments }) => assignments) ?? [];
  if (target && !other)
    description = description.replace(/(?<=^Check that )\S*\bvar_\d+\S*(?= is assignable$)/, () => target.target);
  const tracked = trace.execution.variables.get('__CPROVER_memory_leak');
  if (!tracked || !description.includes('__CPROVER_memory_leak')) return description;
  const pointer = trace.memory.read(wholeOf(trace.objects.global(tracked)), trace.steps.length);
  const leaked = pointer.kind === 'pointer' && pointer.object;
  return leaked ? `${description.replace(/ in __CPROVER_memory_leak.*/, '')}: ${nameOf(leaked, trace)}` : description;
}
