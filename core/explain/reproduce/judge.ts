// Whether a native run has shown the very failure that was asked for.
import type { Trace } from '../../languages/inspector';
import type { Frame } from '../../model/calls';
import { groupBy } from '../../model/collections';
import type { Location, RecordedLocation } from '../../model/location';
import { isFault, type Property } from '../../model/property';
import { functionName, isLibrary } from '../../program/names';
import type { Report } from './reports';
import { classOf, type Failure, signOf } from './signs';

/** A failure on the path. CBMC goes on after one, so the last may have others before it. */
export interface Occurrence extends Failure {
  /** The user's function and line that it is in, or whose call of a library it is in. */
  owner: string;
  place?: Location;
  isShownBy(report: Report): boolean;
}

function occurrenceOf(
  { id, description }: Failure,
  location: RecordedLocation | undefined,
  sources: Trace['sources'],
  all: readonly Property[],
): Omit<Occurrence, 'owner'> {
  const failure = { id, description };
  const place = location && { file: sources.fileOf(location).path, line: location.line };
  const isSole = !all.some(
    (other) =>
      other.id !== failure.id &&
      other.kind === 'assertion' &&
      other.location?.file === location?.file &&
      other.location?.line === location?.line,
  );
  // The compiler and CBMC may name different lines of one statement.
  const spans = (sources.statementsAt(location) ?? []).filter(({ first, last }) => first < last);
  const isThere = ({ file: own, line: at }: Location): boolean =>
    own === place?.file && (at === place.line || spans.some(({ first, last }) => at >= first && at <= last));
  // CBMC checks a function's preconditions at its calls.
  const depth = classOf(failure) === 'precondition_instance' ? 2 : 1;
  const sign = signOf(failure, isSole);
  const isShownBy = ({ kind, heading, places }: Report): boolean =>
    kind === 'failure' && !!sign?.isIn(heading) && (!!sign.isAnywhere || places.slice(0, depth).some(isThere));
  return { ...failure, place, isShownBy };
}

export function failuresOf({ execution, sources }: Trace, property: Property, all: readonly Property[]): Occurrence[] {
  const { steps } = execution;
  const occurrenceAt = (failure: Failure, step: number): Occurrence => {
    let [frame, location]: [Frame, RecordedLocation | undefined] = [execution.frameAt(step), steps.site(step).location];
    for (; isLibrary(frame.callee) && frame.parent; frame = frame.parent) location = steps.site(frame.start).location;
    return { ...occurrenceOf(failure, location, sources, all), owner: functionName(frame.callee) };
  };
  const earlier: Occurrence[] = [];
  for (let step = 0; step < steps.length - 1; step++) {
    const site = steps.site(step);
    if (site.kind === 'failure') earlier.push(occurrenceAt({ id: site.property, description: site.description }, step));
  }
  return [...earlier, occurrenceAt(property, steps.length - 1)];
}

/** All failures of a run. A trace that was solved for one alone does not tell which of them are on its path. */
export const othersOf = ({ sources }: Trace, all: readonly Property[]): Occurrence[] =>
  all.filter(isFault).map((one) => ({ ...occurrenceOf(one, one.location, sources, all), owner: '' }));

/** The checks of one access fail together, and a native run has one report for them. */
function subjectOf(failure: Failure): string {
  const [kind, expression] = [classOf(failure), / in (.*)/s.exec(failure.description)?.[1]];
  if (/^(pointer_dereference|array_bounds)$/.test(kind)) return `access ${expression}`;
  return /^pointer_(arithmetic|primitives)$/.test(kind) ? `${kind} ${expression}` : failure.id;
}

/** The library of contracts checks a write just before CBMC does. */
const isOfLibrary = ({ description }: Failure): boolean => description.startsWith('ptr NULL or writable');

const detectorOf = ({ heading }: Report): string | undefined => /runtime error|ERROR|failure/.exec(heading)?.[0];

/** The report of the last failure, if there is one. An earlier failure that looks the same takes the first such report. */
export function reportOf(failures: readonly Occurrence[], reports: readonly Report[]): Report | undefined {
  const [asked, left] = [failures.at(-1), new Set(reports)];
  if (!asked) return undefined;
  const others = new Map(failures.filter((one) => !isOfLibrary(one)).map((one) => [subjectOf(one), one]));
  others.delete(subjectOf(asked));
  for (const other of others.values()) {
    // Each detector may report the same access.
    const own = groupBy(
      [...left].filter((report) => other.isShownBy(report)),
      detectorOf,
    );
    // A sanitizer reports a place once, and the test each time.
    const times = failures.filter(({ id }) => id === other.id).length;
    for (const [detector, alike] of own)
      for (const report of alike.slice(0, detector === 'failure' ? times : 1)) left.delete(report);
  }
  return [...left].find((report) => asked.isShownBy(report));
}
