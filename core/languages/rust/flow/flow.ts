import { basename } from 'node:path';
import { getOrCreate } from '../../../model/collections';
import { type Access, type Call, type Effects, isCall, joined, type Reads } from '../../../source/effects';
import type { Statement } from '../../../source/outline';
import { effectsOfRust } from '../../../source/rust/effects';
import type { Frame, Variable } from '../../../trace/execution';
import { codeAt } from '../../../explain/explainer';
import { type Flow, type Input, Needs, type Source } from '../../../explain/flow';
import { pointeesOf } from '../../../trace/memory/pointees';
import { parametersOf, wholeOf } from '../../../trace/memory/objects';
import type { Stop } from '../../../trace/timeline';
import type { Place, Value } from '../../../trace/values';
import { slotOf } from '../language';
import type { RustTrace } from '../trace';
import { choosingIn, inputsOf, isChoice } from './inputs';

const lastName = (path: string): string =>
  path
    .replace(/::<.*>$/, '')
    .split(/::|\./)
    .at(-1) ?? '';

/**
 * What the writes and branches of Rust depend on. The compiler spreads a statement over many
 * temporaries and library calls, so all that a statement writes depends on all that it reads.
 */
export class RustFlow implements Flow {
  readonly #effects = new Map<Statement, Effects | undefined>();

  constructor(private readonly trace: RustTrace) {}

