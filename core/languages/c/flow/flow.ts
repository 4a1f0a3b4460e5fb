import { getOrCreate, only } from '../../../model/collections';
import { type Call, type Effects, isCall, joined, type Reads } from '../../../source/effects';
import type { Statement } from '../../../source/outline';
import type { Frame } from '../../../trace/execution';
import { allReads, readsNamedBy } from '../../../explain/failing';
import { type Flow, type Input, Needs, type Read, type Source, unread } from '../../../explain/flow';
import type { Line } from '../../../trace/lines';
import { wholeOf } from '../../../trace/memory/objects';
import type { Stop } from '../../../trace/timeline';
import { isAggregate } from '../../../program/types';
import { partOf, type Place } from '../../../trace/values';
import { Code } from '../../../program/rough/restore/code';
import type { CTrace } from '../trace';
import { describeWrite } from './describe';
import { Givings } from './givings';
import { CInputs } from './inputs';
import { Macros } from './macros';
import { Reader, type Reading } from './reader';
import { Writes } from './writes';

/** What the writes and branches of C depend on, assignment by assignment and member by member. */
export class CFlow implements Flow {
  readonly reader: Reader;
  readonly macros: Macros;
  readonly writes: Writes;
  readonly givings: Givings;
  readonly #code: Code;
  readonly #inputs: CInputs;
  readonly #effects = new Map<Statement, Effects | undefined>();
  readonly #calls = new Map<Line, Call[]>();
  readonly #decisions = new Map<Line, Reads>();
  readonly #ofLines = new Map<Line, Effects[] | undefined>();

  constructor(private readonly trace: CTrace) {
    this.macros = new Macros(trace.sources);
    this.#code = new Code(trace.sources, trace.steps);
    this.reader = new Reader(trace, this.macros, (line) => this.callsOn(line));
    this.writes = new Writes(trace);
    this.givings = new Givings(trace, this);
    this.#inputs = new CInputs(trace, this);
  }

  effectsOf(statement: Statement): Effects | undefined {
    return getOrCreate(this.#effects, statement, () => this.trace.sources.effectsOf(statement.code));
  }

  /** Those of all its statements, if all are known. */
  effectsOn(line: Line): Effects[] | undefined {
    return getOrCreate(this.#ofLines, line, () => {
      const all = line.statements?.map((statement) => this.effectsOf(statement));
      return all?.every((effects) => effects !== undefined) ? all : undefined;
    });
  }

