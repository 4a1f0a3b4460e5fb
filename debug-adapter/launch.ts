import { join, resolve } from 'node:path';
import { wordsOf } from '../core/formats/shell';
import { exclusively } from '../core/run/lock';
import type { RunOptions } from '../core/verifiers/verifier';
import { getOrCreate } from '../core/model/collections';
import type { Run } from '../core/model/run';
import { pathTo } from '../core/model/proof-graph';
import { type Property, shownId } from '../core/model/property';
import { withTraces } from '../core/model/triage';
import { toolPaths, variableFor } from '../core/model/tools';
import { UserError } from '../core/model/user-error';
import { changedInputs, type OpenOptions } from '../core/run/open-stored';
import { type OpenedRun, openResults, runsOf } from '../core/run/results';
import type { ReadOptions } from '../core/model/steps';
import { openTrace } from '../core/languages/open';
import type { Trace } from '../core/languages/inspector';
import { type Shrink, smallest } from './smallest';
import { type Fetching, type Picked, unsliced } from './unsliced';
import type { SymbolicFailure } from './walk';

export interface LaunchArguments {
  results?: string;
  program?: string;
  harness?: string;
  property?: string;
  cwd?: string;
  sourceMap?: Record<string, string>;
  stopAt?: 'failure' | 'entry';
  showInternals?: boolean;
  /**
   * By default a sliced trace is replaced by a whole one, and with `false` it is not. With `true`, `program` and
   * `property`, just that property is verified, without slicing.
   */
  unsliced?: boolean;
  /** With `false`, the solver's first counterexample is opened, and not the smallest. A number is the seconds to search for. */
  shrink?: boolean | number;
  /** How the solver is started for a question. The extension fills it in. */
  solver?: Pick<RunOptions, 'tools' | 'launcher' | 'memoryLimit'>;
}

export interface Failure {
  property: Property;
  trace: Trace;
  /** The run that the trace is of, and the proof's own, if the trace has taken the place of one of those. */
  run: Run;
  origin?: Run;
  /** What the user should know before trusting what is shown. */
  caveats: string[];
  /** The caveats about the sources that differ by now from what was verified. */
  recheck(): Promise<string[]>;
}

const hasChanged = (path: string): string =>
  `${path} has changed since it was verified, so its lines may not match. Run the proof again.`;

export interface LaunchContext extends ReadOptions {
  log(text: string): void;
  /** Says what takes the time. */
  onActivity?(text: string): void;
}

/** Editors pass whatever the user typed. A schema library would cost more to load than a small trace. */
function checkLaunchArguments(args: LaunchArguments): void {
  const refuse = (name: string, expected: string): never => {
    throw new UserError(`The launch argument "${name}" must be ${expected}. Correct the launch configuration.`);
  };
  for (const name of ['results', 'program', 'harness', 'property', 'cwd'] as const) {
    if (args[name] !== undefined && typeof args[name] !== 'string') refuse(name, 'a string');
  }
  if (![undefined, 'failure', 'entry'].includes(args.stopAt)) refuse('stopAt', '"failure" or "entry"');
  if (typeof (args.shrink ?? true) !== 'boolean' && !(typeof args.shrink === 'number' && args.shrink > 0))
    refuse('shrink', 'true, false or a number of seconds');
  const map: unknown = args.sourceMap ?? {};
  if (
    typeof map !== 'object' ||
    Array.isArray(map) ||
    Object.values(map ?? {}).some((local) => typeof local !== 'string')
  ) {
    refuse('sourceMap', 'an object from recorded prefixes to local ones');
  }
}