  effectsOf(statement: Statement): Effects | undefined {
    return getOrCreate(this.#effects, statement, () => effectsOfRust(this.trace.sources.reader, statement.code));
  }

  effectsAt({ line }: Stop): Effects[] | undefined {
    const all = line.statements?.map((statement) => this.effectsOf(statement));
    return all?.every((effects) => effects !== undefined) ? all : undefined;
  }

  mayLeave(): boolean {
    return false;
  }

  bodyOf(callee: string): Statement[] | undefined {
    const bodies = this.trace.sources.files.flatMap(
      ({ outline }) =>
        outline?.functions.filter(({ item, closure }) => !closure && item?.name === lastName(callee)) ?? [],
    );
    return bodies.length > 0 ? bodies.flatMap(({ statements }) => statements) : undefined;
  }

  isHarmless(callee: string): boolean {
    return /^(kani::\w+|\.(len|is_\w+|clone|iter|get|unwrap\w*|(checked|wrapping|saturating)_\w+)|(\w+::)*\p{Lu}\w*)$/u.test(
      callee,
    );
  }

  namesBehind(): string[] {
    return [];
  }

  isAddressable({ object: { variable, frame } }: Place): boolean {
    const binding = variable && frame && this.trace.variables.bindingOf(variable, frame);
    return !binding || binding.isMutable;
  }

  isReference(name: string, visit: Stop): boolean {
    const value = this.#evaluate(name, visit, this.trace.visits.endOf(visit));
    return value?.kind !== 'place' || pointeesOf(this.trace, value, this.trace.visits.endOf(visit)).size > 0;
  }

  ofWrite(step: number): Needs {
    const { execution, visits, timeline } = this.trace;
    const [needs, visit, frame] = [new Needs(), visits.of(step), execution.frameAt(step)];
    if (!visit || (execution.isDeclaration(step) && step >= frame.body)) return needs;
    const passed = step < frame.body && timeline.isShown(frame) ? this.#passed(step, frame, visit) : undefined;
    // A reference is the same whatever is behind it.
    const isReference = this.trace.steps.value(step).includes('&');
    if (passed) this.#add(passed, visit, frame.start, needs, !isReference);
    else needs.visits.push(visit);
    // The value of an `if` or a `match` is stored by the statement around it.
    const around = this.trace.sources
      .statementsAt(this.trace.steps.site(step).location)
      ?.filter(
        (one) =>
          execution.frameAt(step) === visit.frame &&
          step >= frame.body &&
          one.kind === 'plain' &&
          !visit.line.statements?.includes(one),
      );
    for (const effects of around?.map((statement) => this.effectsOf(statement)) ?? [])
      if (effects) this.#add(effects.reads, visit, visit.step, needs, true);
    return needs;
  }

  ofVisit(visit: Stop): Needs {
    const { visits, control } = this.trace;
    const needs = this.#ofStatements(visit, visits.endOf(visit));
    // An iterator is made on a loop's first visit, and has no name.
    const before = visit.line.statements?.some(({ kind }) => kind === 'loop') && control.decisionBefore(visit);
    if (before) needs.visits.push(before);
    return needs;
  }

  ofFailure(): Needs {
    const { failure } = this.trace.timeline;
    const start = this.trace.timeline.previousInFrame(failure);
    const needs = this.#ofStatements(start ? { ...start, line: failure.line } : failure, failure.step);
    if (start && start.line !== failure.line) needs.visits.push(start);
    return needs;
  }

  settledAt(step: number): number {
    const { visits, execution } = this.trace;
    const visit = visits.of(step);
    const frame = execution.frameAt(step);
    return step < frame.body ? frame.body : visit ? visits.endOf(visit) : step + 1;
  }

  copiedFrom(step: number, place: Place): Source | undefined {
    const { execution, visits, language } = this.trace;
    const [visit, frame, { variable }] = [visits.of(step), execution.frameAt(step), place.object];
    const [effects, other] = (visit && this.effectsAt(visit)) || [];
    if (!visit || !variable || !effects || other) return undefined;
    const assigned = effects.assignments.find(({ target }) => target.text === language.variableName(variable));
    const { copy } =
      (step < frame.body
        ? this.#passed(step, frame, visit)
        : (assigned?.value ?? (slotOf(variable) === 0 ? effects.result : undefined))) ?? {};
    const callee = isCall(copy) ? this.#framesOf(copy, visit, step).at(-1) : undefined;
    const source = isCall(copy)
      ? callee && this.#resultOf(callee)
      : copy && this.#evaluate(copy.text, visit, visit.step);
    if (source?.kind !== 'place' || source.type.bits !== place.object.type.bits) return undefined;
    return {
      place: { ...place, object: source.object, offset: source.offset + place.offset },
      step: callee?.end ?? visit.step,
    };
  }

  inputs(): Input[] {
    return inputsOf(this.trace, this);
  }

  freshlyRead(): Input[] {
    return [];
  }

  describeWrite(step: number): string | undefined {
    const { execution, language, visits, timeline, scopes } = this.trace;
    const [variable, visit, frame] = [execution.variableAt(step), visits.of(step), execution.frameAt(step)];
    const first = step < frame.body ? timeline.firstIn(frame) : undefined;
    if (!variable || !visit || (execution.isDeclaration(step) && !first)) return undefined;
    const next = first ?? timeline.nextInFrame(visit) ?? visit;
    const moment = visits.momentIn(next, this.settledAt(step));
    const isOwn = variable.owner === next.frame.callee.identifier;
    const targets = first
      ? []
      : (this.effectsAt(visit)?.flatMap(({ assignments }) => assignments.map(({ target }) => target.text)) ?? []);
    const name = language.variableName(variable);
    const texts = [
      ...targets.filter((text) => !isOwn || text.startsWith(name ?? '\0')),
      ...(name && isOwn ? [name] : []),
    ];
    for (const text of texts) {
      const value =
        this.#evaluate(text, next, moment.step) ??
        this.#evaluate(text, visit, moment.step) ??
        scopes.lookUp(text, moment);
      if (value?.kind === 'place' && value.object.variable === variable)
        return `${text} = ${this.trace.present(value, moment).text}`;
    }
    const isUsers =
      variable.storage === 'heap' || (isOwn && slotOf(variable) === 0) || (!!name && this.#isShown(variable));
    return isUsers ? codeAt(visit) : undefined;
  }

  #isShown({ declarations: [first] }: Variable): boolean {
    return first === undefined || this.trace.timeline.isShown(this.trace.execution.frameAt(first));
  }

  inputIfRead(): undefined {
    return undefined;
  }

  #ofStatements(visit: Stop, end: number): Needs {
    const needs = new Needs();
    const effects = this.effectsAt(visit);
    const isClause = !visit.line.statements?.length && !!this.trace.bodies.codeOf(visit.frame);
    if (!effects || isClause) {
      const { file, number } = visit.line;
      const cause = file.outline
        ? `${basename(file.path)}:${number} cannot be analysed`
        : `The source of ${basename(file.path)} is missing or has changed`;
      return Object.assign(needs, { isEverything: true, doubt: `${cause}, so everything before it is kept.` });
    }
    this.#add(joined(...effects.map(({ reads }) => reads)), visit, visit.step, needs, true, end);
    // What a statement calls may change what it reads afterwards.
    const called = this.#shownCallsIn(visit.frame, visit.step, end).filter((frame) => frame.end < end);
    for (const frame of called)
      this.#add({ accesses: effects.flatMap(({ reads }) => reads.accesses), calls: [] }, visit, frame.end, needs, true);
    // A closure is called by a library, with whatever that is given.
    const named = effects.flatMap(({ calls }) => calls).flatMap((call) => this.#framesOf(call, visit, end));
    for (const frame of called.filter((one) => !named.includes(one))) this.#addResult(frame, needs);
    needs.steps.push(...choosingIn(this.trace, visit, end).map(({ start }) => start + 1));
    return needs;
  }

  /** @param until the step by which the calls have been made */
  #add({ accesses, calls }: Reads, visit: Stop, step: number, needs: Needs, isDeep: boolean, until = step): void {
    for (const access of accesses) this.#addAccess(access, visit, step, needs, isDeep);
    for (const call of calls) {
      const frames = this.#framesOf(call, visit, until + 1).filter(({ end }) => end <= until);
      for (const frame of frames) this.#addResult(frame, needs);
      if (call.through) this.#add(call.through, visit, step, needs, true);
      if (frames.length === 0) this.#add(joined(...call.args), visit, step, needs, true, until);
      if (isChoice(call.callee))
        needs.steps.push(...choosingIn(this.trace, visit, until).map(({ start }) => start + 1));
    }
  }

