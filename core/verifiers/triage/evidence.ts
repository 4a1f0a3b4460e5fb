import type { GotoModel } from '../../formats/goto/model';
import { isFault, type Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import { UserError } from '../../model/user-error';
import type { Counterexample } from '../verifier';
import { causesOf, type Evidence } from './causes';
import { siblingsIn } from './siblings';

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
  return { harness, earlier, ...bearingsIn(model) };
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