export async function launch(args: LaunchArguments, context: LaunchContext): Promise<Failure | SymbolicFailure> {
  checkLaunchArguments(args);
  const base = resolve(args.cwd ?? '');
  const results = args.results ? resolve(base, args.results) : await verifyFirst(args, base, context);
  const { signal, onProgress } = context;
  // Finding the trace takes about a tenth of the time that reading it does.
  const runs = await openResults(results, {
    cwd: base,
    sourceMap: args.sourceMap,
    signal,
    onProgress: (part) => onProgress?.(part / 10),
  });
  const picked = pickFailure(runsOf(runs, args.results && args.harness), args.property, results);
  const symbolic = openPath(picked.opened, picked.property);
  if (symbolic) return symbolic;
  const means = { options: meansOf(args), onCommand: (line: string) => context.log(line) };
  const doing = (activity: string): Fetching => ({ ...means, onStart: () => context.onActivity?.(activity) });
  return openBest(
    picked,
    { cwd: base, sourceMap: args.sourceMap, signal, onProgress: (part) => onProgress?.(0.1 + 0.9 * part) },
    {
      showInternals: args.showInternals,
      whole: args.unsliced !== false && doing('Fetching the whole trace, as the proof slices its formula'),
      // Its commands name files that are gone by the time that anyone reads them.
      small: shrinkingFor(args, { ...doing('Looking for a smaller counterexample'), onCommand: undefined }),
    },
  );
}

export const shrinkingFor = ({ shrink }: LaunchArguments, means: Fetching): Shrink | false =>
  shrink !== false && { ...means, seconds: typeof shrink === 'number' ? shrink : undefined };

export interface Wishes {
  showInternals?: boolean;
  /** Each is the means to ask the solver, `false` for the failure as it is, or missing for what is stored. */
  whole?: Fetching | false;
  small?: Shrink | false;
}

/** Opens a failure with a trace that is whole and small, as far as that is wished for and can be had. */
export async function openBest(
  picked: Picked,
  how: OpenOptions,
  { whole, small, showInternals }: Wishes = {},
): Promise<Failure> {
  const quiet = { ...how, onProgress: undefined };
  const fetched = whole === false ? { ...picked, caveat: undefined } : await unsliced(picked, quiet, whole);
  const failures = new Map<Picked, Promise<Failure>>();
  const open = (one: Picked): Promise<Failure> =>
    getOrCreate(failures, one, () => openFailure(one.opened, one.property, { ...how, showInternals }));
  const shrunk = async (): Promise<Picked> =>
    small === false ? fetched : smallest(fetched, quiet, async (one) => (await open(one)).trace, small);
  // The editor's lists and its debugger ask at the same time, and have to get the same one.
  const { recipe, results = '' } = fetched.opened.run;
  const best = await (small && recipe ? exclusively(join(results, 'shrinking.lock'), shrunk, how.signal) : shrunk());
  const failure = await open(best);
  const caveats = [...(fetched.caveat && best === fetched ? [fetched.caveat] : []), ...failure.caveats];
  return { ...failure, caveats, origin: picked.opened.run };
}

/** The editor's settings, where it has passed those, and else the environment's. */
export function meansOf({ solver = {} }: LaunchArguments): RunOptions {
  const tools = toolPaths((name) => solver.tools?.[name] || process.env[variableFor(name)]);
  return {
    ...solver,
    tools,
    launcher: solver.launcher?.length ? solver.launcher : wordsOf(process.env.PROOFSCOPE_LAUNCHER ?? ''),
  };
}

async function verifyFirst(
  { program, harness, property, unsliced: isAlone, solver }: LaunchArguments,
  base: string,
  context: LaunchContext,
): Promise<string> {
  if (!program) throw new UserError('There is nothing to debug. Give "results", or "program" and "harness".');
  const [{ pickHarness }, { Projects }, { ProofRun }] = await Promise.all([
    import('../core/run/selection'),
    import('../core/run/projects'),
    import('../core/run/proof-run'),
  ]);
  const file = resolve(base, program);
  const run = new ProofRun({
    harness: await pickHarness(file, harness, new Projects(base)),
    base,
    options: {
      retrace: isAlone ? property : undefined,
      ...meansOf({ solver }),
    },
    onCommand: (line) => context.log(line),
    onNote: (text) => context.log(text),
  });
  context.signal?.addEventListener('abort', () => run.cancel());
  const { results, verdict, reason, properties } = await run.start();
  context.signal?.throwIfAborted();
  if (results && withTraces({ properties }).length > 0) return results;
  throw new UserError(reason ?? `${run.harness.name} is ${verdict}, so there is no counterexample to debug.`);
}

