import { countBelow, getOrCreate } from '../model/collections';
import { UserError } from '../model/user-error';
import { c } from './c/language';
import { Evaluator } from './evaluator';
import { Execution, type Frame, type Variable } from './execution';
import type { Language } from './language';
import { Heap } from './memory/heap';
import { Memory } from './memory/memory';
import { Objects, wholeOf } from './memory/objects';
import { Pointers } from './memory/pointers';
import { looksSliced, Slicing } from './memory/slicing';
import { type Moment, Navigator } from './navigator';
import { parseExpression } from './notation/expressions';
import { parseRecorded } from './notation/recorded';
import { type Expression, ExpressionError } from './notation/syntax';
import { Scopes } from './scopes';
import { type SourceOptions, Sources } from './sources';
import { bitsSeparator, type Callee, type Steps } from './steps';
import { Timeline } from './timeline';
import { DataModel } from './types/data-model';
import { Definitions } from './types/definitions';
import { TypeTable } from './types/type-table';
import type { Value } from './values';

export interface TraceOptions extends SourceOptions {
  /** Whether library frames and the verifier's own variables are shown. */
  showInternals?: boolean;
}

interface RecordedValue {
  expression: Expression;
  bits?: bigint;
}

/** Parsed values are kept up to this many characters of their text, as an array's can be megabytes. */
const parsedTextKept = 4_000_000;

/** One counterexample. Its parts answer questions by asking each other, and do no work until asked. */
export class Trace {
  readonly steps: Steps;
  readonly language: Language = c;
  readonly timeline: Timeline;
  readonly navigator: Navigator;
  readonly model: DataModel;
  readonly definitions = new Definitions(this);
  readonly types = new TypeTable(this);
  readonly objects = new Objects(this);
  readonly memory = new Memory(this);
  readonly slicing = new Slicing(this);
  readonly pointers: Pointers;
  readonly heap: Heap;
  readonly scopes: Scopes;

  readonly #functions = new Map<string, Callee>();
  readonly #reentered = new Map<string | undefined, boolean>();
  readonly #targets = new Map<number, Expression>();
  readonly #values = new Map<number, RecordedValue>();
  #parsedText = 0;

  static async open(steps: Steps, options: TraceOptions): Promise<Trace> {
    if (steps.length === 0) throw new UserError('The trace has no steps. Run the proof again with --trace.');
    const execution = new Execution(steps);
    return new Trace(execution, await Sources.load(execution, options), options.showInternals ?? false);
  }

  private constructor(
    readonly execution: Execution,
    readonly sources: Sources,
    readonly showInternals: boolean,
  ) {
    this.steps = execution.steps;
    const shown = new Map<Callee, boolean>();
    for (const { callee } of execution.frames) {
      if (shown.has(callee)) continue;
      shown.set(callee, showInternals || !this.language.isLibrary(callee));
      this.#functions.set(this.language.functionName(callee), callee);
    }
    this.timeline = new Timeline(
      execution,
      sources,
      ({ callee }) => shown.get(callee) ?? false,
      looksSliced(execution),
    );
    this.navigator = new Navigator(this);
    this.model = new DataModel(execution);
    this.pointers = new Pointers(this);
    this.heap = new Heap(this);
    this.scopes = new Scopes(this);
  }

  /** Evaluates an expression of the user's. It throws an `ExpressionError` if that makes no sense. */
  evaluate(text: string, moment: Moment): Value {
    return this.evaluator(moment).evaluate(this.parse(text, moment));
  }

  evaluator(moment: Moment): Evaluator {
    const lookUp = (name: string): Value | undefined =>
      name === '$return' ? this.justReturned(moment)?.value : this.scopes.lookUp(name, moment);
    return new Evaluator(this, moment.step, { lookUp });
  }

  parse(text: string, moment: Moment): Expression {
    return parseExpression(text, (name) => this.types.isType(name) && !this.scopes.lookUp(name, moment));
  }

  /** Gives nothing where an expression that the user did not type cannot be evaluated. */
  attempt<T>(evaluate: () => T): T | undefined {
    try {
      return evaluate();
    } catch (error) {
      if (error instanceof ExpressionError) return undefined;
      throw error;
    }
  }

  /** The call from this frame that was the last thing to happen, if it had a result. */
  justReturned({ frame, step, start }: Moment): { call: Frame; value: Value } | undefined {
    const now = this.timeline.before(step);
    const stop =
      now.kind === 'return'
        ? now
        : start && start.index > 0 && start.step === step && this.timeline.at(start.index - 1);
    if (!stop || stop.kind !== 'return' || stop.frame !== frame) return undefined;
    const call = this.execution.frameAt(stop.step - 1);
    const result = this.execution.resultOf(call.callee);
    const wasSet = result?.writes[countBelow(result.writes, step) - 1];
    const isOwn = wasSet !== undefined && wasSet < call.end && this.execution.frameAt(wasSet) === call;
    return result && isOwn ? { call, value: wholeOf(this.objects.global(result)) } : undefined;
  }

  momentAt(step: number): Moment {
    const frame = this.execution.frameAt(step);
    return { frame, step, start: this.timeline.lineStart(frame, step) };
  }

  functionNamed(name: string): Callee | undefined {
    return this.#functions.get(name);
  }

  /** Whether two calls of a local's function are ever under way at once. */
  isReentered({ owner }: Variable): boolean {
    return getOrCreate(this.#reentered, owner, () => {
      const calls = this.execution.frames.filter(({ callee }) => callee.identifier === owner);
      return calls.some((call, index) => call.start < (calls[index - 1]?.end ?? -1));
    });
  }

  /** Whether the step's line has something that may be a macro, which can name variables unseen. */
  mayHideNames(step: number): boolean {
    const calls =
      this.sources.statementsAt(this.steps.site(step).location)?.flatMap((statement) => statement.calls) ?? [];
    return calls.some(
      ({ callee }) => /^(?!assert$|nondet_|__CPROVER_)\w+$/.test(callee) && !this.functionNamed(callee),
    );
  }

  targetAt(step: number): Expression {
    return getOrCreate(this.#targets, this.steps.targetIds.at(step), () => parseRecorded(this.steps.target(step)));
  }

  valueAt(step: number): RecordedValue {
    return getOrCreate(this.#values, this.steps.valueIds.at(step), () => {
      const [text = '', bits] = this.steps.value(step).split(bitsSeparator);
      if (this.#parsedText > parsedTextKept) {
        this.#values.clear();
        this.#parsedText = 0;
      }
      this.#parsedText += text.length + 40;
      return { expression: parseRecorded(text), bits: bits ? BigInt(`0b${bits}`) : undefined };
    });
  }
}