  #addAccess(
    { text, names: [root = ''], members, isAddress, isUnstable }: Access,
    visit: Stop,
    step: number,
    needs: Needs,
    isDeep: boolean,
  ): void {
    const whole = this.#evaluate(root, visit, step);
    const part = text === root ? whole : isUnstable ? undefined : this.#evaluate(text, visit, step);
    const place = part?.kind === 'place' ? part : whole;
    if (place?.kind !== 'place') return whole && this.#addDeclaration(root, visit, needs);
    const leadsElsewhere = whole?.kind === 'place' && whole.object !== place.object;
    if (leadsElsewhere) needs.reads.push({ place: whole, step });
    if (!isDeep && (isAddress || (place.type.kind !== 'pointer' && pointeesOf(this.trace, place, step).size === 0)))
      return;
    needs.reads.push({ place, step, text, members });
    for (const object of isDeep ? pointeesOf(this.trace, place, step) : [])
      needs.reads.push({ place: wholeOf(object), step });
  }

  /** A variable that the compiler has left out stands for the statement that declares it. */
  #addDeclaration(name: string, visit: Stop, needs: Needs): void {
    const { scopes, timeline, visits } = this.trace;
    const binding = scopes.bindingNamed(name, visits.momentIn(visit, visit.step));
    let earlier = binding && timeline.previousInFrame(visit);
    while (earlier && earlier.line.number !== binding?.line) earlier = timeline.previousInFrame(earlier);
    const declaring = earlier ?? (binding?.isParameter ? timeline.callOf(visit.frame) : undefined);
    if (declaring) needs.visits.push(declaring);
  }

  #addResult(frame: Frame, needs: Needs): void {
    const result = this.#resultOf(frame);
    if (result && result.type.bits > 0n) needs.reads.push({ place: result, step: frame.end });
    // The result of a constant is not stored, but which one it is depends on the way there.
    const last = this.trace.timeline.lineStart(frame, frame.end);
    const before = last && this.trace.timeline.previousInFrame(last);
    if (!result && before) needs.visits.push(before);
  }

  #resultOf(frame: Frame): Place | undefined {
    const { variables, objects } = this.trace;
    const variable = variables.localsOf(frame).find((one) => slotOf(one) === 0);
    const object = variable && objects.of(variable, frame, frame.end);
    return object && wholeOf(object);
  }

  #passed(step: number, frame: Frame, visit: Stop): Reads | undefined {
    const variable = this.trace.execution.variableAt(step);
    const calls = this.effectsAt(visit)?.flatMap((effects) => effects.calls) ?? [];
    const own = calls.filter((call) => this.#framesOf(call, visit, frame.body).includes(frame));
    const count = parametersOf(this.trace, frame).length;
    if (!variable || own.length === 0 || own.some(({ args }) => args.length < count)) return undefined;
    const args = own.flatMap((call) => call.args[slotOf(variable) - 1] ?? []);
    return args.length === 1 ? args[0] : args.length > 0 ? joined(...args) : undefined;
  }

  #framesOf({ callee }: Call, visit: Stop, until: number): Frame[] {
    const { visits, timeline } = this.trace;
    return visits
      .callsIn(visit.frame, visit.step, until)
      .filter((frame) => timeline.isShown(frame) && lastName(frame.callee.displayName) === lastName(callee));
  }

  #shownCallsIn(frame: Frame, from: number, to: number): Frame[] {
    return this.trace.visits
      .callsIn(frame, from, to)
      .flatMap((call) => (this.trace.timeline.isShown(call) ? call : this.#shownCallsIn(call, from, to)));
  }

  #evaluate(text: string, visit: Stop, step: number): Value | undefined {
    return this.trace.attempt(() => this.trace.evaluate(text, this.trace.visits.momentIn(visit, step)));
  }
}