export function pickFailure(
  runs: OpenedRun[],
  id: string | undefined,
  path: string,
): { opened: OpenedRun; property: Property } {
  const failures = runs.flatMap((opened) => withTraces(opened.run).map((property) => ({ opened, property })));
  const chosen =
    failures.find(({ property }) => id === undefined || property.id === id) ??
    failures.find(({ property }) => shownId(property.id) === id);
  if (chosen) return chosen;

  const properties = runs.flatMap(({ run }) => run.properties);
  const others = failures
    .slice(0, 10)
    .map(({ property }) => shownId(property.id))
    .join(', ');
  const named = properties.find((property) => property.id === id);
  if (others) {
    throw new UserError(
      `${named ? `${id} is ${named.status} and has no trace` : `${path} has no property ${id}`}. These have one: ${others}.`,
    );
  }
  if (properties.some(({ status }) => status === 'failed'))
    throw new UserError(`${path} has failures but no trace. Run the proof with Proofscope, or CBMC with --trace.`);
  throw new UserError(`${path} holds no counterexample. ${runs[0]?.run.reason ?? 'No property failed.'}`);
}

/** Gives nothing unless the proof is a symbolic one. */
export function openPath({ run, counterexamples }: OpenedRun, { id }: Property): SymbolicFailure | undefined {
  if (!run.graph) return undefined;
  const path = pathTo(run.graph, id);
  if (path.length === 0) throw new UserError(`No path leads from the root of the proof to ${id}. Pick another leaf.`);
  const outdated = run.warnings.filter(({ kind }) => kind === 'outdated').map(({ message }) => message);
  const { stateAt = () => Promise.resolve(undefined) } = counterexamples.get(id) ?? {};
  return { path, caveats: [...outdated, ...run.graph.caveats], stateAt };
}

export async function openFailure(
  { run, counterexamples, locator }: OpenedRun,
  property: Property,
  options: ReadOptions & { showInternals?: boolean } = {},
): Promise<Failure> {
  const counterexample = counterexamples.get(property.id);
  const steps = await counterexample?.read?.(options);
  if (!steps) throw new UserError(`${property.id} has no trace. Pick a property that failed on concrete inputs.`);
  const inputs = await Promise.all(
    Object.keys(run.inputs ?? {}).map(async (file) => (await locator.find({ file })) ?? file),
  );
  const changed = await changedInputs(run, locator);
  let unread: string | undefined;
  const orNothing = <T>(kept: Promise<T> | undefined): Promise<T | undefined> | undefined =>
    kept?.catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      unread ??= error.message;
      return undefined;
    });
  const [goto, preprocessed] = await Promise.all([
    orNothing(counterexample?.program?.()),
    orNothing(counterexample?.preprocessed?.()),
  ]);
  const { trace, misfit } = await openTrace(steps, {
    locator,
    inputs,
    changed,
    goto,
    preprocessed,
    showInternals: options.showInternals,
  });
  const missing = trace.sources.files.filter(
    ({ path, state }) => state === 'missing' && !locator.unfound.get(path)?.[1],
  );
  const more = missing.length > 1 ? ` and ${missing.length - 1} more sources were` : ' was';
  const notFound = `${missing[0]?.path}${more} not found. Set "cwd" or "sourceMap" to where the sources are.`;
  const caveats = trace.sources.files.flatMap(({ path, state }) => {
    const fitting = locator.unfound.get(path) ?? [];
    if (fitting.length > 1) return `${path} may be ${fitting.join(' or ')}. Say which with "sourceMap".`;
    if (state === 'missing') return path === missing[0]?.path ? notFound : [];
    return state === 'changed' ? hasChanged(path) : [];
  });
  const fallback = 'Until then the source stands in for it, and more values may be unknown.';
  if (unread) caveats.push(`${unread} ${fallback}`);
  if (misfit)
    caveats.push(
      `The trace does not fit the program beside it: ${misfit}. The source stands in for that, and more values may be unknown.`,
    );
  if (trace.path.isSliced)
    caveats.push('This trace is sliced, so many values are unknown. Run without slicing to see them.');
  if (steps.omits.branches && trace.sources.files.some(({ state }) => state === 'missing' || state === 'changed'))
    caveats.push(
      'This format has no scopes and does not say whether it was sliced. Without the source, neither can be worked out.',
    );
  return {
    property,
    trace,
    run,
    caveats,
    recheck: async () => [...(await changedInputs(run, locator))].map(hasChanged),
  };
}
