import type { Havoc, Trace } from '../languages/inspector';
import { type Frame, initialiser } from '../model/calls';
import { countBelow, getOrCreate } from '../model/collections';
import { isBookkeeping, isContractLibrary, isNote } from '../program/names';
import type { Instruction, Term } from '../program/program';
import { names, rootOf, termsOf, within } from '../program/terms';
import { isAggregate } from '../program/types';
import { type Place, wholeOf } from '../trace/values';
import type { Dependences } from './dependences';
import { FreshMemory } from './fresh-memory';
import type { Input, InputSource } from './input';
import { Naming } from './naming';
import type { Read } from './reads';

type Parts = Pick<
  Trace,
  | 'execution'
  | 'path'
  | 'program'
  | 'sources'
  | 'timeline'
  | 'navigator'
  | 'language'
  | 'objects'
  | 'memory'
  | 'heap'
  | 'terms'
  | 'givings'
  | 'wording'
>;

const allocator = /^(malloc|calloc|realloc|aligned_alloc|valloc)$/;

/** Finds what the solver chose. */
export class Inputs implements InputSource {
  readonly #naming: Naming;
  readonly #fresh: FreshMemory;
  readonly #choices = new Map<Instruction, boolean>();
  /** By each of its steps, every variable that is declared without a value but seems to be overwritten unread. */
  readonly #unread = new Map<number, Input>();
  #all: Input[] | undefined;

  constructor(
    private readonly parts: Parts,
    dependences: Dependences,
  ) {
    this.#naming = new Naming(parts);
    this.#fresh = new FreshMemory(parts, dependences, this.#naming);
  }

  all(): Input[] {
    if (this.#all) return this.#all;
    const { execution, path } = this.parts;
    const calls = this.#calls();
    const starts = calls.map(({ first }) => first);
    const made: Input[] = [...calls];
    for (let step = 0; step < execution.steps.length && !this.parts.wording.choosesOnlyInCalls; step++) {
      const site = execution.steps.site(step);
      const tick = site.kind === 'assignment' && step >= execution.frameAt(step).body ? path.tickOf(step) : -1;
      const instruction = tick >= 0 && execution.variableAt(step) && path.instructionAt(tick);
      if (!instruction || (site.hidden && instruction.kind === 'declare') || !this.#mayChoose(instruction)) continue;
      const input = step > (calls[countBelow(starts, step + 1) - 1]?.last ?? -1) && this.#madeBy(step, tick);
      if (input) made.push(input);
      if (input) step = input.last;
    }
    const all = [...this.#parameters(), ...made.map((input) => this.#naming.followed(input))];
    // In `x = f(x)`, the result that a contract allows is not to be taken for the input `x`.
    const taken = new Set(all.flatMap(({ kind, name }) => (kind === 'contract' ? [] : name)));
    return (this.#all = all.map((input) =>
      input.kind === 'contract' && input.source && taken.has(input.name) ? { ...input, name: input.source } : input,
    ));
  }

  ifRead(step: number, read: Read): Input | undefined {
    return this.#fresh.inputOf(step, read) ?? this.#unread.get(step);
  }

  /** The fresh memory that any of the user's code reads. */
  freshlyRead(): Input[] {
    const hasPointers =
      this.parts.heap.blocks.length > 0 || this.#parameters().some(({ value }) => value.type?.kind === 'pointer');
    return hasPointers ? this.#fresh.allRead() : [];
  }

  #parameters(): Input[] {
    const { navigator, objects, path, wording } = this.parts;
    const { frame } = navigator.entry;
    const all = frame.parent ? objects.parametersOf(frame) : [];
    return all
      .filter(({ object }) => !isBookkeeping(object.variable?.identifier ?? ''))
      .map((chosen) => {
        const [first, location] = [chosen.object.born, this.#naming.locationOf(frame.start)];
        const { name = chosen.object.variable?.baseName ?? '', value = chosen } =
          wording.written(wholeOf(chosen.object), first) ?? {};
        return {
          kind: 'parameter',
          name,
          value,
          step: frame.body,
          location,
          first,
          last: path.endOf(first) - 1,
          chosen,
        };
      });
  }

  /** The calls that are choices as a whole. */
  #calls(): Input[] {
    const { execution, wording, terms, language, timeline } = this.parts;
    const inputs: Input[] = [];
    for (const frame of execution.frames) {
      if (frame.start <= (inputs.at(-1)?.last ?? -1) || frame.end === Infinity || !frame.parent) continue;
      const kind =
        wording.choiceIn?.(frame) ??
        (!wording.choosesOnlyInCalls &&
          !timeline.hostOf(frame) &&
          timeline.hostOf(frame.parent) &&
          this.#choiceInLibrary(frame));
      const chosen = kind && terms.resultOf(frame);
      if (!kind) continue;
      const [value, source] = [
        chosen ? wording.returned(frame, chosen) : ({ kind: 'unknown', reason: 'the trace does not give it' } as const),
        language.functionName(frame.callee),
      ];
      const location = this.#naming.locationOf(frame.start);
      inputs.push({
        kind,
        name: language.callText(frame.callee),
        value,
        step: frame.end,
        location,
        first: frame.body,
        last: frame.end,
        chosen: chosen || undefined,
        source,
        ...wording.destinationOf?.(frame),
      });
    }
    return inputs;
  }

  #choiceInLibrary(frame: Frame): Input['kind'] | undefined {
    const { terms, memory, program } = this.parts;
    const [{ identifier }, result] = [frame.callee, terms.resultOf(frame)];
    if (isContractLibrary(identifier) || this.parts.wording.havocAt?.(frame.body)) return undefined;
    const value = result && allocator.test(identifier) ? memory.read(result, frame.end) : undefined;
    if (value) return value.kind === 'pointer' && !value.object ? 'failed allocation' : undefined;
    const instructions = result?.type.kind === 'integer' ? program.routine(identifier)?.instructions : undefined;
    return instructions?.some(({ assignments }) => assignments.some(({ value: own }) => own.kind === 'choice'))
      ? 'nondeterministic'
      : undefined;
  }

  #mayChoose(instruction: Instruction): boolean {
    const { kind } = instruction;
    return getOrCreate(
      this.#choices,
      instruction,
      () =>
        kind === 'declare' ||
        kind === 'line' ||
        kind === 'call' ||
        instruction.assignments.some(({ value }) => [...within([value])].some((term) => term.kind === 'choice')),
    );
  }

