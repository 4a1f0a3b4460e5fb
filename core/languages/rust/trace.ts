import { parseRustExpression, type RustExpression } from '../../source/rust/expressions';
import { endOfLine, holds, positionOf } from '../../source/rust/position';
import type { Completion } from '../completions';
import type { Execution } from '../../trace/execution';
import type { Presentation, View } from '../../trace/language';
import { Lines } from '../../program/lines';
import { nameOf } from '../../trace/memory/objects';
import type { Moment, StackEntry } from '../../trace/navigator';
import { ExpressionError } from '../../model/expression';
import type { Stop } from '../../trace/timeline';
import { type Assignment, Trace, type TraceOptions } from '../../trace/trace';
import { isAggregate } from '../../program/types';
import type { Place, Value } from '../../trace/values';
import { Bodies } from './bodies';
import { assignmentsBetween } from './changes';
import { type Context, Definitions } from './definitions';
import { RustEvaluator } from './evaluator';
import { RustFlow } from './flow/flow';
import { RustGuide } from './guide';
import { Inference } from './inference';
import { rust } from './language';
import { Layouts } from './layouts';
import { RustPointers } from './pointers';
import { Presenter } from './present';
import { RustScopes } from './scopes';
import { RustSources } from './sources';
import { type RustType, unknownType } from './type-syntax';
import { Typing } from './typing';
import { bindingAt, Variables } from './variables';
import { Variants } from './variants';

/** What Rust cannot spell: the value just returned, a heap block's label, and a variable's identifier in the trace. */
const unspellable = /\$return|\w+@[\w.-]+:\d+(?:#\d+)?|_[RZ][\w$.]+(?:::[\w$]+)*/g;
const deepestConstant = 32;

/** A counterexample of Kani's. */
export class RustTrace extends Trace<RustSources> {
  readonly definitions: Definitions = new Definitions(this.sources);
  readonly variables: Variables;
  readonly types: Layouts = new Layouts(this);
  readonly typing: Typing = new Typing(this);
  readonly inference: Inference = new Inference(this);
  readonly variants: Variants = new Variants(this);
  readonly pointers: RustPointers = new RustPointers(this);
  readonly scopes: RustScopes = new RustScopes(this);
  readonly flow: RustFlow = new RustFlow(this);
  #constantDepth = 0;

  static async open(execution: Execution, options: TraceOptions): Promise<RustTrace> {
    const [sources, { showInternals = false }] = [await RustSources.load(execution, options), options];
    return new RustTrace(execution, sources, new Bodies(execution, sources, showInternals), new Lines(), showInternals);
  }

  private constructor(
    execution: Execution,
    sources: RustSources,
    readonly bodies: Bodies,
    lines: Lines,
    showInternals: boolean,
  ) {
    super({
      execution,
      language: rust,
      sources,
      lines,
      guide: new RustGuide(execution, sources, bodies, lines),
      showInternals,
    });
    this.variables = new Variables(execution, sources, bodies);
  }

  present(value: Value, view: View): Presentation {
    return new Presenter(this, view).present(value);
  }

  parse(text: string): { expression: RustExpression; names: string[] } {
    const names: string[] = [];
    const spelled = text.replace(unspellable, (name) => `__${names.push(name) - 1}`);
    const expression = parseRustExpression(this.sources.reader, spelled);
    if (!expression) throw new ExpressionError(`"${text}" is not an expression of Rust.`);
    return { expression, names };
  }

  evaluate(text: string, moment: Moment): Value {
    const { expression, names } = this.parse(text);
    return this.#evaluator(moment, names).evaluate(expression);
  }

  test(text: string, moment: Moment): boolean | Value {
    const { expression, names } = this.parse(text);
    return this.#evaluator(moment, names).test(expression);
  }

  /** The value of an expression of the source that names no variable, if it can be worked out. */
  evaluateConstant(expression: RustExpression, context: Context, type: RustType = unknownType): Value | undefined {
    if (this.#constantDepth > deepestConstant) return undefined;
    const evaluator = new RustEvaluator(this, 0, context, () => undefined);
    this.#constantDepth++;
    try {
      const value = this.attempt(() => evaluator.coerced(evaluator.evaluate(expression), type));
      return value?.kind === 'unknown' ? undefined : value;
    } finally {
      this.#constantDepth--;
    }
  }

  override justReturned(moment: Moment): ReturnType<Trace['justReturned']> {
    const { call, value } = super.justReturned(moment) ?? {};
    return call && value?.kind === 'place'
      ? { call, value: this.typing.typed(value, this.inference.resultOf(call)) }
      : undefined;
  }

  /** Kani's values never name a constant. */
  constant(): undefined {
    return undefined;
  }

  constantNames(): string[] {
    return this.sources.files.flatMap(
      ({ outline }) => outline?.constants.flatMap(({ name, owner }) => (owner ? [] : name)) ?? [],
    );
  }

  fieldsOf(owner: string, _: string, moment: Moment): Completion[] {
    const value = this.attempt(() => this.evaluate(owner, moment));
    const members = (value && this.present(value, moment).members?.('')) ?? [];
    return members
      .filter(({ name }) => name !== '*')
      .map((member) => ({ label: member.name, kind: 'field', type: this.present(member.value, moment).type }));
  }

  assignmentsBetween(from: Stop, to: Stop): Iterable<Assignment> {
    return assignmentsBetween(this, from, to);
  }

  changedPart(_: Place, watched: Place): { name: string; place: Place } {
    const name = nameOf(watched.object, this);
    return {
      name: watched.type.bits === watched.object.type.bits ? name : `The watched part of ${name}`,
      place: watched,
    };
  }

  meansTheSame(entry: StackEntry, name: string, line: number, column?: number): boolean {
    const code = this.bodies.codeOf(entry.frame);
    const position = column === undefined ? endOfLine(line) : positionOf(line, column);
    if (!code || line < code.body.first || line > code.body.last) return false;
    const { body } = code;
    const nested = code.file.outline?.functions.findLast(({ range }) => holds(range, position));
    const declaredHere = body.bindings.findLast((binding) =>
      column === undefined ? binding.name === name && binding.line === line : holds(binding.range, position),
    );
    const written = declaredHere ?? bindingAt(column === undefined ? body : (nested ?? body), name, position);
    return (
      written === (this.scopes.bindingNamed(name, entry) ?? bindingAt(body.closure?.parent, name, body.range.from))
    );
  }

  /** In a sliced trace, only what is written once and for all can be trusted. */
  /** Kani names the temporary that a contract's check is about, and the source names the place. */
  describeFailure(description: string): string {
    const [target, other] = this.timeline.failure.line.statements?.flatMap(({ assignments }) => assignments) ?? [];
    if (!target || other) return description;
    return description.replace(/(?<=^Check that )\S*\bvar_\d+\S*(?= is assignable$)/, () => target.target);
  }

  trustedFrom({ object: { variable, frame, type } }: Place): number {
    const binding = this.timeline.isSliced && variable && frame && this.variables.bindingOf(variable, frame);
    const isFixed = binding && !binding.isMutable && !binding.isInLoop && !isAggregate(type);
    return !this.timeline.isSliced || isFixed || !variable ? 0 : Infinity;
  }

  #evaluator(moment: Moment, names: string[]): RustEvaluator {
    const lookUp = (written: string): Value | undefined => {
      const name = names[Number(/^__(\d+)$/.exec(written)?.[1])] ?? written;
      return name === '$return' ? this.justReturned(moment)?.value : this.scopes.lookUp(name, moment);
    };
    return new RustEvaluator(this, moment.step, this.inference.contextOf(moment.frame), lookUp);
  }
}
