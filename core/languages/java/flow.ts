import { countBelow, only } from '../../model/collections';
import { isPlatformClass, parseMethod } from '../../model/java-names';
import { type Assigning, type Effects, isCall, joined, type Reads } from '../../source/effects';
import type { Statement } from '../../source/outline';
import type { Frame } from '../../trace/execution';
import { type Flow, type Input, Needs, type Read, type Source, unread } from '../../explain/flow';
import { parametersOf, wholeOf } from '../../trace/memory/objects';
import type { Stop } from '../../trace/timeline';
import { partOf, type Place } from '../../trace/values';
import { JavaInputs, withIndex } from './inputs';
import { thrown } from './normalise';
import { callsOn, effectsOn, everythingOn, isJava, methodName, Reader, type Reading } from './reader';
import type { JavaTrace } from './trace';

const self: Reads = { accesses: [{ text: 'this', names: ['this'], members: [], route: 'direct' }], calls: [] };

/** What the writes and branches of Java depend on, field by field and element by element. */
export class JavaFlow implements Flow {
  readonly #reader: Reader;
  readonly #inputs: JavaInputs;
  #throwDeciders: number[] | undefined;

  constructor(private readonly trace: JavaTrace) {
    this.#reader = new Reader(trace);
    this.#inputs = new JavaInputs(trace, this.#reader);
  }

  effectsOf(statement: Statement): Effects | undefined {
    return isJava(statement) ? statement.effects : undefined;
  }

  mayLeave(): boolean {
    return false;
  }

  /** Those of all methods of that name. */
  bodyOf(callee: string): Statement[] | undefined {
    const methods = this.trace.sources.outlines.flatMap(({ functions }) => functions);
    const namesakes = methods.filter(({ name }) => name === callee);
    return namesakes.length > 0 ? namesakes.flatMap(({ statements }) => statements) : undefined;
  }

  isHarmless(callee: string): boolean {
    return /^(assume|nondet\w+|print(ln|f)?)$/.test(callee);
  }

  namesBehind(): string[] {
    return [];
  }

  isAddressable({ object }: Place): boolean {
    return object.variable?.storage === 'heap';
  }

  isReference(): boolean {
    return true;
  }

