// A failure in the C library's model, or in a project's stub of it, is told by the user's call.
import type { Frame } from '../../../model/calls';
import { placeName } from '../../../model/location';
import { functionName, isContractLibrary, isLibrary } from '../../../program/names';
import type { Term } from '../../../program/program';
import { isPlace, primitive } from '../../../program/terms';
import type { When } from '../../../trace/terms';
import { type Pointer, wholeOf } from '../../../trace/values';
import { beyond, code, counted, type Diagnosis, type Fact, prose, say, stated, type Words } from '../../diagnosis';
import { isWritten } from './access';
import { subjectsOf } from './described';
import { factOf, objectName, operandFacts, variableName } from './operands';
import { inUsersWords } from './quoting';
import {
  type Fault,
  faultByMessage,
  type Handle,
  handleOf,
  lossOf,
  regionFault,
  roomOf,
  siteOf,
  sizeOf,
} from './regions';
import { callTimeOf, guardedBy, instructionOf, locationOf, numberOf, type Scene } from './scene';

export interface LibraryCall {
  name: string;
  args: Term[];
  when: When;
  text: Words;
}

type Finding = Pick<Diagnosis, 'brief' | 'facts'> & { says: Words | string };

const standard = /^(mem(cpy|set|move|cmp|chr)|str(n?(cpy|cat|len|(case)?cmp)|r?chr|dup)|bzero|free|(m|c|re)alloc)$/;
const nameOf = (identifier: string): string =>
  functionName({ identifier }).replace(/^__builtin_(?:__(\w+)_chk$)?|^__isoc\d+_/, '$1');

/** The ranges that functions touch: which arguments are the pointer and the size, and what their checks say. */
const regions = [
  { names: /^mem(cpy|move|set)$/, verb: 'writes', pointer: 0, size: 2, said: /destination region writeable/ },
  { names: /^mem(cpy|move|cmp)$/, verb: 'reads', pointer: 1, size: 2, said: /(source region|region 2) readable/ },
  { names: /^memcmp$/, verb: 'reads', pointer: 0, size: 2, said: /region 1 readable/ },
  { names: /^fgets$/, verb: 'writes', pointer: 0, size: 1, said: /^fgets buffer writable/ },
];
const preconditions =
  /region( \d)? (readable|writeable)$|src\/dst overlap$|^(double free|free (argument|called)|realloc argument|delete |fgets buffer|argument to \w*abs)/;

/** The user's call that a failure is within, or stands before. */
export function libraryCallAt(scene: Scene, description: string): LibraryCall | undefined {
  const { execution, when } = scene;
  let outermost: Frame | undefined;
  for (let frame = execution.frameAt(when.step); frame.parent?.parent; frame = frame.parent) {
    const isModel = isLibrary(frame.callee) && !isContractLibrary(frame.callee.identifier);
    const isStub = standard.test(nameOf(frame.callee.identifier)) && !description.startsWith('assertion');
    if (isModel ? !outermost || outermost.parent === frame : isStub) outermost = frame;
    else if (isModel || (outermost && !isLibrary(frame.callee))) break;
  }
  if (outermost) return callOf(scene, outermost);
  const check = instructionOf(scene, when);
  if (!check || !preconditions.test(description)) return undefined;
  const [call] = check.kind === 'check' ? (guardedBy(check).at(-1)?.calls ?? []) : [];
  if (call?.callee) return made(scene, nameOf(call.callee), call.args, when);
  const word = /^(?:double |argument to )?(\w+)/.exec(description)?.[1] ?? '';
  return callOnLine(scene, description.includes('region 2') ? 'memcmp' : word, execution.frameAt(when.step), when);
}

export function callOf(scene: Scene, frame: Frame): LibraryCall {
  const [when, name] = [callTimeOf(scene, frame), nameOf(frame.callee.identifier)];
  const { kind, calls = [] } = instructionOf(scene, when) ?? {};
  if (kind === 'call') return made(scene, name, calls[0]?.args ?? [], when);
  return (frame.parent && callOnLine(scene, name, frame.parent, when)) ?? { name, args: [], when, text: code(name) };
}

function callOnLine(scene: Scene, name: string, frame: Frame, when: When): LibraryCall | undefined {
  const calls = instructionOf(scene, when)?.line?.statements?.flatMap((statement) => statement.calls) ?? [];
  const [own, other] = calls.filter(({ callee }) => callee === name);
  const args = own && !other ? own.args.map((text) => scene.termOf(text, frame, when.step)) : [undefined];
  if (!own || !args.every((one) => !!one)) return undefined;
  return { name, args, when, text: code(`${name}(${own.args.join(', ')})`) };
}

function made(scene: Scene, name: string, given: Term[], when: When): LibraryCall {
  const args = given.filter((one) => one.kind !== 'symbol' || !one.symbol.baseName.includes('write_set'));
  const text =
    name.startsWith('__delete') && args[0]
      ? `delete ${scene.quote(args[0], when)}`
      : scene.quote(primitive(`call ${name}`, ...args), when);
  return { name, args, when, text: code(text === '…' ? `${inUsersWords(name)}(…)` : text) };
}

