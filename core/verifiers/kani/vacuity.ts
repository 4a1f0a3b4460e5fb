import { isCover } from '../../formats/kani/checks';
import type { Property } from '../../model/property';
import { nothingUnavoidable } from '../../source/rust/certainty';
import { readText } from '../../source/text';
import type { KaniFunction } from './harnesses';

export type Reach = 'something' | 'nothing' | 'in doubt';

/**
 * What a harness that passed has reached. Kani tells the reach of assertions, covers and the compiler's
 * checks. It calls a `panic!` and all else successful either way, and says nothing of the harness's end.
 */
export function reachOf(properties: Property[], file: string | undefined, definition?: KaniFunction): Reach {
  const unreachable = properties.filter(({ status }) => status === 'unreachable');
  if (unreachable.length > 0 && unreachable.length === properties.length) return 'nothing';
  if (definition?.unavoidable.assumesFalse || firstCutOff(properties, file, definition)) return 'nothing';
  const reached = properties.filter(isKnownToBeReached);
  if (reached.some(({ kind }) => kind === 'assertion')) return 'something';
  const missed = unreachable.filter(({ inLibrary }) => !inLibrary);
  if (missed.length === 0) return 'something';
  return reached.length === 0 && missed.some(({ kind }) => kind === 'assertion') ? 'nothing' : 'in doubt';
}

/** The first check that no run comes to, though each would have to on its way to the harness's end. */
export function firstCutOff(
  properties: Property[],
  file: string | undefined,
  definition?: KaniFunction,
): Property | undefined {
  const { assertions, statements } = definition?.unavoidable ?? nothingUnavoidable;
  const own = properties.filter(({ location }) => location && location.file === file);
  const lineOf = ({ location }: Property): number => location?.line ?? 0;
  const isCutOff = (property: Property): boolean => {
    const line = lineOf(property);
    const reached = own.filter((other) => lineOf(other) === line && isKnownToBeReached(other));
    // A generic function has a check for each instance.
    if (reached.some(({ description }) => description === property.description)) return false;
    // The line may also have an assertion in a branch.
    const isShort =
      reached.filter(({ kind }) => kind === 'assertion').length < assertions.filter((one) => one === line).length;
    return statements.includes(line) || (property.kind === 'assertion' && isShort);
  };
  return own
    .filter(({ status }) => status === 'unreachable')
    .sort((a, b) => lineOf(a) - lineOf(b))
    .find(isCutOff);
}

function isKnownToBeReached(property: Property): boolean {
  const { id, status, kind, description, inLibrary } = property;
  if (isCover({ name: id })) return status !== 'unreachable';
  if (status !== 'proved' || inLibrary || !/\.assertion\.\d+$/.test(id)) return false;
  return kind !== 'assertion' || description.startsWith('assertion failed') || !isPanic(property);
}

/** The description of a `panic!` is the user's own, and that of an `assert!` can be. */
function isPanic({ location, description }: Property): boolean {
  const line = location && readText(location.file)?.split('\n')[location.line - 1];
  if (!line) return /^(explicit panic|internal error|not (yet )?implemented)/.test(description);
  return /\b(panic|unreachable|todo|unimplemented)!/.test(line);
}
