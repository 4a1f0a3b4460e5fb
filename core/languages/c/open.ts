import { Recording } from '../../formats/notation/recording';
import type { Steps } from '../../model/steps';
import { CSources } from '../../program/c-sources';
import { DataModel } from '../../program/data-model';
import { ExactProgram } from '../../program/exact/program';
import { Lines } from '../../program/lines';
import { architectureIn } from '../../program/rough/architecture';
import { CDialect } from '../../program/rough/c-dialect';
import { Definitions } from '../../program/rough/definitions';
import { RoughProgram } from '../../program/rough/program';
import { missesAssignments, needsRestoring, restore } from '../../program/rough/restore/restore';
import { looksSliced } from '../../program/rough/slicing';
import { TypeTable } from '../../program/rough/type-table';
import { fromPreprocessed, fromSources, type Preprocessor } from '../../source/c/macros/preprocessor';
import { attempt } from '../../trace/evaluator';
import { Execution } from '../../trace/execution';
import { lay } from '../../trace/lay';
import type { Quoting } from '../../trace/terms';
import type { Trace, TraceOptions } from '../inspector';
import { foldingBy, type TypeStore } from './constants';
import { ContractFrames } from './contracts/frames';
import { guideToC } from './guide';
import { inspectC } from './inspector';
import { c } from './language';
import { Leftovers } from './leftovers';

/** Opens a counterexample of a program in C, or in the C++ that CBMC takes. */
export async function openC(recorded: Steps, options: TraceOptions): Promise<Trace> {
  let [steps, sources] = [recorded, await CSources.load(recorded, options, !!options.goto)];
  if (needsRestoring(recorded)) {
    steps = restore(recorded, sources);
    sources = await CSources.load(steps, options, false);
  }
  const { showInternals = false, preprocessed = [] } = options;
  const [recording, lines] = [new Recording(steps), new Lines()];
  const preprocessor =
    preprocessed.length > 0
      ? fromPreprocessed(preprocessed, (one, path) => sources.isSame(one, path))
      : fromSources(sources.byPath);
  const program = options.goto
    ? new ExactProgram(options.goto, recording)
    : roughProgram(recording, sources, lines, preprocessor);
  const leftovers = new Leftovers(recording, sources, preprocessor, program);
  for (const symbol of program instanceof ExactProgram ? program.slicedGlobals() : [])
    symbol.initial = () =>
      leftovers.initialOf(symbol, program.types.ofInstance(symbol, { step: undefined, writes: [], sized: () => [] }));
  const execution = new Execution(steps, program);
  const contracts = new ContractFrames(execution);
  const guide = guideToC(steps, sources, lines, contracts, showInternals);
  const quoted: Quoting = (text, frame, { step, tick }) =>
    attempt(() => inspector.quoted(text, { frame, step, tick, start: laid.timeline.visitAt(tick) }));
  const enumerator = (name: string): bigint | undefined => {
    const value = leftovers.enumerator(name);
    return (
      (program instanceof ExactProgram ? program.enumerators().get(name) : undefined) ??
      (value?.kind === 'integer' ? value.value : undefined)
    );
  };
  const laid = lay({
    recording,
    execution,
    program,
    sources,
    lines,
    guide,
    language: c,
    quoted,
    overrides: { enumerator },
  });
  const isExact = program instanceof ExactProgram;
  const inspector = inspectC(laid, {
    preprocessor,
    contracts,
    leftovers,
    isCpp: isExact ? program.modes.has('cpp') : sources.isCpp,
    isExact,
    showInternals,
  });
  return { ...laid, ...inspector };
}

function roughProgram(recording: Recording, sources: CSources, lines: Lines, preprocessor: Preprocessor): RoughProgram {
  const { steps } = recording;
  const model = new DataModel(architectureIn(steps));
  const store = (): TypeStore => ({
    model,
    resolve: (syntax) => types.resolve(syntax),
    isType: (name) => types.isType(name),
  });
  const definitions = new Definitions(
    sources,
    foldingBy(store, (text) => preprocessor.expand(text)),
  );
  const isSliced = steps.omits.hiddenSteps ? missesAssignments(steps, sources) : looksSliced(steps);
  const dialect = new CDialect(steps, sources, lines, definitions, isSliced);
  const types: TypeTable = new TypeTable(
    recording,
    model,
    sources,
    definitions,
    (identifier) => dialect.declared(identifier)?.type,
  );
  return new RoughProgram({ steps, sources, lines, model, types, dialect, isSliced });
}