  ofWrite(step: number): Needs {
    const { execution, visits, timeline, steps, scopes } = this.trace;
    const [needs, visit, frame] = [new Needs(), visits.of(step), execution.frameAt(step)];
    const written = this.#placeOf(step);
    if (!visit || !written) return needs;
    if (!visit.line.statements) return unread(needs, visit);
    const reading = { ...this.#whenRead(step, visit), needs };
    if (!timeline.isShown(frame)) return this.#ofLibrary(frame, reading);
    if (steps.site(step).hidden && written.type.kind !== 'array') return needs;

    const givings = this.#givings(step, visit, written);
    // A loop over an array reads its elements without naming them.
    const isDeep = visit.line.statements.some((one) => isJava(one) && one.iterates);
    for (const { value, address } of givings) this.#reader.add(joined(value, ...address), reading, isDeep);
    if (givings.length > 0) return needs;
    const calls = step < frame.body ? callsOn(visit.line) : [];
    const own = calls.filter((call) => this.#reader.framesOf(call, reading).includes(frame));
    for (const call of own) this.#reader.addArguments(call, reading);
    if (own.length === 0) this.#reader.add(everythingOn(visit.line), reading, step < frame.body);
    // It may be a catch, or the compiler's copy of a parameter.
    const exception = written.type.kind === 'pointer' ? scopes.lookUp(thrown, visits.momentIn(visit, step)) : undefined;
    const isCompilers = visit.line.statements.length === 0 || methodName(visit.frame) === '<init>';
    const parameters = isCompilers ? parametersOf(this.trace, visit.frame) : [];
    for (const place of [exception, ...parameters]) if (place?.kind === 'place') needs.reads.push({ place, step });
    return needs;
  }

  ofVisit(visit: Stop): Needs {
    const { visits, control, timeline } = this.trace;
    const [needs, end, { line }] = [new Needs(), visits.endOf(visit), visit];
    if (!line.statements) return unread(needs, visit);
    for (const statement of line.statements.filter(isJava)) {
      const { reads, isConditional, assignments, calls } = statement.effects;
      const isBranch = statement.kind !== 'plain' && statement.kind !== 'declaration';
      const decides = isConditional || (isBranch && control.regionOf(line, statement).length > 0);
      const addresses = assignments.flatMap(({ base, indexes }) => [base, indexes]);
      const receivers = calls.flatMap(({ through }) => through ?? []);
      const reading = { visit, step: end, needs };
      this.#reader.add(joined(...(decides ? [reads] : addresses), ...receivers), reading, statement.iterates);
    }
    // In a `try`, the way on is also decided by whether a call throws.
    if (line.statements.some(({ calls, successors }) => calls.length > 0 && successors.length > 1)) {
      const [deciders, next] = [this.#decidersOfThrows(), timeline.nextInFrame(visit)?.index ?? timeline.length];
      const within = deciders.slice(countBelow(deciders, visit.index + 1), countBelow(deciders, next));
      needs.visits.push(...within.map((index) => timeline.at(index)));
    }
    return needs;
  }

  ofFailure(description: string): Needs {
    const { timeline } = this.trace;
    const [needs, { step, line }] = [new Needs(), timeline.failure];
    if (!line.statements) return unread(needs, timeline.failure);
    const doubt = 'The classes were compiled without -g, so everything before the failure is kept.';
    if (this.#lacksNames()) return Object.assign(needs, { isEverything: true, doubt });
    const reading = { visit: timeline.previousInFrame(timeline.failure) ?? timeline.failure, step, needs };
    const isAssertion = description.startsWith('assertion');
    const reads = isAssertion ? joined(...effectsOn(line).map((effects) => effects.reads)) : everythingOn(line);
    const addresses = effectsOn(line).flatMap(({ assignments }) =>
      assignments.flatMap((one) => [one.base, one.indexes]),
    );
    const all = joined(reads, ...addresses);
    this.#reader.add(all, reading, this.trace.execution.frameAt(step) !== timeline.failure.frame);
    for (const access of /Index/.test(description) ? all.accesses : [])
      this.#reader.addLength(this.#reader.valueOf(access, reading.visit, step), reading);
    return needs;
  }

  settledAt(step: number): number {
    return step + 1;
  }

  copiedFrom(step: number, place: Place): Source | undefined {
    const { execution, visits, timeline } = this.trace;
    const [visit, frame] = [visits.of(step), execution.frameAt(step)];
    const copy = visit && timeline.isShown(frame) && only(this.#givings(step, visit, place))?.value.copy;
    if (!visit || !copy) return undefined;
    const { visit: reading, step: at } = this.#whenRead(step, visit);
    if (!isCall(copy)) {
      const source = this.#reader.valueOf(copy, reading, at);
      return source?.kind === 'place' ? { place: source, step: at } : undefined;
    }
    const callee = only(this.#reader.framesOf(copy, { visit: reading, step: at - 1 }));
    const result = callee && timeline.isShown(callee) ? this.#reader.resultOf(callee) : undefined;
    return result && { place: result.place, step: result.step + 1 };
  }

  inputs(): Input[] {
    return this.#inputs.all();
  }

  freshlyRead(): Input[] {
    return [];
  }

  inputIfRead(step: number, read: Read): Input | undefined {
    return this.#inputs.ifRead(step, read);
  }

  describeWrite(step: number): string | undefined {
    const { execution, language, timeline, steps, references } = this.trace;
    const [written, frame] = [this.#placeOf(step), execution.frameAt(step)];
    const { variable } = written?.object ?? {};
    if (!written || !variable || !timeline.isShown(frame) || steps.site(step).hidden) return undefined;
    const { text } = this.trace.present(written, { step: step + 1 });
    if (variable === execution.resultOf(frame.callee)) return `${language.callText(frame.callee)} returns ${text}`;
    if (variable.baseName === 'this') return undefined;
    if (variable.identifier === thrown) return `throw ${text}`;
    const isNamed =
      variable.storage === 'heap'
        ? references.shapeOf(written.object)?.title !== 'lambda'
        : language.variableName(variable);
    return isNamed ? `${this.nameOf(step, written)} = ${text}` : undefined;
  }

  /** What a step writes, as its line has it. */
  nameOf(step: number, written: Place): string {
    const visit = written.object.variable?.storage === 'local' ? undefined : this.trace.visits.of(step);
    const target = visit && only(this.#assignments(step, visit, written).map(({ target: { text } }) => text));
    return target ? withIndex(target, written) : this.trace.changedPart(written).name;
  }

  /** When the value that a step writes was worked out. */
  #whenRead(step: number, visit: Stop): Omit<Reading, 'needs'> {
    const { execution, timeline } = this.trace;
    const frame = execution.frameAt(step);
    if (step < frame.body) return { visit, step: frame.start };
    const isResult = execution.variableAt(step) === execution.resultOf(frame.callee);
    const cleanUps = isResult ? (visit.line.statements ?? []).filter(isJava).flatMap((one) => one.cleanUps) : [];
    const cleansUp = ({ line }: Stop): boolean =>
      line !== visit.line && cleanUps.some(({ first, last }) => first <= line.number && line.number <= last);
    let [at, before] = [step, timeline.previousInFrame(visit)];
    for (; before && cleansUp(before); before = timeline.previousInFrame(before)) at = before.step;
    return { visit: at < step && before?.line === visit.line ? before : visit, step: at };
  }

  /** Whether the classes were compiled without the names of their variables. */
  #lacksNames(): boolean {
    const { execution, language } = this.trace;
    const own = [...execution.variables.values()].filter(
      ({ owner, baseName, identifier }) =>
        owner &&
        !isPlatformClass(parseMethod(owner)?.owner ?? 'java.') &&
        !/^this$|_tmp\d+$/.test(baseName) &&
        !identifier.includes('#'),
    );
    return own.length > 0 && own.every((variable) => !language.variableName(variable));
  }

  #placeOf(step: number): Place | undefined {
    const { execution, objects, memory } = this.trace;
    const variable = execution.variableAt(step);
    const object = variable && objects.of(variable, execution.frameAt(step), step + 1);
    if (object?.variable?.storage !== 'heap') return object && wholeOf(object);
    const slot = memory.writesTo(object).writtenBy(step).at(-1);
    return slot ? partOf(wholeOf(object), slot.type, slot.offset) : wholeOf(object);
  }

  /** What the source says that a write gives, and what decides where it goes. None if that is not known. */
  #givings(step: number, visit: Stop, written: Place): { value: Reads; address: Reads[] }[] {
    const { execution } = this.trace;
    const [frame, { variable }] = [execution.frameAt(step), written.object];
    if (step < frame.body)
      return this.#passed(frame, visit, variable?.baseName ?? '').map((value) => ({ value, address: [] }));
    if (variable === execution.resultOf(frame.callee))
      return effectsOn(visit.line).flatMap(({ result }) => (result ? { value: result, address: [] } : []));
    return this.#assignments(step, visit, written).map(({ value, base, indexes, target }) => ({
      value,
      address: [base, indexes, ...(target.route === 'indexed' && variable?.storage === 'heap' ? [self] : [])],
    }));
  }

  #assignments(step: number, visit: Stop, { object, offset, type }: Place): Assigning[] {
    const { variable } = object;
    const field = this.trace.references.shapeOf(object)?.fields.find((one) => one.offset === offset)?.sourceName;
    const fits = ({ target: { route, names, members } }: Assigning): boolean => {
      if (variable?.storage === 'local') return route === 'direct' && names[0] === variable.baseName;
      if (object.type.kind === 'array') return route === 'indirect' && members.length === 0 && type !== object.type;
      return members[0] === (field ?? variable?.baseName);
    };
    const all = effectsOn(visit.line).flatMap(({ assignments }) => assignments.filter(fits));
    const goesElsewhere = ({ target }: Assigning): boolean => {
      const place = this.#reader.valueOf(target, visit, step);
      return place?.kind === 'place' && (place.object !== object || place.offset !== offset);
    };
    const near = all.length > 1 && variable?.storage === 'heap' ? all.filter((one) => !goesElsewhere(one)) : all;
    return near.length > 0 ? near : all;
  }

