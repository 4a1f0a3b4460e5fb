// The checks of reads and writes.
import type { Term } from '../../../program/program';
import { addressOf, isPlace, typeOf, unconverted } from '../../../program/terms';
import { asProse, beyond, code, counted, type Diagnosis, type Fact, prose, say } from '../../diagnosis';
import { diagnoseIndirectCall } from './control';
import { readable, subjectsOf } from './described';
import { factOf, operandFacts } from './operands';
import { originOf } from './origins';
import { baseOf, excessOf, type Fault, faultByMessage, handleOf, lossOf, offsetsIn, roomOf, sizeOf } from './regions';
import { guardedBy, instructionOf, numberOf, type Scene } from './scene';

type Found = Fault & Pick<Diagnosis, 'settled'>;

const isAccess = (term: Term): boolean => (isPlace(term) && term.kind !== 'symbol') || term.kind === 'member';
const wholeOf = (place: Term): Term | undefined =>
  place.kind === 'field' || place.kind === 'index' || place.kind === 'view' || place.kind === 'member'
    ? unconverted(place.base)
    : undefined;

/** A place and those that it is part of, the outermost first. */
function chainOf(place: Term): Term[] {
  const whole = wholeOf(place);
  return whole ? [...chainOf(whole), place] : [place];
}

export function diagnoseAccess(scene: Scene, message: string, text: string): Diagnosis {
  const { when } = scene;
  const subjects = subjectsOf(scene, text, isAccess);
  const [faulty] = subjects.flatMap((term) =>
    [accessFault(scene, term) ?? []].flat().map((fault) => ({ term, fault })),
  );
  const subject = faulty?.term ?? subjects[0];
  // CBMC spells a function pointer that is followed without the star.
  const callee =
    subject?.kind === 'unary' ? subject.operand : scene.termOf(text, scene.execution.frameAt(when.step), when.step);
  const type = callee && typeOf(callee);
  if (callee && type?.kind === 'pointer' && type.target().name === 'function')
    return diagnoseIndirectCall(scene, callee);
  const told = faultByMessage(message);
  const fault: Found = faulty?.fault ?? {
    ...told,
    facts: subject ? operandFacts(scene, [addressOf(subject)], when) : [],
  };
  const quoted = subject ? scene.quote(subject, when) : readable(text);
  return {
    ...fault,
    claims: [say`${code(quoted)} ${isWritten(scene, subject, quoted) ? 'writes' : 'reads'} ${fault.where}`],
    reads: subject && { terms: [addressOf(subject)], when },
  };
}

export function isWritten(scene: Scene, place: Term | undefined, quoted = ''): boolean {
  const check = instructionOf(scene, scene.when);
  const { assignments = [] } = (check?.kind === 'check' ? guardedBy(check).at(-1) : check) ?? {};
  const tight = (text: string): string => text.replace(/[\s()]/g, '');
  return assignments.some(({ target }) =>
    target.kind === 'quoted'
      ? tight(target.access.text).replace(/\[.*\]|(\.\w+)+$/g, '') === tight(quoted).replace(/\[.*\]|(\.\w+)+$/g, '')
      : chainOf(unconverted(target)).some((part) => part === place || scene.nameOf(part, scene.when) === quoted),
  );
}

export function accessFault(scene: Scene, place: Term): Found | undefined {
  const { when, terms } = scene;
  const chain = chainOf(place);
  const [root] = chain;
  const address = root?.kind === 'unary' ? unconverted(root.operand) : undefined;
  const base = address && handleOf(scene, baseOf(scene, address, when) ?? address, when);
  const loss = base && lossOf(scene, base);
  const [excess] = loss ? [] : chain.flatMap((part) => (part.kind === 'index' && indexFault(scene, part)) || []);
  if (loss ?? excess) return loss ?? excess;
  const target = terms.evaluate(place, when);
  if (!address || base?.value.kind !== 'pointer' || target.kind !== 'place') return undefined;
  const [pointer, width] = [base.value, (target.type.bits + 7n) / 8n];
  const where = excessOf({ ...pointer, offset: target.offset }, width);
  const size = sizeOf(target.object);
  if (!where || size === undefined) return undefined;
  const stride = ((root && (typeOf(root) ?? terms.evaluate(root, when).type))?.bits ?? 0n) / 8n;
  const isArray = stride > 0n && size % stride === 0n && pointer.offset % (stride * 8n) === 0n;
  const indexes = offsetsIn(scene, address, base.term, when);
  const isIndexed = isArray && (indexes.length > 0 || chain.length === 1 || pointer.offset !== 0n);
  const start = root && terms.evaluate(root, when);
  const index = isIndexed && start?.kind === 'place' ? start.offset / 8n / stride : undefined;
  const isOut = index !== undefined && (index < 0n || index >= size / stride);
  const inner = chain.flatMap((part) => (part.kind === 'index' ? part.index : []));
  return {
    brief: 'out of bounds',
    where: isOut ? beyond(index, size / stride, stride === 1n ? 'byte' : 'element') : where,
    facts: [...indexFacts(scene, [...indexes, ...inner]), ...roomOf(scene, base.name, pointer, isOut ? stride : 1n)],
    settled: isOut ? settledBy(scene, indexes[0], size / stride) : undefined,
  };
}

function indexFault(scene: Scene, { base, index }: Term & { kind: 'index' }): Found | undefined {
  const { when, terms } = scene;
  const [{ type }, position] = [terms.evaluate(base, when), numberOf(scene, index, when)];
  // A last member of no length goes on to the end of its block.
  if (type?.kind !== 'array' || !type.length || position === undefined) return undefined;
  if (position >= 0n && position < type.length) return undefined;
  const unit = type.element.bits === 8n ? 'byte' : 'element';
  const size = prose(say`${code(scene.quote(base, when))} has ${counted(type.length, unit)}`);
  return {
    brief: 'out of bounds',
    where: beyond(position, type.length, unit),
    facts: [...indexFacts(scene, [index]), size],
    settled: settledBy(scene, index, type.length),
  };
}

const indexFacts = (scene: Scene, indexes: Term[]): Fact[] =>
  indexes.flatMap((index) => {
    const fact = factOf(scene, index, scene.when);
    return fact ? asProse(fact) : [];
  });

function settledBy(scene: Scene, index: Term | undefined, length: bigint): bigint | undefined {
  const origin =
    index && numberOf(scene, index, scene.when) === length && originOf(scene, unconverted(index), scene.when);
  return origin && (origin.value?.kind ?? 'choice') === 'choice' ? length : undefined;
}