  callsOn(line: Line): Call[] {
    return getOrCreate(this.#calls, line, () => this.effectsOn(line)?.flatMap(({ calls }) => calls) ?? []);
  }

  mayLeave({ calls, names }: Statement): boolean {
    const leaves = (name: string): boolean =>
      ['return', 'goto', 'break', 'continue'].some((word) => this.macros.wordsOf(name)?.has(word));
    return calls.some(({ callee }) => /^(_?exit|_Exit|abort|longjmp)$/.test(callee)) || names.some(leaves);
  }

  bodyOf(callee: string): Statement[] | undefined {
    return this.#code.definitionOf(callee)?.statements;
  }

  isHarmless(callee: string): boolean {
    const words = this.macros.wordsOf(callee);
    const onlyReads =
      words && ![...words].some((word) => /^(=|\+\+|--|mem\w+|str\w+)$/.test(word) || this.bodyOf(word));
    return /^(assert|__CPROVER_(ass\w+|cover)|nondet_\w+|free|[mc]alloc)$/.test(callee) || !!onlyReads;
  }

  namesBehind(callee: string): string[] {
    return [...(this.macros.wordsOf(callee) ?? [])];
  }

  isAddressable({ object: { variable, type, frame } }: Place): boolean {
    if (!variable || variable.storage === 'heap' || type.kind === 'array' || this.trace.pointers.mayBeTarget(variable))
      return true;
    const address = new RegExp(`&[\\s(]*${variable.baseName.replace(/\W/g, '.')}\\b`);
    const own = frame && this.#code.definitionOf(this.trace.language.functionName(frame.callee));
    const texts = own ? own.outline.lines.slice(own.first - 1, own.last) : this.trace.sources.texts;
    return (
      texts.some((text) => address.test(text)) ||
      (type.kind === 'record' && type.members.some((member) => isAggregate(member.type)))
    );
  }

  isReference(name: string, visit: Stop): boolean {
    const access = { text: name, names: [name], members: [], route: 'direct' as const };
    const type = this.reader.placeOf(access, visit, this.trace.visits.endOf(visit))?.type;
    const isFlat =
      type?.kind === 'array'
        ? type.element.kind !== 'pointer'
        : type?.kind === 'record' && type.members.every((member) => member.type.kind !== 'pointer');
    return !isFlat;
  }

  ofWrite(step: number): Needs {
    const { execution, visits, timeline } = this.trace;
    const [needs, visit, frame] = [new Needs(), visits.of(step), execution.frameAt(step)];
    if (!visit || this.#inputs.isChosen(step)) return needs;
    const effects = this.effectsOn(visit.line);
    if (!effects) return unread(needs, visit);
    if (!timeline.isShown(frame)) return this.#ofLibrary(frame, { visit, step, needs }, effects);

    const written = this.writes.placeOf(step);
    const reading: Reading = { visit, step: step < frame.body ? frame.start : this.writes.startOf(step), needs };
    const givings = this.givings.of(step, visit, written);
    for (const { value, whole, address, target } of givings ?? []) {
      reading.known = target && whole && { access: target, place: whole };
      const part =
        written && whole && value.copy && !isCall(value.copy) && this.#partCopied(value, written, whole, reading);
      if (part) needs.reads.push({ place: part, step: reading.step, text: value.accesses[0]?.text });
      this.reader.add(part ? { ...value, accesses: value.accesses.slice(1) } : value, reading);
      if (address) this.reader.add(address, reading);
    }
    if (givings?.length && givings.every(({ whole }) => whole)) return needs;
    if (written && !execution.isDeclaration(step)) needs.reads.push({ place: written, step: reading.step });
    // A write at an index that the solver chose repeats the other elements.
    needs.isEcho = givings?.length === 0;
    if (!givings) this.reader.add(joined(...effects.map(({ reads }) => reads)), reading, true);
    return needs;
  }

  ofVisit(visit: Stop): Needs {
    const [needs, end, effects] = [new Needs(), this.trace.visits.endOf(visit), this.effectsOn(visit.line)];
    if (!effects) return unread(needs, visit);
    const deciding = getOrCreate(this.#decisions, visit.line, () => this.#decidingOn(visit.line));
    // A line may change what it tests, before or after the test.
    const hasWrites = effects.some(({ assignments, calls }) => assignments.length + calls.length > 0);
    for (const step of hasWrites ? [visit.step, end] : [end]) this.reader.add(deciding, { visit, step, needs });
    return needs;
  }

  /** What decides the way on from a line, where its writes go, and what it calls. */
  #decidingOn(line: Line): Reads {
    const { control } = this.trace;
    const deciding = (line.statements ?? []).flatMap((statement) => {
      const effects = this.effectsOf(statement);
      const isBranch =
        effects?.isConditional || control.regionOf(line, statement).length > 0 || statement.kind === 'switch';
      const addresses = effects?.assignments.flatMap(({ base, indexes }) => [base, indexes]) ?? [];
      const callees =
        effects?.calls.flatMap((call) =>
          this.macros.wordsOf(call.callee) ? { accesses: [], calls: [call] } : (call.through ?? []),
        ) ?? [];
      return isBranch && effects ? effects.reads : [...addresses, ...callees];
    });
    const { accesses, calls } = joined(...deciding);
    return {
      accesses: [...new Map(accesses.map((access) => [`${access.isAddress} ${access.text}`, access])).values()],
      calls,
    };
  }

  ofFailure(description: string): Needs {
    const { timeline, execution } = this.trace;
    const [needs, { step, frame }] = [new Needs(), timeline.failure];
    const visit = timeline.previousInFrame(timeline.failure) ?? timeline.failure;
    const effects = this.effectsOn(timeline.failure.line);
    const isInCode = frame.end >= execution.steps.length - 1 && (timeline.failure.line.statements?.length ?? 0) > 0;
    if (!effects || !isInCode) return unread(needs, timeline.failure, !isInCode && !!effects);
    const isInLibrary = execution.frameAt(step) !== frame;
    const named = isInLibrary ? undefined : readsNamedBy(description, effects, (name) => this.#isConstant(name, visit));
    const isOfPointer =
      isInLibrary || /pointer|free|deallocated|dead object|mem(cpy|set|move)|region/.test(description);
    // The check of an access is about where it goes, and not about what is there.
    const reads = named ?? (isOfPointer ? allReads(effects) : joined(...effects.map((one) => one.reads)));
    this.reader.add(
      {
        ...reads,
        calls: reads.calls.filter(
          (call) =>
            !!named ||
            !isOfPointer ||
            this.reader.framesOf(call, { visit, step }).some(({ end }) => end < step) ||
            this.macros.wordsOf(call.callee) ||
            call.callee.startsWith('nondet_'),
        ),
      },
      { visit, step, needs },
    );
    for (const call of isInLibrary ? effects.flatMap(({ calls }) => calls) : [])
      this.reader.addArguments(call, { visit, step, needs });
    if (isOfPointer) this.#addLifetimes(needs, step);
    return needs;
  }

  copiedFrom(step: number, place: Place): Source | undefined {
    const { execution, visits, timeline, objects } = this.trace;
    const [visit, frame] = [visits.of(step), execution.frameAt(step)];
    const [giving, other] = (visit && timeline.isShown(frame) && this.givings.of(step, visit)) || [];
    if (!visit || !giving?.value.copy || !giving.whole || other) return undefined;
    const reading = { visit, step: step < frame.body ? frame.start : this.writes.startOf(step), needs: new Needs() };
    if (!isCall(giving.value.copy)) {
      const part = this.#partCopied(giving.value, place, giving.whole, reading);
      return part && { place: part, step: reading.step };
    }
    const callee = only(this.reader.framesOf(giving.value.copy, reading));
    const result = callee && timeline.isShown(callee) && execution.resultOf(callee.callee);
    const whole = result && wholeOf(objects.global(result));
    return whole
      ? {
          place: isAggregate(whole.type) ? partOf(whole, place.type, place.offset - giving.whole.offset) : whole,
          step: callee.end,
        }
      : undefined;
  }

  inputs(): Input[] {
    return this.#inputs.all();
  }

  freshlyRead(): Input[] {
    return this.#inputs.freshlyRead();
  }

  settledAt(step: number): number {
    return this.writes.endOf(step);
  }

  describeWrite(step: number): string | undefined {
    return describeWrite(this.trace, this, step);
  }

  inputIfRead(step: number, read: Read): Input | undefined {
    return this.#inputs.ifRead(step, read);
  }

  /** A library's model is not read, so what it writes depends on all that it is given. */
  #ofLibrary(frame: Frame, { visit, step, needs }: Reading, effects: Effects[]): Needs {
    let outermost = frame;
    while (outermost.parent && !this.trace.timeline.isShown(outermost.parent)) outermost = outermost.parent;
    const calls = effects.flatMap((one) => one.calls);
    const own = calls.filter((call) => this.reader.framesOf(call, { visit, step: step + 1 }).includes(outermost));
    for (const call of own.length > 0 ? own : calls)
      this.reader.addArguments(call, { visit, step: outermost.start, needs });
    // Some of the steps for a partial copy give the rest again.
    const written = step >= frame.body ? this.writes.placeOf(step) : undefined;
    const isUsers = written && (!written.object.frame || this.trace.timeline.isShown(written.object.frame));
    if (
      isUsers &&
      written.object.born < outermost.start &&
      !written.object.variable?.identifier.startsWith('goto_symex') &&
      !this.trace.steps.target(step).startsWith('byte_extract')
    )
      needs.reads.push({ place: written, step: outermost.start });
    return needs;
  }

  /** Whether an access is allowed depends on how its object was allocated and released. */
  #addLifetimes(needs: Needs, step: number): void {
    const { memory, heap } = this.trace;
    for (const { place } of [...needs.reads]) {
      const pointer = place.type.kind === 'pointer' ? memory.read(place, step) : undefined;
      const release = pointer?.kind === 'pointer' && pointer.object && heap.releaseOf(pointer.object, step);
      if (release) needs.steps.push(release.start + 1);
    }
  }

  #partCopied({ copy }: Reads, written: Place, whole: Place, { visit, step }: Reading): Place | undefined {
    const source = copy && !isCall(copy) ? this.reader.placeOf(copy, visit, step) : undefined;
    if (source?.kind !== 'place' || source.type.kind === 'array') return undefined;
    if (source.type.kind !== 'record') return source;
    const isAlike = source.type.bits === whole.type.bits && written.offset >= whole.offset;
    return isAlike ? partOf(source, written.type, written.offset - whole.offset) : source;
  }

  #isConstant(name: string, visit: Stop): boolean {
    const { scopes, visits, types, timeline } = this.trace;
    if (scopes.lookUp(name, visits.momentIn(visit, timeline.failure.step))) return false;
    return /^(NULL|sizeof|true|false|TRUE|FALSE|u?l*)$/.test(name) || !!this.trace.constant(name) || types.isType(name);
  }
}
