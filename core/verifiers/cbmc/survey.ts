import { type GotoInstruction, locationIn, textOf } from '../../formats/goto/model';
import { entryPoint } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import type { Property } from '../../model/property';
import { fromBytes } from '../../model/text';
import { type Places, withProbes } from '../../program/probes';
import { decisionOf, endsIn, guardOf, isClaim, isUsers } from '../../program/statements';
import type { SourceLocator } from '../../source/locator';
import type { Prober, Surveyed } from './prober';

/** What the executions of a program reach. It answers only for the places that were asked about. */
export interface Reach {
  before(instruction: GotoInstruction): boolean;
  after(instruction: GotoInstruction): boolean;
  /** Whether an execution gets to the end of the harness, or ends on purpose after a claim of the user's. */
  ends: boolean;
  /** Whether the assertion of each property is reached, by its id. */
  properties: Map<string, boolean>;
}

/**
 * Asks the solver which assertions, assumptions and ends are reached, and which of some other instructions. This is
 * not `--cover`, which knows none of the others, and refuses an external solver.
 */
export async function survey(
  prober: Prober,
  program: Surveyed,
  others: readonly GotoInstruction[],
): Promise<Reach | undefined> {
  const { model, isExported } = program;
  const bodies = [...model.functions].flatMap(([name, body]) =>
    name.startsWith('__CPROVER_contracts_') && !name.includes('_original_') ? [] : [body],
  );
  const decisions = new Map(
    bodies.flatMap((body) => body.flatMap((one, at) => (one.kind === 'assert' ? [[one, decisionOf(body, at)]] : []))),
  );
  const stoppers = [...others, ...bodies.flat().filter((one) => one.kind === 'assume' && isUsers(one))];
  const last = model.functions.get(entryPoint)?.slice(-1) ?? [];
  const places: Places = {
    before: new Set([
      ...decisions.values(),
      ...stoppers,
      ...last,
      ...(isExported ? [] : bodies.flat().filter(isUsers)),
    ]),
    after: new Set(stoppers.filter(({ kind }) => kind === 'call' || kind === 'assume')),
    ends: new Set(bodies.flatMap(endsIn)),
  };
  const claims = new Set(
    bodies.flatMap((body) =>
      body.flatMap((one, at) => (isClaim(one) ? [decisions.get(one) ?? one, guardOf(body, at) ?? one] : [])),
    ),
  );
  const { model: probed, numbers } = withProbes(model, places, claims);
  const reached = await prober.solve({ model: probed, isExported });
  if (!reached) return undefined;
  const before = (one: GotoInstruction): boolean => reached.has(numbers.before.get(decisions.get(one) ?? one) ?? 0);
  const idOf = ({ location }: GotoInstruction): string => fromBytes(textOf(location, 'property_id'));
  return {
    before,
    after: (one) => reached.has(numbers.after.get(one) ?? 0),
    ends: last.some(before) || [...numbers.ends.values()].some((number) => reached.has(number)),
    properties: new Map([...decisions.keys()].map((assertion) => [idOf(assertion), before(assertion)])),
  };
}

/** A check that the surveyed program lacks is unreachable if all of its line is. */
export async function withUnreachable(
  properties: readonly Property[],
  { model, isExported }: Surveyed,
  reach: Reach,
  locator: SourceLocator,
): Promise<Property[]> {
  const lines = new Map<string, boolean[]>();
  for (const one of isExported ? [] : [...model.functions.values()].flat().filter(isUsers)) {
    const place = await locator.localise(locationIn(one.location));
    getOrCreate(lines, `${place?.file}:${place?.line}`, () => []).push(reach.before(one));
  }
  return properties.map((property) => {
    const { id, kind, status, location } = property;
    const isReached = reach.properties.get(id) ?? lines.get(`${location?.file}:${location?.line}`)?.includes(true);
    return status === 'proved' && kind !== 'unwinding' && isReached === false
      ? { ...property, status: 'unreachable' }
      : property;
  });
}