  /** The input that begins at a step, if one does. */
  #madeBy(first: number, tick: number): Input | undefined {
    const { execution, path, timeline, givings, wording, terms, language } = this.parts;
    const [frame, instruction] = [execution.frameAt(first), path.instructionAt(tick)];
    const havoc = wording.havocAt?.(first);
    if (havoc) return this.#havocked(first, instruction, havoc);
    if (instruction.isBookkeeping) return undefined;
    const isOwn = timeline.hostOf(frame) || frame.callee.identifier === initialiser;
    if ((!isOwn && instruction.kind !== 'assign') || isNote(execution.variableAt(first))) return undefined;
    const isDeclaration = execution.isDeclaration(first);
    if (isDeclaration && execution.steps.site(first).hidden) return undefined;
    const hasChoice =
      instruction.kind === 'line'
        ? instruction.calls.length > 0 || isDeclaration
        : instruction.kind !== 'call' || this.#lacksBody(execution.frameAt(first - 1));
    const written = hasChoice ? givings.placeOf(first) : undefined;
    // What a library chooses counts where it puts that into the user's memory, as `scanf` does.
    if (!written || (!isOwn && !wording.written(written, first))) return undefined;
    const last = path.endOf(first) - 1;
    const common = { first, last, step: last + 1, location: this.#naming.locationOf(first) };
    const given = instruction.kind === 'declare' ? undefined : givings.of(first, written);
    if (isDeclaration && !given?.length && instruction.kind !== 'assign')
      return this.#uninitialised(wholeOf(written.object), common, tick);
    const [giving, other] = given ?? [];
    const value = giving && !other ? leading(giving.value) : undefined;
    const called =
      value?.kind === 'result'
        ? terms.framesOf(value.call, givings.whenRead(first)).find((one) => this.#lacksBody(one))
        : undefined;
    const choice =
      value &&
      [...within([value])].find((term) => term.kind === 'choice' && (instruction.kind !== 'line' || term === value));
    if (!called && choice?.kind !== 'choice') return undefined;
    const source = called
      ? language.functionName(called.callee)
      : choice?.kind === 'choice'
        ? choice.source
        : undefined;
    const target =
      giving?.target && instruction.kind !== 'line'
        ? terms.evaluate(giving.target, givings.whenRead(first))
        : giving?.whole;
    const chosen = target?.kind === 'place' ? target : written;
    const named = wording.written(chosen, first);
    const name =
      (named && this.#naming.nameOf(first, chosen, giving?.target)) ?? named?.name ?? `${source ?? 'nondet'}()`;
    return {
      ...common,
      kind: called ? 'no body' : 'nondeterministic',
      name,
      value: named?.value ?? chosen,
      chosen,
      source,
      namedAt: first,
      isPlaced: true,
    };
  }

  /** A scalar that a contract lets be anything. The parts of larger things are inputs once they are read. */
  #havocked(
    first: number,
    { assignments, isBookkeeping: isInLibrary }: Instruction,
    { kind, call }: Havoc,
  ): Input | undefined {
    const { path, givings, wording, terms } = this.parts;
    const [{ target, value } = {}] = assignments;
    const chosen = target && value?.kind === 'choice' ? terms.evaluate(target, givings.whenRead(first)) : undefined;
    if (chosen?.kind !== 'place' || isAggregate(chosen.type) || target?.kind === 'span') return undefined;
    const isResult =
      !!call && !isInLibrary && /^(__contract_)?return_value/.test(chosen.object.variable?.baseName ?? '');
    const name = isResult ? call : wording.written(chosen, first)?.name;
    const last = path.endOf(first) - 1;
    const [step, location] = [last + 1, this.#naming.locationOf(first)];
    return name
      ? {
          kind: kind === 'round' ? 'some round' : kind,
          name,
          value: chosen,
          chosen,
          step,
          location,
          first,
          last,
          namedAt: first,
          source: isResult ? call : undefined,
          isPlaced: kind === 'contract',
        }
      : undefined;
  }

  #uninitialised(
    chosen: Place,
    common: Pick<Input, 'first' | 'last' | 'step' | 'location'>,
    tick: number,
  ): Input | undefined {
    const { path, wording } = this.parts;
    const [named, { variable }] = [wording.written(chosen, common.first), chosen.object];
    if (!named || !variable || variable.sourceName) return undefined;
    const input: Input = {
      ...common,
      kind: 'uninitialised',
      name: named.name,
      value: named.value,
      chosen,
      namedAt: common.first,
    };
    const mentions = (terms: Term[]): boolean => [...within(terms)].some((term) => names(term, variable));
    for (let next = tick; next < Math.min(path.length, tick + 500); next++) {
      const instruction = path.instructionAt(next);
      if (path.frameAt(next) !== path.frameAt(tick)) continue;
      const isWhole = (target: Term): boolean =>
        target.kind === 'symbol'
          ? rootOf(target)?.identifier === variable.identifier
          : target.kind === 'quoted' && target.access.text === variable.baseName;
      const overwrites = instruction.assignments.some(({ target }) => isWhole(target)) && !instruction.decidesItself;
      const read = termsOf({
        ...instruction,
        assignments: instruction.assignments.map((one) => (isWhole(one.target) ? { ...one, target: one.value } : one)),
      });
      if (instruction.isOpaque || mentions(read)) return input;
      if (!overwrites) continue;
      for (let step = input.first; step <= input.last; step++) this.#unread.set(step, input);
      return undefined;
    }
    return input;
  }

  #lacksBody(frame: Frame): boolean {
    const { execution, language } = this.parts;
    const isEmpty =
      frame.end === frame.start + 1 ||
      (frame.end === frame.start + 2 && execution.steps.site(frame.start + 1).kind === 'failure');
    return isEmpty && !language.isLibrary(frame.callee);
  }
}

/** What a value is, conversions aside. */
const leading = (term: Term): Term =>
  term.kind === 'convert'
    ? leading(term.operand)
    : term.kind === 'primitive' && term.name === 'copy' && term.operands[0]
      ? leading(term.operands[0])
      : term;
