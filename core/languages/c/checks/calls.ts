// Finds the user's call that a failure in the C library's model, or in a project's stub of it, belongs to.
import type { Frame } from '../../../model/calls';
import { functionName, isContractLibrary, isLibrary } from '../../../program/names';
import type { Term } from '../../../program/program';
import { primitive } from '../../../program/terms';
import type { When } from '../../../trace/terms';
import { code, type Diagnosis, type Words } from '../../diagnosis';
import { inUsersWords } from './quoting';
import { callTimeOf, guardedBy, instructionOf, type Scene } from './scene';

export interface LibraryCall {
  name: string;
  args: Term[];
  when: When;
  text: Words;
}

/** What a call does wrong. */
export type Finding = Pick<Diagnosis, 'brief' | 'facts'> & { says: Words | string };

const standard = /^(mem(cpy|set|move|cmp|chr)|str(n?(cpy|cat|len|(case)?cmp)|r?chr|dup)|bzero|free|(m|c|re)alloc)$/;
const nameOf = (identifier: string): string =>
  functionName({ identifier }).replace(/^__builtin_(?:__(\w+)_chk$)?|^__isoc\d+_/, '$1');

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
  const guarded = check?.kind === 'check' ? guardedBy(check).at(-1) : undefined;
  const [call] = guarded?.calls ?? [];
  // CBMC moves a precondition to each call, and with it the checks of its own pointers.
  const isMoved = standard.test(nameOf(call?.callee ?? '')) && check?.location?.file !== guarded?.location?.file;
  if (!check || !(isMoved || preconditions.test(description))) return undefined;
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
