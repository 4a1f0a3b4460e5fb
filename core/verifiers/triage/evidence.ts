import type { GotoModel } from '../../formats/goto/model';
import { getOrCreate } from '../../model/collections';
import { isFault, type Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import { UserError } from '../../model/user-error';
import type { Bearings } from '../../program/influence/bearing';
import type { Counterexample } from '../verifier';
import { causesOf, type Evidence } from './causes';
import { siblingsIn } from './siblings';

const budgetMs = 1000;

export interface Sources {
  harness: string;
  earlier?: () => Promise<Map<string, string[]>>;
  program?: () => Promise<GotoModel | undefined>;
}

/** What the traces and the program tell. Neither is read unless more than one operation fails. */
export async function evidenceOn(properties: readonly Property[], sources: Sources): Promise<Evidence> {
  const { harness } = sources;
  if (siblingsIn(properties.filter(isFault)).length < 2) return { harness };
  const [earlier, model] = await Promise.all([
    sources.earlier?.().catch(orNothing),
    sources.program?.().catch(orNothing),
  ]);
  if (!model) return { harness, earlier };
  const { bearingsIn } = await import('../../program/influence/bearing');
  const { positionOf, bearing } = attempt(() => bearingsIn(model)) ?? {};
  return { harness, earlier, positionOf, bearing: bearing && withinBudget(bearing) };
}

/** Hundreds of failures on one path make too many pairs. For those that are left, the path alone decides. */
function withinBudget(bearing: Bearings['bearing']): Bearings['bearing'] {
  const known = new Map<string, number>();
  let spent = 0;
  return (earlier, later) =>
    getOrCreate(known, `${earlier.id} ${later.id}`, () => {
      const started = performance.now();
      const degree = spent < budgetMs ? attempt(() => bearing(earlier, later)) : undefined;
      spent += performance.now() - started;
      return degree ?? 1;
    });
}

/** A program that is nested too deeply to follow must not cost its run the verdict. */
function attempt<T>(follow: () => T): T | undefined {
  try {
    return follow();
  } catch (error) {
    if (error instanceof RangeError || error instanceof UserError) return undefined;
    throw error;
  }
}

/** What cannot be read is reported to whoever opens a counterexample. */
function orNothing(error: unknown): undefined {
  if (error instanceof UserError) return undefined;
  throw error;
}

/** Gives their causes to results that have come without. */
export async function triaged<T extends Outcome>(
  outcome: T,
  harness: string,
  counterexamples: ReadonlyMap<string, Counterexample> = new Map(),
): Promise<T> {
  if (outcome.causes || outcome.graph || !outcome.properties.some(isFault)) return outcome;
  const { earlier, program } = [...counterexamples.values()].find((one) => one.earlier) ?? {};
  const evidence = await evidenceOn(outcome.properties, { harness, earlier, program });
  return { ...outcome, causes: causesOf(outcome.properties, evidence) };
}
