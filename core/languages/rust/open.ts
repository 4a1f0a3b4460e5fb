import { Recording } from '../../formats/notation/recording';
import type { Steps } from '../../model/steps';
import { DataModel } from '../../program/data-model';
import { ExactProgram } from '../../program/exact/program';
import { Lines } from '../../program/lines';
import { architectureIn } from '../../program/rough/architecture';
import { RoughProgram } from '../../program/rough/program';
import { RustTypes } from '../../program/rough/rust-types';
import { looksSliced } from '../../program/rough/slicing';
import { isAggregate } from '../../program/types';
import { attempt } from '../../trace/evaluator';
import { Execution } from '../../trace/execution';
import { type Laid, lay, type Materials } from '../../trace/lay';
import type { Quoting } from '../../trace/terms';
import type { Trace, TraceOptions } from '../inspector';
import { Bodies } from './bodies';
import { RustDialect } from './dialect';
import { RustGuide } from './guide';
import { inspectRust } from './inspector';
import { rust } from './language';
import { RustSources } from './sources';
import { Variables } from './variables';

/** Opens a counterexample of Kani's. */
export async function openRust(steps: Steps, options: TraceOptions): Promise<Trace> {
  const [sources, { showInternals = false }] = [await RustSources.load(steps, options), options];
  const [recording, lines, isSliced] = [new Recording(steps), new Lines(), looksSliced(steps)];
  // Kani declares a variable on the line that sets it, so with steps missing the one can be taken for the other.
  const goto = isSliced ? undefined : options.goto;
  const dialect = new RustDialect(steps, sources, lines);
  const roughProgram = (): RoughProgram => {
    const model = new DataModel(architectureIn(steps));
    const types = new RustTypes(recording, model, (identifier) => execution.variables.get(identifier)?.writes ?? []);
    return new RoughProgram({ steps, sources, lines, model, types, dialect, isSliced });
  };
  const program = goto ? new ExactProgram(goto, recording) : roughProgram();
  const execution: Execution = new Execution(steps, program);
  const bodies = new Bodies(execution, sources, showInternals);
  const guide = new RustGuide(execution, sources, bodies, lines);
  const variables = new Variables(execution, sources, bodies, program.types);

  const quoted: Quoting = (text, frame, { step, tick }) =>
    attempt(() => inspector.evaluate(text, { frame, step, tick, start: laid.timeline.visitAt(tick) }));
  const guesses: Materials['overrides'] = {
    resolve: (...args) => pointers.resolve(...args),
    fromAddress: (...args) => pointers.fromAddress(...args),
    recipientsOf: (...args) => pointers.recipientsOf(...args),
    // In a sliced trace, only what is written once and for all can be trusted.
    trustedFrom({ object: { variable, frame, type } }) {
      const binding = isSliced && variable && frame && variables.bindingOf(variable, frame);
      const isFixed = binding && !binding.isMutable && !binding.isInLoop && !isAggregate(type);
      return !isSliced || isFixed || !variable ? 0 : Infinity;
    },
  };
  // Kani declares every variable, and gives it its value later.
  const leavesUnset = (step: number): boolean => execution.isDeclaration(step) && step >= execution.frameAt(step).body;
  const overrides = { leavesUnset, ...(goto ? {} : guesses) };
  const laid: Laid = lay({ recording, execution, program, sources, lines, guide, language: rust, quoted, overrides });
  const { inspector, pointers } = inspectRust(laid, { sources, bodies, variables, dialect, showInternals });
  return { ...laid, ...inspector };
}
