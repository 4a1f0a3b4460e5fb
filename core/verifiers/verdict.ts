import { placeName } from '../model/location';
import { isFault, type Property } from '../model/property';
import type { Outcome, Warning } from '../model/run';

/** Applies the rules that hold for every verifier to the statuses that one reported. */
export function judge(reported: Property[], warnings: Warning[] = []): Outcome {
  const failures = reported.filter(isFault);
  const unwinding = failures.filter(({ kind }) => kind === 'unwinding');
  // Whatever lies behind a loop that was cut off passes without having been examined.
  const properties = unwinding.length > 0 ? withoutProofs(reported) : reported;
  if (failures.length > unwinding.length) return { verdict: 'failed', warnings, properties };

  const inconclusive = (reason: string): Outcome => ({ verdict: 'inconclusive', reason, warnings, properties });
  if (unwinding.length > 0) {
    const loops = unwinding.map(({ id }) => id).join(', ');
    return inconclusive(`The unwinding bound is too low for ${loops}, so nothing is proved. Raise the bound.`);
  }
  const undecided = properties.find(({ status }) => status === 'unknown');
  if (undecided) return inconclusive(`The verifier did not decide ${undecided.id}.`);
  const empty = { kind: 'no-properties', message: 'There is nothing to prove: no assertion and no check applies.' };
  return { verdict: 'verified', warnings: properties.length > 0 ? warnings : [...warnings, empty], properties };
}

/** Takes back whatever an outcome claims to have proved. Its failures stay listed. */
export function undecided(outcome: Outcome, reason: string): Outcome {
  return { ...outcome, verdict: 'inconclusive', reason, properties: withoutProofs(outcome.properties) };
}

export function warned(outcome: Outcome, warning: Warning): Outcome {
  return { ...outcome, warnings: [...outcome.warnings, warning] };
}

/** Marks a pass that owes something to executions which do not exist. `cause` is a clause that ends in a place. */
export function vacuous(
  outcome: Outcome,
  location: Warning['location'],
  cause = location ? 'no execution gets past the line' : 'it does not reach the end of the harness',
): Outcome {
  const message = `The proof is vacuous: ${cause}${location ? ` at ${placeName(location)}` : ''}. Look for contradictory assumptions.`;
  return warned(undecided(outcome, message), { kind: 'vacuous', message, location });
}

/** Marks a run in which the verifier dropped executions without saying whether there were any. */
export function boundUnchecked(outcome: Outcome, cause: string): Outcome {
  if (outcome.verdict !== 'verified' && outcome.verdict !== 'failed') return outcome;
  if (outcome.warnings.some(({ kind }) => kind === 'unchecked-bound')) return outcome;
  const message = `With ${cause}, longer executions are dropped unchecked, so nothing is proved. Run without it for a proof.`;
  return doubted(outcome, { kind: 'unchecked-bound', message });
}

/** Marks a pass for which the verifier was told to leave assertions out. */
export function partlyChecked(outcome: Outcome, flag: string): Outcome {
  const reason = `With ${flag}, not every assertion is checked. Run without it for a proof.`;
  return outcome.verdict === 'verified' ? undecided(outcome, reason) : outcome;
}

/** Gives a warning that leaves nothing proved. A failure stays one. */
export function doubted(outcome: Outcome, warning: Warning): Outcome {
  const isPass = outcome.verdict === 'verified';
  const rest = isPass
    ? undecided(outcome, warning.message)
    : { ...outcome, properties: withoutProofs(outcome.properties) };
  return warned(rest, warning);
}

/** A claim that the verifier did not check, or code that it did not model. */
export interface Omission extends Warning {
  /** The function that it is in or about. */
  function?: string;
}

const whereToAllow = 'under allowUnchecked in proofscope.json.';

/** Whether it tells of an omission that the project has not allowed. */
export const isDoubt = ({ message }: Warning): boolean => message.endsWith(whereToAllow);

/** Omissions leave nothing proved, unless the project allows their kind or their function. They are told either way. */
export function withOmissions(
  outcome: Outcome,
  omissions: readonly Omission[],
  isAllowed: (name: string) => boolean,
): Outcome {
  return omissions.reduce((sofar, { function: name, ...warning }) => {
    if ([warning.kind, name].some((one) => one && isAllowed(one))) return warned(sofar, warning);
    const advice = `To accept that, list "${name ?? warning.kind}" ${whereToAllow}`;
    return doubted(sofar, { ...warning, message: `${warning.message} ${advice}` });
  }, outcome);
}

/** Marks a result that is not about the sources as they are now. */
export function outdated(outcome: Outcome, message: string): Outcome {
  return warned(outcome.verdict === 'verified' ? undecided(outcome, message) : outcome, { kind: 'outdated', message });
}

export function reachabilityUnchecked(outcome: Outcome, why: string): Outcome {
  if (outcome.verdict !== 'verified') return outcome;
  return warned(outcome, { kind: 'reachability-unchecked', message: `What passed may never be reached: ${why}.` });
}

export function reachabilityUnknown(outcome: Outcome): Outcome {
  const reason =
    'All properties pass, but the run that checks that they are reached failed. Run its logged command to see why.';
  return outcome.verdict === 'verified' ? undecided(outcome, reason) : outcome;
}

function withoutProofs(properties: Property[]): Property[] {
  return properties.map((property) => (property.status === 'proved' ? { ...property, status: 'unknown' } : property));
}
