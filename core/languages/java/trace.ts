import { getOrCreate, only } from '../../model/collections';
import { convert } from '../../trace/arithmetic';
import { changesAt, partHit } from '../../trace/changes';
import type { Completion } from '../completions';
import { Execution, type Variable } from '../../trace/execution';
import type { Presentation, Types, View } from '../../trace/language';
import { Lines } from '../../program/lines';
import type { Moment, StackEntry } from '../../trace/navigator';
import type { Expression } from '../../model/expression';
import type { Steps } from '../../model/steps';
import type { Stop } from '../../trace/timeline';
import { type Assignment, Trace, type TraceOptions } from '../../trace/trace';
import { opaqueType } from '../../program/types';
import type { Place, Value } from '../../trace/values';
import { JavaEvaluator, parseJava } from './evaluator';
import { JavaFlow } from './flow';
import { guideToJava } from './guide';
import { java } from './language';
import { normalise, type Normalised, thrown } from './normalise';
import { Presenter } from './present';
import { References } from './references';
import { JavaScopes } from './scopes';
import type { Shape } from './shapes';
import { JavaSources } from './sources';
import { primitive, typeFrom } from './types';

/** A counterexample of JBMC's. */
export class JavaTrace extends Trace<JavaSources> {
  readonly references: References = new References(this);
  readonly pointers: References = this.references;
  readonly scopes: JavaScopes = new JavaScopes(this);
  readonly flow: JavaFlow = new JavaFlow(this);
  readonly types: Types = {
    ofVariable: (variable, step) => {
      const site = this.steps.site(step);
      return this.shapeNamed(variable)?.type ?? typeFrom(site.kind === 'assignment' ? site.type : undefined);
    },
    resolve: () => opaqueType(''),
  };
  readonly #parsed = new Map<string, Expression>();
  readonly #constants = new Map<unknown, Value | undefined>();

  static async open(recorded: Steps, options: TraceOptions): Promise<JavaTrace> {
    const normalised = normalise(recorded);
    return new JavaTrace(normalised, await JavaSources.load(normalised.steps, options), new Lines());
  }

  private constructor(
    readonly normalised: Normalised,
    sources: JavaSources,
    lines: Lines,
  ) {
    const [execution, language] = [new Execution(normalised.steps), java(normalised.shapes)];
    const guide = guideToJava(normalised.steps, sources, lines);
    super({ execution, language, sources, lines, guide, showInternals: false, isSliced: false });
  }

  get endsInThrow(): boolean {
    return this.normalised.endsInThrow;
  }

  shapeNamed({ identifier, baseName }: Variable): Shape | undefined {
    return identifier.endsWith(`$${baseName}`) ? this.normalised.shapes.named(baseName) : undefined;
  }

  present(value: Value, view: View): Presentation {
    return new Presenter(this, view).present(value);
  }

  parse(text: string): Expression {
    return getOrCreate(this.#parsed, text, () => parseJava(text));
  }

  evaluate(text: string, moment: Moment): Value {
    return JavaEvaluator.at(this, moment).evaluate(this.parse(text));
  }

  test(text: string, moment: Moment): boolean | Value {
    return JavaEvaluator.at(this, moment).test(this.parse(text));
  }

  /** A name alone does not say of which class. */
  constant(): undefined {
    return undefined;
  }

  /** A static final number, which the compiler has put in place of its name. */
  constantOf(owner: string, name: string): Value | undefined {
    const constants = this.sources.outlines.flatMap((outline) => outline.constants);
    const found = only(constants.filter((one) => one.owner === owner && one.name === name));
    const type = primitive(found?.type ?? '');
    if (!found || (type?.kind !== 'integer' && type?.kind !== 'float')) return undefined;
    if (!this.#constants.has(found)) {
      // One that is defined by itself has no value.
      this.#constants.set(found, undefined);
      const evaluator = new JavaEvaluator(this, 0, (other) => this.constantOf(owner, other));
      const value = this.attempt(() => evaluator.evaluate(this.parse(found.value)));
      if (value?.kind === 'integer' || value?.kind === 'float') this.#constants.set(found, convert(value, type));
    }
    return this.#constants.get(found);
  }

  constantNames(): string[] {
    return [];
  }

  fieldsOf(owner: string, _operator: string, moment: Moment): Completion[] {
    const value = this.attempt(() => this.evaluate(owner, moment));
    const members = (value && this.present(value, moment).members?.('')) ?? [];
    return members
      .filter(({ name }) => !/[.[]/.test(name))
      .map(({ name, value: own }) => ({ label: name, kind: 'field', type: own.type?.name }));
  }

  *assignmentsBetween(from: Stop, to: Stop): Generator<Assignment> {
    for (let step = from.step; step < to.step; step++) {
      if (this.steps.site(step).hidden || !this.timeline.firstIn(this.execution.frameAt(step))) continue;
      for (const { place } of changesAt(this, step))
        yield { name: this.flow.nameOf(step, place), text: this.present(place, { step: step + 1 }).text };
    }
  }

  changedPart(written: Place): { name: string; place: Place } {
    return partHit(this, written);
  }

  meansTheSame(entry: StackEntry, name: string, line: number): boolean {
    const around = (at: number): unknown =>
      entry.start?.line.file === entry.file &&
      entry.file.outline?.functions.findLast(({ first, last }) => first <= at && at <= last);
    const { scopes } = this;
    return (
      !!around(line) &&
      around(line) === around(entry.line) &&
      scopes.declarationOf(name, entry, line) === scopes.declarationOf(name, entry)
    );
  }

  trustedFrom(): number {
    return 0;
  }

  describeFailure(description: string): string {
    const exception = this.endsInThrow && this.scopes.lookUp(thrown, this.momentAt(0));
    const object = exception && this.references.objectOf(exception, this.steps.length);
    return object ? `uncaught ${object.type.name}` : description;
  }
}
