import { Recording } from '../../formats/notation/recording';
import { Calls } from '../../model/calls';
import type { Steps } from '../../model/steps';
import { Lines } from '../../program/lines';
import type { Types } from '../../program/program';
import { JavaDialect } from '../../program/rough/java-dialect';
import { RoughProgram } from '../../program/rough/program';
import { opaqueType } from '../../program/types';
import { attempt } from '../../trace/evaluator';
import { Execution } from '../../trace/execution';
import { type Laid, lay } from '../../trace/lay';
import type { Trace, TraceOptions } from '../inspector';
import { guideToJava } from './guide';
import { inspectJava } from './inspector';
import { java } from './language';
import { normalise } from './normalise';
import { pointersOfJava } from './references';
import { JavaSources } from './sources';
import { model, typeFrom } from './types';
import { underlyingOf } from './underlying';

/** Opens a counterexample of JBMC's. */
export async function openJava(recorded: Steps, options: TraceOptions): Promise<Trace> {
  const normalised = normalise(recorded);
  const { steps, origins, echoes, shapes } = normalised;
  const [sources, lines, recording] = [await JavaSources.load(steps, options), new Lines(), new Recording(steps)];
  const types: Types = {
    ofInstance: (symbol, { step }) => shapes.ofVariable(symbol)?.type ?? typeFrom(recording.typeAt(step)),
    resolve: () => opaqueType(''),
    isType: () => false,
  };
  const dialect = new JavaDialect(steps, new Calls(steps), sources, lines);
  const program = new RoughProgram({ steps, sources, lines, model, types, dialect, isSliced: false });
  const laid: Laid = lay({
    recording,
    execution: new Execution(steps, program),
    program,
    sources,
    lines,
    guide: guideToJava(steps, sources, lines),
    language: java(shapes),
    quoted: (text, frame, when) =>
      attempt(() => inspector.quoted(text, { ...when, frame, start: laid.timeline.visitAt(when.tick) })),
    overrides: pointersOfJava(() => laid),
  });
  const inspector = inspectJava(laid, normalised, sources);
  const { language } = laid;
  const underlying = options.goto && {
    laid: underlyingOf(recorded, echoes, options.goto, { sources, lines, language }),
    origins,
  };
  return { ...laid, ...inspector, underlying };
}
