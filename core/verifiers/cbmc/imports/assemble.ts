import type { CbmcDocument } from '../../../formats/cbmc-document';
import type { CbmcOutput, Goal } from '../../../formats/cbmc-output';
import { only } from '../../../model/collections';
import type { Location } from '../../../model/location';
import type { Outcome } from '../../../model/run';
import type { SourceLocator } from '../../../source/locator';
import { foundProgram, type Period } from '../../found-program';
import { doubted, reachabilityUnchecked, vacuous } from '../../verdict';
import type { RecordedResult } from '../../verifier';
import { coverageOf, goalProperties, isBlock } from '../coverage';
import { interpretOutput, withUncheckedBounds } from '../interpret';
import { warningsIn } from '../warnings';
import { progressOf } from './progress';
import { withSourcesChecked } from './sources';

/** What was saved of one proof. */
export interface Parts {
  /** Its name where the files give it one, and otherwise a name to fall back on. */
  name?: string;
  fallbackName: string;
  folder: string;
  document: CbmcDocument;
  /** The file that has it, and what that says of the time of its build. */
  file?: string;
  built?: Period;
  /** The outputs of `--show-properties` and `--cover` for the same program. */
  companions?: CbmcOutput[];
}

export const isListing = ({ status, damage, errors }: CbmcOutput): boolean => !status && !damage && errors.length === 0;

export async function assemble(parts: Parts, locator: SourceLocator): Promise<RecordedResult> {
  const { output, traces, earlier } = parts.document;
  const all = [output, ...(parts.companions ?? [])];
  const blocks = all.flatMap(({ goals, damage }) => (damage ? [] : goals.filter(isBlock)));
  const goals = await goalProperties(
    all.flatMap((one) => one.goals.filter((goal) => !isBlock(goal))),
    locator,
  );
  const hasVerdict = output.goals.length === 0 || output.results.length > 0 || !!output.status;
  const listed = all.flatMap((one) => one.listed);
  let outcome = hasVerdict
    ? withUncheckedBounds(await interpretOutput(output, listed, locator), output)
    : noVerdict(output);
  for (const { kind, message, location } of hasVerdict ? (await warningsIn(output, locator)).omissions : [])
    outcome = doubted(outcome, { kind, message, location });
  outcome = { ...outcome, properties: [...outcome.properties, ...goals] };

  const places = await Promise.all(blocks.map(({ location }) => locator.localise(location)));
  const entry = entryOf([...outcome.properties.map(({ location }) => location), ...places], parts.name);
  if (blocks.length === 0) outcome = reachabilityUnchecked(outcome, 'these results hold no coverage');
  else {
    const root = blocks[0]?.location?.directory ?? parts.folder;
    const coverage = await coverageOf(blocks, locator, { root, isHarness: (name) => name === entry?.function });
    outcome = { ...(await withReach(outcome, blocks, entry, locator)), coverage };
  }
  const program = parts.file ? foundProgram(output, parts.file, parts.built) : {};
  return {
    harness: { name: parts.name ?? entry?.function ?? parts.fallbackName, file: entry?.file },
    outcome: await withSourcesChecked(outcome),
    isListing: isListing(output),
    counterexamples: new Map([...traces].map(([id, read]) => [id, { read, earlier, ...program }])),
  };
}

function noVerdict({ damage }: CbmcOutput): Outcome {
  const reason = damage
    ? `CBMC's output is incomplete: ${damage}. Run it again.`
    : 'This is the output of --cover, which holds no verdict. Use that of a verification run for one.';
  return { verdict: 'inconclusive', reason, warnings: [], properties: [] };
}

/** The output does not name its entry point, but a place in a function that is named like one does. */
function entryOf(places: (Location | undefined)[], name: string | undefined): Location | undefined {
  const inFunctions = (accepts: (own: string) => boolean): Location | undefined => {
    const candidates = places.filter((place) => accepts(place?.function ?? ''));
    return only(candidates.map((place) => place?.function)) ? candidates[0] : undefined;
  };
  return inFunctions((own) => /^main$|(^|_)harness($|_)/.test(own)) ?? inFunctions((own) => own === name);
}

/** Saved coverage is by line, so a property counts as reached if any of its line is. */
async function withReach(
  outcome: Outcome,
  blocks: readonly Goal[],
  entry: Location | undefined,
  locator: SourceLocator,
): Promise<Outcome> {
  const keyOf = (location: Location | undefined): string => `${location?.file}:${location?.line}`;
  const reached = new Map<string, boolean>();
  for (const { lines, satisfied } of blocks) {
    for (const key of (await Promise.all(lines.map((line) => locator.localise(line)))).map(keyOf))
      reached.set(key, satisfied || !!reached.get(key));
  }
  const properties = outcome.properties.map((property) =>
    property.status === 'proved' && property.kind !== 'unwinding' && reached.get(keyOf(property.location)) === false
      ? { ...property, status: 'unreachable' as const }
      : property,
  );
  const refined = { ...outcome, properties };
  const assertions = properties.filter(({ kind, location }) => kind === 'assertion' && reached.has(keyOf(location)));
  if (outcome.verdict !== 'verified') return refined;
  const hasProofs = assertions.some(({ status }) => status === 'proved');
  if (!entry?.function)
    return hasProofs
      ? refined
      : reachabilityUnchecked(refined, 'the coverage does not tell which function is the harness');
  const { ends, last } = progressOf(entry.function, blocks);
  if (ends) return refined;
  const isCutOff = assertions.some(
    ({ status, location }) =>
      status === 'unreachable' && location?.function === entry.function && (location?.line ?? 0) > (last?.line ?? 0),
  );
  // Coverage does not tell a call of `exit` from a contradiction.
  return hasProofs && !isCutOff
    ? reachabilityUnchecked(refined, 'no execution gets to the end of the harness')
    : vacuous(refined, await locator.localise(last));
}
