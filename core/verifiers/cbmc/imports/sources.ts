import { groupBy } from '../../../model/collections';
import { placeOf, type Property } from '../../../model/property';
import type { Outcome } from '../../../model/run';
import { findBodies } from '../../../source/c/bodies';
import { readText } from '../../../source/text';
import { outdated } from '../../verdict';

/** Saved output has no digests. But an assertion that is no longer where it was shows that its file was edited. */
export async function withSourcesChecked(outcome: Outcome): Promise<Outcome> {
  const placed = outcome.properties.filter((one) => placeOf(one) && /\.(assertion|unwind)\.\d+$/.test(one.id));
  for (const [file, properties] of groupBy(placed, ({ location }) => location?.file ?? '')) {
    const text = /\.[ch]$/.test(file) ? readText(file) : undefined;
    if (text === undefined || /^\s*#\s*(line\s+)?\d/m.test(text)) continue;
    const [lines, bodies] = [text.split('\n'), await findBodies(file, text)];
    const hasMoved = (property: Property): boolean => {
      const { line = 0, function: name } = property.location ?? {};
      const own = bodies.filter((body) => body.name === name);
      const isOutside = own.length > 0 && !own.some(({ first, last }) => first <= line && line <= last);
      return isOutside || !mayHold(lines[line - 1] ?? '', property);
    };
    if (properties.some(hasMoved))
      return outdated(outcome, `${file} differs from what was verified. Run the proof again.`);
  }
  return outcome;
}

function mayHold(code: string, { kind, description }: Property): boolean {
  if (/^[\s{]*(\/\/.*)?$/.test(code.trimEnd())) return false;
  if (kind === 'unwinding' || description === 'assertion') return true;
  const message = /^\s*__CPROVER_assert\s*\([^";]*,\s*"([ -!#-[\]-~]*)"\s*\)\s*;\s*$/.exec(code)?.[1];
  return message === undefined || message === description;
}
