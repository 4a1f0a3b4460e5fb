import type { ListedProperty } from '../formats/cbmc-output';
import { type GotoInstruction, type GotoModel, locationIn, nil, textOf, withTexts } from '../formats/goto/model';
import { groupBy } from '../model/collections';
import { fromBytes, toBytes } from '../model/text';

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

/**
 * Gives the assertions of a listing their ids from `--show-properties`, by place, message and order.
 * Where those do not tell, as for the same line in two functions, an assertion stays without one.
 */
export function addPropertyIds({ functions }: GotoModel, listed: readonly ListedProperty[]): void {
  const keyOf = (location: ListedProperty['location'], message: string): string =>
    JSON.stringify([location?.file, location?.line, message.split(' // ').at(-1) || 'assertion']);
  const byKey = groupBy(listed, ({ location, description }) => keyOf(location, toBytes(description)));
  for (const body of functions.values()) {
    const own = groupBy(assertionsIn(body), ({ location }) => keyOf(locationIn(location), textOf(location, 'comment')));
    for (const [key, alike] of own) {
      const owner = textOf(alike[0]?.location ?? nil, 'function');
      const prefix = owner && `${owner}.`;
      const properties = (byKey.get(key) ?? []).filter(({ id }) => toBytes(id).startsWith(prefix));
      const isTold =
        properties.length === alike.length && alike.every(({ location }) => textOf(location, 'function') === owner);
      for (const [index, assertion] of isTold ? alike.entries() : []) {
        const [id = '', message = ''] = [properties[index]?.id ?? '', properties[index]?.description ?? ''].map(
          toBytes,
        );
        assertion.location = withTexts(assertion.location, {
          property_id: id,
          property_class: id.slice(prefix.length).replace(/\.?\d+$/, ''),
          comment: textOf(assertion.location, 'comment') && message,
        });
      }
    }
  }
}