  #passed(frame: Frame, visit: Stop, name: string): Reads[] {
    const { location } = frame.callee;
    const methods = (location && this.trace.sources.fileOf(location).outline?.functions) ?? [];
    const isOwn = ({ first, last, name: own }: (typeof methods)[number]): boolean =>
      own === methodName(frame) && first <= (location?.line ?? 0) && (location?.line ?? 0) <= last;
    const index = only(methods.filter(isOwn))?.parameters?.indexOf(name) ?? -1;
    const calls = callsOn(visit.line).filter(({ callee }) => callee === methodName(frame));
    return calls.flatMap(({ through, args }) => (name === 'this' ? (through ?? self) : (args[index] ?? [])));
  }

  /** A library's code is not read, so what it writes depends on all that it is given, and on what it calls back. */
  #ofLibrary(frame: Frame, reading: Reading): Needs {
    const { timeline, visits } = this.trace;
    let outermost = frame;
    while (outermost.parent && !timeline.isShown(outermost.parent)) outermost = outermost.parent;
    const before = { ...reading, step: outermost.start };
    const calls = callsOn(reading.visit.line).filter(({ callee }) => callee === methodName(outermost));
    for (const call of calls) this.#reader.addArguments(call, before);
    if (calls.length === 0) this.#reader.add(everythingOn(reading.visit.line), before, true);
    const inner = new Set([outermost]);
    for (const call of inner) {
      const result = timeline.isShown(call) ? this.#reader.resultOf(call) : undefined;
      if (result) reading.needs.steps.push(result.step);
      else for (const next of visits.callsIn(call, call.start, reading.step)) inner.add(next);
    }
    return reading.needs;
  }

  /** The runs of the lines that decide whether a `throw` runs. */
  #decidersOfThrows(): number[] {
    const { lines, control } = this.trace;
    const throws = (statement: Statement): boolean => isJava(statement) && statement.throws;
    return (this.#throwDeciders ??= lines.byId
      .filter((line) => line.statements?.some((one) => throws(one) || control.regionOf(line, one).some(throws)))
      .flatMap(({ visits }) => visits)
      .sort((a, b) => a - b));
  }
}
