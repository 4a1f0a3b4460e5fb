import { rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { CbmcResult } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { readEarlierFailures } from '../../formats/earlier-failures';
import type { GotoModel } from '../../formats/goto/model';
import { writeGotoBinary } from '../../formats/goto/write';
import { isFault, type Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import { type Questions, reachId, withFirstFailures } from '../../program/first-failures';
import { shortPath } from '../../source/paths';
import { causesOf, type Evidence } from '../triage/causes';
import { evidenceOn } from '../triage/evidence';
import { isReal } from '../triage/order';
import { siblingsIn } from '../triage/siblings';
import type { Job } from '../verifier';
import { withBookkeeping } from './bookkeeping';
import { exportFile, forProbes } from './export';
import { has, type Option, without } from './options';
import type { Solved } from './solve';
import type { Plan } from './tool';
import { slicing } from './unsound';

const tracesFile = 'first-failures.xml';
const leastSeconds = 5;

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
  const { properties } = withBookkeeping(solved.outcome, model);
  const evidence = await evidenceOn(properties, {
    harness: job.harness.name,
    earlier: () => readEarlierFailures(job.resultsFile, solved.results ?? []),
    program: () => Promise.resolve(model),
  });
  const first: WithCauses = (outcome) => ({ ...outcome, causes: causesOf(properties, evidence) });
  const failures = properties.filter(isFault);
  const questions = questionsOn(failures, evidence);
  if (!model || questions.failing.size === 0) return { first };
  const answering = solveAgain(job, plan, solved, withFirstFailures(model, questions), questions);
  return { first, final: answering.then((answers) => answered(failures, evidence, answers)).catch(() => first) };
}

/** A failure whose trace has no other needs no second look. Nor does it matter whether one is reached that depends on another. */
function questionsOn(failures: Property[], { earlier, bearing }: Evidence): Questions {
  const groups = siblingsIn(failures.filter((one) => isReal(one) || one.kind === 'unwinding'));
  const ending = new Map(groups.flatMap((group) => group.filter(isReal).map(({ id }) => [id, group] as const)));
  const before = ({ id }: Property): Property[] =>
    failures.filter(
      (one) => ending.has(one.id) && ending.get(one.id) !== ending.get(id) && earlier?.get(id)?.includes(one.id),
    );
  const doubtful = groups.filter((group) => group.every((one) => before(one).length > 0)).flat();
  const unrelated = doubtful.filter((later) => before(later).every((one) => !bearing?.(one, later)));
  return { ending, failing: new Set(doubtful.map(({ id }) => id)), reached: new Set(unrelated.map(({ id }) => id)) };
}

interface Answers {
  results: Map<string, CbmcResult>;
  earlier: Map<string, string[]>;
}

/** It gets about as long as the proof took. What it has not answered by then stays open. */
async function solveAgain(
  job: Job,
  plan: Plan,
  solved: Solved,
  model: GotoModel,
  { failing }: Questions,
): Promise<Answers> {
  const { cbmc, seconds = 0 } = solved;
  const [binary, file] = [join(dirname(exportFile(job, plan)), 'first-failures.goto'), job.scratchFile(tracesFile)];
  await writeFile(binary, writeGotoBinary(model));
  const probing = forProbes(cbmc.options, shortPath(plan.cwd, binary), true, !!plan.old);
  const asksOfLoop = solved.outcome.properties.some(({ id, kind }) => kind === 'unwinding' && failing.has(id));
  const options: Option[] = [
    ...(has(cbmc.options, ...slicing) ? probing : without(probing, ...slicing)),
    ...[...(asksOfLoop ? ['--unwinding-assertions'] : []), '--trace', '--xml-ui'].map((flag) => ({ flag })),
  ];
  await cbmc.ask(options, file, { timeout: Math.ceil(Math.max(leastSeconds, 1.5 * seconds)) });
  const [output] = await readCbmcOutputs(file);
  const results = output?.status && !output.damage ? output.results : [];
  const earlier = await readEarlierFailures(file, results);
  if (!results.some(({ id, trace }) => trace && failing.has(id))) await rm(file, { force: true });
  return {
    results: new Map(
      results.flatMap((one) => (failing.has(one.id) || one.id.startsWith('__CPROVER_reach_') ? [[one.id, one]] : [])),
    ),
    earlier,
  };
}

/** A failure that comes first on some path gets the trace of that path. */
function answered(failures: Property[], evidence: Evidence, { results, earlier }: Answers): WithCauses {
  const traced = new Set(
    failures.flatMap(({ id, location }) => {
      const own = results.get(id);
      return own?.trace && own.location?.line === location?.line ? id : [];
    }),
  );
  // After a failed check of memory, CBMC calls what holds unknown.
  const holds = ({ id }: Property): boolean => /^(SUCCESS|UNKNOWN)$/.test(results.get(id)?.status ?? '');
  const isReached = ({ id, kind }: Property): boolean =>
    kind === 'unwinding' || results.get(reachId(id))?.status === 'FAILURE';
  const known: Evidence = {
    ...evidence,
    earlier: new Map([...(evidence.earlier ?? []), ...[...earlier].filter(([id]) => traced.has(id))]),
    symptoms: new Set(failures.filter((one) => holds(one) && isReached(one)).map(({ id }) => id)),
  };
  return (outcome) => {
    const properties = outcome.properties.map((one) =>
      traced.has(one.id) && one.hasTrace ? { ...one, trace: { file: tracesFile, property: one.id } } : one,
    );
    return { ...outcome, properties, causes: causesOf(failures, known) };
  };
}
