import type { ListedProperty } from '../formats/cbmc-output';
import { type GotoInstruction, type GotoModel, locationIn, textOf } from '../formats/goto/model';
import { fromBytes } from '../model/text';

export const assertionsIn = (body: readonly GotoInstruction[]): GotoInstruction[] =>
  body.filter(({ kind }) => kind === 'assert');

/** What `--show-properties` lists. */
export function listProperties({ functions }: GotoModel): ListedProperty[] {
  return [...functions.values()].flatMap(assertionsIn).map(({ location }) => ({
    id: fromBytes(textOf(location, 'property_id')),
    description: fromBytes(textOf(location, 'comment')) || 'assertion',
    location: locationIn(location),
  }));
}
