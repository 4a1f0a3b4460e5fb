// A block that is freed wrongly, or never.
import { placeName } from '../../../model/location';
import { isLibrary } from '../../../program/names';
import { wholeOf } from '../../../trace/values';
import { code, counted, type Diagnosis, type Fact, prose, say } from '../../diagnosis';
import { objectName, variableName } from './operands';
import { type Handle, lossOf, siteOf, sizeOf } from './regions';
import { locationOf, type Scene } from './scene';
import { callOf, type Finding } from './calls';

export function release(scene: Scene, handle: Handle | undefined, message: string): Finding {
  const invalid = (says: string, ...facts: Fact[]): Finding => ({ brief: 'invalid free', says, facts });
  const { object, offset = 0n } = handle?.value.kind === 'pointer' ? handle.value : {};
  const [name, earlier] = [
    code(handle?.name ?? ''),
    object && handle && scene.heap.releaseOf(object, handle.when.step),
  ];
  if (earlier || (!object && message.startsWith('double')))
    return {
      brief: 'double free',
      says: 'frees a block twice',
      facts: earlier ? [prose(say`${name} was freed ${siteOf(scene, earlier)}`)] : [],
    };
  if (/new\[\]|array object/.test(message)) return invalid('does not match the way in which the block was allocated');
  if (message.includes('stack-allocated')) return invalid('frees what alloca has put on the stack');
  if (object && !scene.heap.blockOf(object))
    return invalid(
      'frees what is not on the heap',
      ...(handle?.name.replace('&', '') === variableName(object)
        ? []
        : [prose(say`${name} points to ${objectName(scene, object)}`)]),
    );
  if (object && offset !== 0n)
    return invalid(
      'is not given the start of a block',
      prose(say`${name} is at byte ${offset / 8n} of ${objectName(scene, object)}`),
    );
  const loss = handle && lossOf(scene, handle);
  if (!loss && message.includes('offset zero')) return invalid('is not given the start of a block');
  if (!loss && message.includes('dynamic object')) return invalid('frees what is not on the heap');
  return invalid('frees an invalid pointer', ...(loss?.facts ?? []));
}

export function diagnoseLeak(scene: Scene): Diagnosis {
  const { execution, memory, objects, heap, when } = scene;
  const note = execution.variables.get('__CPROVER_memory_leak');
  const pointer = note && memory.read(wholeOf(objects.global(note)), when.step + 1);
  const object = pointer?.kind === 'pointer' ? pointer.object : undefined;
  const { allocator } = (object && heap.blockOf(object)) ?? {};
  if (!object || !allocator) return { brief: 'memory leak', claims: [['a block is never freed']], facts: [] };
  const [call, size, location] = [callOf(scene, allocator), sizeOf(object), locationOf(scene, allocator.start)];
  const place =
    location && isLibrary(allocator.callee) && !call.name.startsWith('__new')
      ? say`the block from ${call.text} at ${code(placeName(location))}`
      : objectName(scene, object);
  return {
    brief: 'memory leak',
    claims: [say`${place} is never freed`],
    facts: size === undefined ? [] : [prose(say`it has ${counted(size, 'byte')}`)],
    reads: { terms: call.args, when: call.when },
  };
}
