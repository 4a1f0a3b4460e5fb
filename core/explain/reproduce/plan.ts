// From a counterexample to the recipe and the tables of its test.
import type { Trace } from '../../languages/inspector';
import { getOrCreate } from '../../model/collections';
import type { OwnCheck, Recipe } from '../../model/native-test';
import type { Run } from '../../model/run';
import { ExactProgram } from '../../program/exact/program';
import { functionName, originalName } from '../../program/names';
import type { Input } from '../input';
import {
  allocationsOf,
  applicationsOf,
  type Choice,
  effectsOf,
  havocsOf,
  resultsOf,
  staticsOf,
  variablesOf,
} from './choices';
import { clauseChoicesOf, filledAt } from './contract-choices';
import type { Occurrence } from './judge';
import type { Linker } from './rewrite/link';
import { modelled } from './rewrite/names';
import { isStandIn } from './rewrite/program';
import { classOf, type Failure, signOf } from './signs';
import { Targets } from './targets';

export interface Plan {
  recipe: Recipe;
  choices: Choice[];
  objects: string[];
  /** The functions that the proof replaces by their contracts, and whose bodies the test runs. */
  realBodies: Set<string>;
  /** Those on the path that have no body. */
  replayed: string[];
}

/** One whose check the proof does not make would keep the test failing. That of bounds is stricter than CBMC's. */
const sanitizersOf = (failures: readonly Failure[]): string[] =>
  failures.flatMap((one) => signOf(one)?.sanitizer ?? []);

/** What is known before the sources have been looked at. */
export function draftOf(
  trace: Trace,
  { properties, contracts = [] }: Run,
  failures: readonly Occurrence[],
  inputs: readonly Input[],
  build: Pick<Recipe, 'units' | 'redirected'>,
): Recipe {
  const { execution, program, navigator } = trace;
  const checks = new Map<string, Set<OwnCheck>>();
  for (const failure of failures) {
    const check = signOf(failure)?.check;
    if (check) getOrCreate(checks, failure.owner, () => new Set()).add(check);
  }
  const used = (how: string): string[] => contracts.filter(({ use }) => use === how).map((one) => one.function);
  const chosenBy = new Set(
    inputs.flatMap(({ kind, source }) => (/^(nondeterministic|no body)$/.test(kind) && source) || []),
  );
  // A function that the system has must not really run if CBMC has no body for it, or one that only chooses.
  const standIns = execution.frames
    .map(({ callee }) => callee)
    .filter(
      (callee) =>
        chosenBy.has(functionName(callee)) || (program instanceof ExactProgram && !program.routine(callee.identifier)),
    )
    .map(({ identifier }) => identifier);
  return {
    version: 1,
    harness: originalName(navigator.entry.frame.callee),
    ...build,
    sanitizers: [
      'address',
      ...new Set([...sanitizersOf(properties).filter((one) => one !== 'bounds'), ...sanitizersOf(failures)]),
    ],
    standIns: [...new Set(standIns)].filter((name) => !modelled.test(name)),
    enforced: used('enforced'),
    assumed: used('assumed'),
    checks: Object.fromEntries([...checks].map(([owner, own]) => [owner, [...own]])),
    statics: [],
    addressed: [],
    checksLoops: properties.some(({ description }) => /^Check .*invariant/.test(description)),
    checksLeaks: properties.some((property) => classOf(property) === 'memory-leak'),
    hasVastObjects: false,
  };
}

export function planOf(trace: Trace, inputs: readonly Input[], draft: Recipe, linker: Linker): Plan {
  const targets = new Targets(trace, (object) => filledAt(trace, draft.assumed, object));
  const nameOf = (identifier: string): string => functionName({ identifier });
  const standIns = new Set(linker.reached.filter((linked) => isStandIn(linked, draft)).map(({ name }) => nameOf(name)));
  const statics = staticsOf(trace, targets);
  const choices = [
    ...statics,
    ...variablesOf(trace, inputs, targets),
    ...resultsOf(trace, inputs, standIns, targets),
    ...effectsOf(trace, standIns, targets),
    ...applicationsOf(trace, targets),
    ...allocationsOf(trace, targets),
    ...havocsOf(trace, targets),
    ...clauseChoicesOf(trace, draft.assumed, standIns, targets),
  ];
  const objects = targets.objects();
  const { hasVastObjects, addressed } = targets;
  return {
    recipe: {
      ...draft,
      statics: statics.map(({ table }) => table),
      addressed: [...addressed],
      hasVastObjects,
    },
    choices,
    objects,
    realBodies: new Set(draft.assumed.map(nameOf).filter((name) => !standIns.has(name))),
    replayed: draft.assumed
      .filter(
        (name) => standIns.has(nameOf(name)) && trace.execution.frames.some(({ callee }) => callee.identifier === name),
      )
      .map(nameOf),
  };
}