export function diagnoseCall(scene: Scene, call: LibraryCall, message: string, subject: string): Diagnosis {
  const { brief, says, facts } = findingOf(scene, call, message, subject) ?? {
    brief: 'precondition fails',
    says: say`fails the library's check "${code(inUsersWords(message))}"`,
    facts: numbersOf(scene, call),
  };
  return {
    brief,
    claims: [say`${call.text} ${says}`, say`${code(inUsersWords(call.name))} ${says}`],
    facts,
    reads: { terms: call.args, when: call.when },
  };
}

const numbersOf = (scene: Scene, { args, when }: LibraryCall): Fact[] =>
  operandFacts(
    scene,
    args.filter((one) => scene.terms.load(one, when).kind !== 'pointer'),
    when,
  );

function findingOf(scene: Scene, call: LibraryCall, message: string, subject: string): Finding | undefined {
  const { args, when } = call;
  const handleAt = (index: number): Handle | undefined => args[index] && handleOf(scene, args[index], when);
  const sizeAt = (index: number): Fact[] => {
    const { name, value } = (args[index] && factOf(scene, args[index], when)) ?? {};
    return name && value ? [stated(name, value)] : [];
  };
  const isStray = /^(dereference failure|array|pointer )/.test(message);
  for (const { names, verb, pointer, size, said } of regions) {
    const isSaid = said.test(message);
    if (!isSaid && !(isStray && names.test(call.name))) continue;
    const [handle, bytes] = [handleAt(pointer), args[size] && numberOf(scene, args[size], when)];
    const fault = (handle && regionFault(scene, handle, bytes)) ?? (isSaid && faultByMessage(message));
    if (!fault) continue;
    const { brief, where, facts } = fault;
    const isOut = brief === 'out of bounds';
    return {
      brief,
      says: `${verb} ${where}`,
      facts: isOut ? [...facts.slice(0, -1), ...sizeAt(size), ...facts.slice(-1)] : facts,
    };
  }
  if (message.endsWith('src/dst overlap')) return overlap(handleAt(0), handleAt(1), sizeAt(2));
  if (/^(double (free|delete)|free |realloc argument|delete )/.test(message))
    return release(scene, handleAt(0), message);
  const numbers = numbersOf(scene, call);
  if (/^argument to \w*abs/.test(message))
    return { brief: 'overflow', says: 'overflows, as the least number has no opposite', facts: numbers };
  if (message.startsWith('max allocation size'))
    return { brief: 'allocation too large', says: 'asks for more than an object can have', facts: numbers };
  if (message.startsWith('max allocation may fail'))
    return { brief: 'allocation fails', says: 'may fail', facts: numbers };
  if (message.includes('unwinding assertion'))
    return { brief: 'bound too low', says: 'needs more rounds than the unwinding bound allows', facts: numbers };
  if (isStray) return stray(scene, call, message, subject);
  if (message.startsWith('arithmetic overflow')) return { brief: 'overflow', says: 'overflows', facts: numbers };
  return undefined;
}

function overlap(to: Handle | undefined, from: Handle | undefined, facts: Fact[]): Finding {
  const finding = { brief: 'ranges overlap', says: 'copies between ranges that overlap', facts };
  if (to?.value.kind !== 'pointer' || from?.value.kind !== 'pointer') return finding;
  const [a, b, apart] = [code(to.name), code(from.name), (to.value.offset - from.value.offset) / 8n];
  if (!to.value.object && !from.value.object)
    return {
      brief: 'null pointer',
      says: 'copies through null pointers',
      facts: [prose(say`${a} is NULL`), prose(say`${b} is NULL`)],
    };
  if (to.value.object !== from.value.object) return finding;
  const distance =
    apart === 0n ? 'the same as' : `${counted(apart < 0n ? -apart : apart, 'byte')} ${apart < 0n ? 'before' : 'after'}`;
  return { ...finding, facts: [...facts, prose(say`${a} is ${distance} ${b}`)] };
}

function release(scene: Scene, handle: Handle | undefined, message: string): Finding {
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

/** An access of the library's own, through one of the user's pointers. */
function stray(scene: Scene, { args, when }: LibraryCall, message: string, text: string): Finding {
  const [place] = subjectsOf(scene, text, (term) => isPlace(term) && term.kind !== 'symbol');
  const target = place && scene.terms.evaluate(place, scene.when);
  const isKnown = place && instructionOf(scene, scene.when)?.kind === 'check';
  const verb = !isKnown ? 'reads or writes' : isWritten(scene, place) ? 'writes' : 'reads';
  const handles = args.map((one) => handleOf(scene, one, when)).filter(({ value }) => value.type?.kind === 'pointer');
  const isOwner = (handle: Handle): handle is Handle & { value: Pointer } =>
    handle.value.kind === 'pointer' && target?.kind === 'place' && handle.value.object === target.object;
  const owner = handles.find(isOwner);
  const size = target?.kind === 'place' ? sizeOf(target.object) : undefined;
  const [loss] = (owner ? [owner] : handles).flatMap((handle) => lossOf(scene, handle) ?? []);
  const at = target?.kind === 'place' ? target.offset / 8n : 0n;
  const isOut = owner && size !== undefined && (at < 0n || at >= size);
  const { brief, where, facts }: Fault =
    loss ??
    (isOut
      ? { brief: 'out of bounds', where: beyond(at, size, 'byte'), facts: roomOf(scene, owner.name, owner.value) }
      : faultByMessage(message));
  return { brief, says: `${verb} ${where}`, facts };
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
