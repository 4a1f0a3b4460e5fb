// A failure and a line are asked for in the same way.
import { type GotoInstruction, type GotoModel, textOf, type Tree } from '../formats/goto/model';
import { fromBytes } from '../model/text';
import { calleeOf } from '../program/statements';
import { truth } from '../program/synthesis';
import { not } from './trees';

/** An execution meets it by coming to the instruction while `when` holds. */
export interface Goal {
  /** That of the property which then fails. */
  id: string;
  instruction: GotoInstruction;
  when: Tree;
}

/** Where the properties with some ids fail. That of an unwinding assertion has no such place. */
export function failuresIn({ functions }: GotoModel, isWanted: (id: string) => boolean): Goal[] {
  return [...functions.values()].flat().flatMap((instruction) => {
    const { kind, location, condition } = instruction;
    if (kind !== 'assert' && (kind !== 'call' || functions.get(calleeOf(instruction))?.length)) return [];
    const [id, when] =
      kind === 'assert'
        ? [textOf(location, 'property_id'), not(condition)]
        : [`${textOf(location, 'function')}.no-body.${calleeOf(instruction)}`, truth(true)];
    return isWanted(fromBytes(id)) ? { id: fromBytes(id), instruction, when } : [];
  });
}

/** Each has the id that CBMC gives an assertion of the class `cover` there. */
export function arrivalsAt(instructions: readonly GotoInstruction[]): Goal[] {
  const owners = instructions.map(({ location }) => fromBytes(textOf(location, 'function')));
  return instructions.map((instruction, index) => {
    const number = owners.slice(0, index + 1).filter((owner) => owner === owners[index]).length;
    return { id: `${owners[index]}.cover.${number}`, instruction, when: truth(true) };
  });
}
