// What is known to keep a native run from showing a failure, before anything is built.
import type { Trace } from '../../languages/inspector';
import { largestRealObject } from '../../model/native-test';
import type { Property } from '../../model/property';
import { UserError } from '../../model/user-error';
import { CSources } from '../../program/c-sources';
import { ExactProgram } from '../../program/exact/program';
import { isCheckedBody, isLibrary } from '../../program/names';
import { signOf } from './signs';

export function refuse(reason: string): never {
  throw new UserError(`This failure cannot be replayed natively: ${reason}. Debug its counterexample instead.`);
}

export function checkReplayable(trace: Trace, property: Property): CSources {
  const { sources, path, execution, program, objects } = trace;
  if (!(sources instanceof CSources) || sources.isCpp) return refuse('only harnesses in C can be built natively');
  if (property.kind === 'unwinding') refuse('it is about an unwinding bound, which a native run does not have');
  if (property.id.includes('.no-body.')) refuse('it is about a function that has no body');
  if (!signOf(property)) refuse(`no sanitizer makes CBMC's check "${property.description}", and neither does the test`);
  if (path.isSliced) refuse('its trace is sliced, and so lacks inputs');
  if (execution.threads.size > 1) refuse('it uses threads');
  const { pointerBits, int, bigEndian } = program.model;
  if (pointerBits !== 64n || int.bits !== 32n || program.model.withSuffix('l').bits !== 64n || bigEndian)
    refuse('it was verified for a machine whose types have other widths, or another order of bytes, than this one');
  if (
    !(program instanceof ExactProgram) &&
    execution.frames.some(({ callee }) => /^__CPROVER_contracts/.test(callee.identifier))
  )
    refuse('it uses contracts, and its results do not tell which were applied. Run the proof with Proofscope');
  const lost = sources.files.find(({ state }) => state === 'missing' || state === 'changed');
  if (lost) refuse(`${lost.path} is missing, or has changed since it was verified`);
  for (const variable of execution.variables.values()) {
    // CBMC's models of `memcpy` and its like copy through an array.
    const own = variable.declarations.filter(
      (step) => !variable.isAuxiliary && !isLibrary(execution.frameAt(step).callee),
    );
    const size = own.map((step) => objects.local(variable, step).type.bits / 8n).find((one) => one > largestRealObject);
    if (size) refuse(`the variable ${variable.baseName} has ${size} bytes, which is too large for a stack`);
  }
  if (signOf(property)?.check === 'assigns' && isOfLoop(trace))
    refuse(
      "it breaks a loop's assigns clause, which only tells the proof what to forget, and which a native run does not need",
    );
  return sources;
}

/** With `--dfcc`, the last call of the library's is given the set of what may be written. Without, only a function is wrapped. */
function isOfLoop({ execution, objects, memory }: Trace): boolean {
  const call = execution.frames.findLast(({ callee }) =>
    callee.identifier.startsWith('__CPROVER_contracts_write_set_check'),
  );
  if (!call) return !execution.frames.some(({ callee }) => isCheckedBody(callee));
  const [set] = objects.parametersOf(call).map((place) => memory.read(place, call.body));
  return set?.kind === 'pointer' && !!set.object?.variable?.baseName.includes('loop');
}
