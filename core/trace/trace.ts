import { countBelow, getOrCreate } from '../model/collections';
import type { Completion } from '../languages/completions';
import type { Execution, Frame, Variable } from './execution';
import { Control } from '../explain/control';
import type { Flow } from '../explain/flow';
import { Visits } from '../explain/visits';
import type { Guide } from './guide';
import type { Language, Part, Pointers, Presentation, Scopes, Types, View } from './language';
import type { Lines } from '../program/lines';
import { Heap } from './memory/heap';
import { Memory } from './memory/memory';
import { Objects, wholeOf } from './memory/objects';
import { looksSliced } from './memory/slicing';
import { type Moment, Navigator, type StackEntry } from './navigator';
import { parseRecorded } from '../formats/notation/recorded';
import { type Expression, ExpressionError } from '../model/expression';
import type { SourceOptions, Sources } from '../program/sources';
import { bitsSeparator, type Callee, type Steps } from '../model/steps';
import { type Stop, Timeline } from './timeline';
import { DataModel } from '../program/data-model';
import type { Place, Value } from './values';

export interface TraceOptions extends SourceOptions {
  /** Whether library frames and the verifier's own variables are shown. */
  showInternals?: boolean;
}

export interface TraceView extends View {
  trace: Trace;
}

interface Foundations<S> {
  execution: Execution;
  language: Language;
  sources: S;
  lines: Lines;
  guide: Guide;
  showInternals: boolean;
  isSliced?: boolean;
}

/** A change to something that the user can name, with its new value. */
export interface Assignment {
  name: string;
  text: string;
}

interface RecordedValue {
  expression: Expression;
  bits?: bigint;
}

/** Parsed values are kept up to this many characters of their text, as an array's can be megabytes. */
const parsedTextKept = 4_000_000;

/**
 * One counterexample. Its parts answer questions by asking each other, and do no work until asked.
 * Each language has a subclass, which supplies what depends on it.
 */
export abstract class Trace<S extends Sources = Sources> {
  readonly steps: Steps;
  readonly execution: Execution;
  readonly language: Language;
  readonly sources: S;
  readonly lines: Lines;
  readonly showInternals: boolean;
  readonly timeline: Timeline;
  readonly navigator: Navigator;
  readonly model: DataModel;
  readonly objects: Objects = new Objects(this);
  readonly memory: Memory = new Memory(this);
  readonly heap: Heap;
  abstract readonly types: Types;
  abstract readonly pointers: Pointers;
  abstract readonly scopes: Scopes;
  abstract readonly flow: Flow;
  readonly visits: Visits = new Visits(this);
  readonly control: Control = new Control(this, (statement) => this.flow.mayLeave(statement));

  readonly #functions = new Map<string, Callee>();
  readonly #reentered = new Map<string | undefined, boolean>();
  readonly #targets = new Map<number, Expression>();
  readonly #values = new Map<number, RecordedValue>();
  #parsedText = 0;

  protected constructor({ execution, language, sources, lines, guide, showInternals, isSliced }: Foundations<S>) {
    this.steps = execution.steps;
    this.execution = execution;
    this.language = language;
    this.sources = sources;
    this.lines = lines;
    this.showInternals = showInternals;
    for (const callee of new Set(execution.frames.map(({ callee }) => callee)))
      this.#functions.set(language.functionName(callee), callee);
    this.timeline = new Timeline(execution, sources, lines, guide, isSliced ?? looksSliced(execution));
    this.navigator = new Navigator(this);
    this.model = new DataModel(execution);
    this.heap = new Heap(this);
  }

  abstract present(value: Value, view: View): Presentation;

  /** These three take an expression of the user's, and throw an `ExpressionError` if it makes no sense. */
  abstract parse(text: string, moment: Moment): unknown;
  abstract evaluate(text: string, moment: Moment): Value;
  /** Whether it is true, or why that is not known. */
  abstract test(text: string, moment: Moment): boolean | Value;

  /** A constant that the source defines. */
  abstract constant(name: string): Value | undefined;
  abstract constantNames(): string[];

  /** The names that can follow an expression and a `.` or `->`. */
  abstract fieldsOf(owner: string, operator: string, moment: Moment): Completion[];

  /** What the program changes between two stops that follow each other. */
  abstract assignmentsBetween(from: Stop, to: Stop): Iterable<Assignment>;

  /** How to show a change to the part of a watched place that a step wrote. */
  abstract changedPart(written: Place, watched: Place): { name: string; place: Place };

  /**
   * Whether a name on another line of the frame's function is the variable that it is on the current line.
   * @param column from 1; without it, the name is taken to be at the end of its line
   */
  abstract meansTheSame(entry: StackEntry, name: string, line: number, column?: number): boolean;

  /** The earliest step whose write to a place is sure to stand at `step`, though the trace may be sliced. */
  abstract trustedFrom(place: Place, step: number): number;

  /** The failed property's description, with the verifier's own bookkeeping put into the program's terms. */
  abstract describeFailure(description: string): string;

  /** The value just returned, the parameters, and the locals that no other hides. */
  localsAt(moment: Moment): Part[] {
    const returned = this.justReturned(moment);
    const result = returned && {
      name: `${this.language.callText(returned.call.callee)} returned`,
      value: returned.value,
      path: '$return',
    };
    return [...(result ? [result] : []), ...this.scopes.locals(moment)];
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

  targetAt(step: number): Expression {
    if (this.steps.target(step) === '') return this.#unspelledTarget(step);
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

  /** CBMC leaves out a target with letters beyond ASCII. Its type tells whether it is the whole variable. */
  #unspelledTarget(step: number): Expression {
    const { writes = [], isParameter, baseName = '' } = this.execution.variableAt(step) ?? {};
    const [first = step, second] = writes;
    const [own, declared] = [this.steps.site(step), this.steps.site(first)];
    const arrivesInPieces = isParameter && second === first + 1;
    const isWhole = own.kind === 'assignment' && declared.kind === 'assignment' && own.type === declared.type;
    return isWhole && !arrivesInPieces ? { kind: 'name', name: baseName } : { kind: 'unreadable' };
  }
}
