import { type GotoInstruction, type GotoModel, locationIn, partOf, textOf, type Tree } from '../../formats/goto/model';
import { className } from '../../model/java-names';
import type { Location } from '../../model/location';
import { fromBytes } from '../../model/text';
import { nameOf, ownerOf } from './classes';

/** Whether a run may come to one of some words on a line of a file, as JBMC names it. */
export type MayReach = (location: Location, words: readonly string[]) => boolean;

export interface Call {
  caller: string;
  callee: string;
  location?: Location;
  /** Whether JBMC has the callee's bytecode, and that is more than a model's placeholder. */
  hasBody: boolean;
  /** For each argument, the receiver first, the narrowest classes that the caller knows it to be of. */
  argumentTypes(): string[][];
}

const plain = (identifier: string): string => fromBytes(identifier).replace(/^java::/, '');
const calleeOf = ({ kind, code }: GotoInstruction): string =>
  kind === 'call' && code.operands[1] ? textOf(code.operands[1], 'identifier') : '';

/** JBMC makes a class for each lambda, and names it after the method that has the lambda and the address there. */
export const isOfLambda = (name: string): boolean => name.startsWith('lambda_synthetic_class$');

export const isPlaceholder = (body: readonly GotoInstruction[]): boolean =>
  body.some((one) => calleeOf(one).startsWith('java::org.cprover.CProver.notModelled:'));

/** The calls that a run may come to. */
export function reachedCalls({ functions }: GotoModel, mayReach: MayReach): Call[] {
  const live = new Set(['__CPROVER__start']);
  const calls: Call[] = [];
  for (const caller of live) {
    const body = functions.get(caller) ?? [];
    for (const instruction of body.filter(calleeOf)) {
      const [identifier, location] = [calleeOf(instruction), locationIn(instruction.location)];
      const callee = plain(identifier);
      const word = nameOf(callee) === '<init>' ? className(ownerOf(callee)).replace(/.*\./, '') : nameOf(callee);
      if (location && caller.startsWith('java::') && !mayReach(location, [word])) continue;
      live.add(identifier);
      const own = functions.get(identifier) ?? [];
      // What a method reference calls is told where the reference is used.
      const user = isOfLambda(plain(caller)) ? calls.find((one) => one.callee === plain(caller)) : undefined;
      calls.push({
        caller: user?.caller ?? plain(caller),
        callee,
        location: user?.location ?? (location && { file: location.file, line: location.line }),
        hasBody:
          isOfLambda(callee) || (own.some((one) => textOf(one.location, 'java_bytecode_index')) && !isPlaceholder(own)),
        argumentTypes: () => instruction.code.operands[2]?.operands.map((one) => typesOf(one, body, new Set())) ?? [],
      });
    }
  }
  return calls;
}

/** Looks through casts and the local variables that a reference was copied from. */
function typesOf(value: Tree, body: readonly GotoInstruction[], seen: Set<string>): string[] {
  const [inner] = value.operands;
  if (value.id === 'constant') return [];
  if (value.id === 'typecast' && inner && inner.id !== 'dereference') return typesOf(inner, body, seen);
  if (value.id === 'address_of' && inner) {
    // An upcast is the address of the part that a class inherits.
    let whole = inner;
    while (whole.id === 'member' && whole.operands[0]) whole = whole.operands[0];
    if (whole.id === 'dereference' && whole.operands[0]) return typesOf(whole.operands[0], body, seen);
  }
  const name = textOf(value, 'identifier');
  if (seen.has(name)) return [];
  const about = (wanted: GotoInstruction['kind']): GotoInstruction[] =>
    body.filter(
      ({ kind, code }) => kind === wanted && code.operands[0] && textOf(code.operands[0], 'identifier') === name,
    );
  const sources =
    name && about('declare').length > 0 ? about('assign').flatMap(({ code }) => code.operands[1] ?? []) : [];
  if (sources.length > 0) return sources.flatMap((source) => typesOf(source, body, seen.add(name)));
  const type = partOf(value, 'type');
  const [pointee] = type.id === 'pointer' ? type.operands : [];
  return pointee ? [plain(textOf(pointee, 'identifier')) || 'java.lang.Object'] : [];
}
