import { innermost } from '../../source/outline';
import { Execution } from '../../trace/execution';
import { changesAt, partHit } from '../../trace/changes';
import type { Completion } from '../completions';
import { Evaluator } from '../../trace/evaluator';
import type { Presentation, View } from '../../trace/language';
import { Lines } from '../../program/lines';
import { nameOf, wholeOf } from '../../trace/memory/objects';
import type { Moment, StackEntry } from '../../trace/navigator';
import { parseExpression } from '../../formats/notation/expressions';
import type { Expression } from '../../model/expression';
import type { Stop } from '../../trace/timeline';
import { type Assignment, Trace, type TraceOptions } from '../../trace/trace';
import { namedMembers } from '../../program/types';
import type { Place, Value } from '../../trace/values';
import { Definitions } from '../../program/rough/definitions';
import { CFlow } from './flow/flow';
import { guideToC } from './guide';
import { c } from './language';
import { CPointers } from '../../trace/memory/pointers';
import { present } from './present';
import { missesAssignments, needsRestoring, restore } from '../../program/rough/restore/restore';
import { CScopes } from './scopes';
import { Slicing } from './slicing';
import { CSources } from '../../program/c-sources';
import { TypeTable } from '../../program/rough/type-table';

/** A counterexample of a program in C, or in the C++ that CBMC takes. */
export class CTrace extends Trace<CSources> {
  readonly definitions: Definitions = new Definitions(this);
  readonly types: TypeTable = new TypeTable(this);
  readonly pointers: CPointers = new CPointers(this);
  readonly scopes: CScopes = new CScopes(this);
  readonly flow: CFlow = new CFlow(this);
  readonly #slicing: Slicing = new Slicing(this);

  static async open(recorded: Execution, options: TraceOptions): Promise<CTrace> {
    let [execution, sources] = [recorded, await CSources.load(recorded, options)];
    if (needsRestoring(recorded.steps)) {
      execution = new Execution(restore(recorded.steps, sources));
      sources = await CSources.load(execution, options);
    }
    const [lines, { showInternals = false }] = [new Lines(), options];
    const guide = guideToC(execution, sources, lines, showInternals);
    const isSliced = execution.steps.omits.hiddenSteps && missesAssignments(execution, sources);
    return new CTrace({ execution, language: c, sources, lines, guide, showInternals, isSliced });
  }

  present(value: Value, view: View): Presentation {
    return present(value, { ...view, trace: this });
  }

  evaluate(text: string, moment: Moment): Value {
    return this.#evaluator(moment).evaluate(this.parse(text, moment));
  }

  test(text: string, moment: Moment): boolean | Value {
    return this.#evaluator(moment).test(this.parse(text, moment));
  }

  parse(text: string, moment: Moment): Expression {
    return parseExpression(text, (name) => this.types.isType(name) && !this.scopes.lookUp(name, moment));
  }

  constant(name: string): Value | undefined {
    return this.definitions.constant(name);
  }

  constantNames(): string[] {
    return this.definitions.constantNames();
  }

  fieldsOf(owner: string, operator: string, moment: Moment): Completion[] {
    const type = this.attempt(() => this.evaluate(operator === '.' ? owner : `*(${owner})`, moment))?.type;
    const members = type?.kind === 'record' ? namedMembers(type) : [];
    return members.map(({ name, type }) => ({ label: name, kind: 'field', type: type.name }));
  }

  *assignmentsBetween(from: Stop, to: Stop): Generator<Assignment> {
    for (let step = from.step; step < to.step; step++) {
      for (const { name, place } of changesAt(this, step))
        yield { name, text: this.present(place, { step: step + 1 }).text };
    }
  }

  changedPart(written: Place): { name: string; place: Place } {
    return partHit(this, written);
  }

  meansTheSame({ file, line: current }: StackEntry, name: string, line: number): boolean {
    const { outline } = file;
    const body = outline && innermost(outline.functions, current);
    if (!outline || !body || line < body.first || line > body.last) return false;
    const declaredFor = (at: number, started: boolean): unknown =>
      outline.variables.findLast(
        (variable) =>
          variable.name === name &&
          at <= (variable.scopeEnd ?? 0) &&
          (variable.line < at || (variable.line === at && (started || variable.inLoopHead))),
      );
    return (
      declaredFor(line, true) === declaredFor(current, false) || (line === current && !declaredFor(current, false))
    );
  }

  trustedFrom(place: Place, step: number): number {
    return this.#slicing.trustedFrom(place, step);
  }

  describeFailure(description: string): string {
    const tracked = this.execution.variables.get('__CPROVER_memory_leak');
    if (!tracked || !description.includes('__CPROVER_memory_leak')) return description;
    const pointer = this.memory.read(wholeOf(this.objects.global(tracked)), this.steps.length);
    const leaked = pointer.kind === 'pointer' && pointer.object;
    return leaked ? `${description.replace(/ in __CPROVER_memory_leak.*/, '')}: ${nameOf(leaked, this)}` : description;
  }

  /** Whether the step's line has something that may be a macro, which can name variables unseen. */
  mayHideNames(step: number): boolean {
    const calls =
      this.sources.statementsAt(this.steps.site(step).location)?.flatMap((statement) => statement.calls) ?? [];
    return calls.some(
      ({ callee }) => /^(?!assert$|nondet_|__CPROVER_)\w+$/.test(callee) && !this.functionNamed(callee),
    );
  }

  #evaluator(moment: Moment): Evaluator {
    const lookUp = (name: string): Value | undefined =>
      name === '$return' ? this.justReturned(moment)?.value : this.scopes.lookUp(name, moment);
    return new Evaluator(this, moment.step, { lookUp, isCpp: this.sources.isCpp });
  }
}
