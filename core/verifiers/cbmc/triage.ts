import { readEarlierFailures } from '../../formats/earlier-failures';
import { isFault, type Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import { probeId, type Questions } from '../../program/first-failures';
import { causesOf, type Evidence } from '../triage/causes';
import { evidenceOn } from '../triage/evidence';
import { isReal } from '../triage/order';
import { siblingsIn } from '../triage/siblings';
import type { Job } from '../verifier';
import { withBookkeeping } from './bookkeeping';
import { type Answers, firstFailuresFile, solveFirstFailures } from './first-failures';
import type { Solved } from './solve';
import type { Plan } from './tool';

type WithCauses = (outcome: Outcome) => Outcome;

export interface Triage {
  /** By the traces and the program. */
  first: WithCauses;
  /** With the solver's word on the failures that came after another, if there are any. It never rejects. */
  final?: Promise<WithCauses>;
}

/** Finds which failures only follow from others. */
export async function triage(job: Job, plan: Plan, solved: Solved): Promise<Triage> {
  if (!solved.outcome.properties.some(isFault)) return { first: (outcome) => outcome };
  const model = (await solved.cbmc.exported()) || undefined;
  const failures = withBookkeeping(solved.outcome, model).properties.filter(isFault);
  const evidence = await evidenceOn(failures, {
    harness: job.harness.name,
    earlier: () => readEarlierFailures(job.resultsFile, solved.results ?? []),
    program: () => Promise.resolve(model),
  });
  const first: WithCauses = (outcome) => ({ ...outcome, causes: causesOf(failures, evidence) });
  const questions = questionsOn(failures, evidence);
  if (!model || questions.failing.size === 0) return { first };
  const final = solveFirstFailures(job, plan, solved, model, questions)
    .then((answers) => answered(failures, evidence, questions, answers))
    .catch(() => first);
  return { first, final };
}

/**
 * An operation that has a trace with no other failure needs no second look. What is reached matters only to a failure
 * that the program does not tie to an earlier one.
 */
function questionsOn(failures: Property[], { earlier, bearing }: Evidence): Questions {
  const groups = siblingsIn(failures.filter((one) => isReal(one) || one.kind === 'unwinding'));
  const ending = new Map(groups.flatMap((group) => group.filter(isReal).map(({ id }) => [id, group] as const)));
  const before = ({ id }: Property): Property[] => {
    const own = new Set(earlier?.get(id));
    return failures.filter((one) => own.has(one.id) && ending.has(one.id) && ending.get(one.id) !== ending.get(id));
  };
  const doubtful = groups.filter((group) => group.every((one) => before(one).length > 0)).flat();
  const untied = doubtful.filter((later) => !isReal(later) || before(later).every((one) => !bearing?.(one, later)));
  const idsOf = (some: Property[]): Set<string> => new Set(some.map(({ id }) => id));
  return { ending, failing: idsOf(doubtful), reached: idsOf(untied), passed: idsOf(untied.flatMap(before)) };
}

/** A failure that comes first on some path gets the trace of that path. */
function answered(failures: Property[], evidence: Evidence, asked: Questions, answers: Answers): WithCauses {
  const { results } = answers;
  const doubtful = failures.filter(({ id }) => asked.failing.has(id));
  const isTraced = ({ id, location }: Property): boolean =>
    !!results.get(id)?.trace && results.get(id)?.location?.line === location?.line;
  const traced = new Set(doubtful.filter(isTraced).map(({ id }) => id));

  const is = (question: 'reached' | 'passed', id: string): boolean =>
    results.get(probeId(question, id))?.status === 'FAILURE';
  // CBMC lists no unwinding assertion for a loop that ends by itself.
  const holds = ({ id, kind }: Property): boolean =>
    kind === 'unwinding' ? results.size > 0 && !results.get(id)?.trace : is('reached', id) && !results.get(id)?.trace;
  // Assuming what never holds only closes a way, which tells nothing of what lies behind it.
  const symptoms = doubtful.filter(holds).flatMap(({ id }): [string, string][] => {
    const origin = evidence.earlier?.get(id)?.find((one) => is('passed', one));
    return origin ? [[id, origin]] : [];
  });
  const earlier = new Map([...(evidence.earlier ?? []), ...[...answers.earlier].filter(([id]) => traced.has(id))]);
  const causes = causesOf(failures, { ...evidence, earlier, symptoms: new Map(symptoms) });
  return (outcome) => ({
    ...outcome,
    causes,
    properties: outcome.properties.map((one) =>
      traced.has(one.id) && one.hasTrace ? { ...one, trace: { file: firstFailuresFile, property: one.id } } : one,
    ),
  });
}
