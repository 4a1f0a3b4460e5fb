import { type GotoModel, type GotoSymbol, nil, symbolFlags, textOf, tree, withTexts } from '../formats/goto/model';
import { toBytes } from '../model/text';
import { assertionsIn } from './properties';

// Each edit changes the program in place, and tells whether it had to.

// eslint-disable-next-line no-control-regex
const unprintable = /[\0-\x08\v\f\x0e-\x1f]/g;
const pictureOf = (control: string): string => String.fromCharCode(0x2400 + control.charCodeAt(0));

/** A message with Unicode's pictures in place of the characters on which CBMC's XML aborts. */
export const printable = (message: string): string => message.replace(unprintable, pictureOf);

export function makeMessagesPrintable({ functions }: GotoModel): boolean {
  let hasChanged = false;
  for (const assertion of [...functions.values()].flatMap(assertionsIn)) {
    const message = textOf(assertion.location, 'comment');
    const shown = message.replace(unprintable, (control) => toBytes(pictureOf(control)));
    if (shown === message) continue;
    assertion.location = withTexts(assertion.location, { comment: shown });
    hasChanged = true;
  }
  return hasChanged;
}

/**
 * CBMC numbers the properties of a binary anew, and counts on through namesakes, such as a header's static function
 * in two units, in the order in which it first met their names. A symbol in front that has all names keeps that order.
 */
export function pinPropertyIds(model: GotoModel): boolean {
  const counters = [...model.functions.values()].flatMap((body) => [
    ...new Set(assertionsIn(body).map(({ location }) => textOf(location, 'property_id').replace(/\d+$/, ''))),
  ]);
  if (new Set(counters).size === counters.length) return false;
  const name = '__CPROVER_order_of_functions';
  const names = [...model.functions.keys()].map((one) => tree(one));
  const order: GotoSymbol = {
    ...{ name, baseName: name, prettyName: name, module: '', mode: 'C', flags: symbolFlags.type },
    ...{ type: tree('empty', [], { '#order': tree('', names) }), value: nil, location: nil },
  };
  model.symbols = new Map([[name, order], ...model.symbols]);
  return true;
}
