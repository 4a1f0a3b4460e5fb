// A failure in the C library's model, or in a project's stub of it, is told by the user's call.
import { isPlace } from '../../../program/terms';
import type { Pointer } from '../../../trace/values';
import { beyond, code, counted, type Diagnosis, type Fact, prose, say, stated } from '../../diagnosis';
import { isWritten } from './access';
import { subjectsOf } from './described';
import { factOf, operandFacts } from './operands';
import { inUsersWords } from './quoting';
import { type Fault, faultByMessage, type Handle, handleOf, lossOf, regionFault, roomOf, sizeOf } from './regions';
import { instructionOf, numberOf, type Scene } from './scene';
import type { Finding, LibraryCall } from './calls';
import { release } from './heap';

/** The ranges that functions touch: which arguments are the pointer and the size, and what their checks say. */
const regions = [
  { names: /^mem(cpy|move|set)$/, verb: 'writes', pointer: 0, size: 2, said: /destination region writeable/ },
  { names: /^mem(cpy|move|cmp)$/, verb: 'reads', pointer: 1, size: 2, said: /(source region|region 2) readable/ },
  { names: /^memcmp$/, verb: 'reads', pointer: 0, size: 2, said: /region 1 readable/ },
  { names: /^fgets$/, verb: 'writes', pointer: 0, size: 1, said: /^fgets buffer writable/ },
];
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
