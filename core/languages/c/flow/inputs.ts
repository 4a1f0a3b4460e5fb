import { countBelow, getOrCreate } from '../../../model/collections';
import type { Location } from '../../../model/location';
import { isCall } from '../../../source/effects';
import type { Frame, Variable } from '../../../trace/execution';
import { allReads } from '../../../program/rough/checks';
import { identityOf, type Input, Needs, type Read } from '../../../explain/flow';
import { writesSeenBy } from '../../../trace/memory/definitions';
import { nameOf, parametersOf, wholeOf } from '../../../trace/memory/objects';
import type { Stop } from '../../../trace/timeline';
import type { Place } from '../../../trace/values';
import type { CTrace } from '../trace';
import type { CFlow } from './flow';
import { Naming } from './naming';
import { runsOf } from './reader';

const nondeterministic = /^(nondet_|__VERIFIER_nondet_)/;
const allocator = /^(malloc|calloc|realloc|aligned_alloc|valloc)$/;
/** Beyond this many lines, fresh memory is listed only where the failure depends on it. */
const mostScanned = 5000;

/** Finds what the solver chose in a trace of C. */
export class CInputs {
  readonly #heapBirths = new Map<Variable, number>();
  readonly #naming: Naming;
  #uninitialised: Map<number, Input> | undefined;

  constructor(
    private readonly trace: CTrace,
    private readonly flow: CFlow,
  ) {
    this.#naming = new Naming(trace, flow);
  }

  all(): Input[] {
    const unset = [...new Set(this.#unset().values())].filter((input) => this.#mayBeRead(input));
    const made = [...this.#results(), ...unset, ...this.#failedAllocations()];
    return [...this.#parameters(), ...made.map((input) => this.#naming.followed(input))];
  }

  /** The fresh memory that any line reads. */
  freshlyRead(): Input[] {
    const { timeline, heap, visits } = this.trace;
    const found = new Map<string, Input>();
    const hasPointers =
      heap.blocks.length > 0 || this.#parameters().some(({ value }) => value.type?.kind === 'pointer');
    for (let index = 0; hasPointers && index < Math.min(timeline.length, mostScanned); index++) {
      const [visit, needs] = [timeline.at(index), new Needs()];
      const { accesses } = allReads((visit.kind === 'line' && this.flow.effectsOn(visit.line)) || []);
      if (visits.endOf(visit) >= visit.step)
        this.flow.reader.add(
          { accesses: accesses.filter(({ route }) => route !== 'direct'), calls: [] },
          { visit, step: visit.step, needs },
        );
      for (const read of needs.reads) {
        for (const step of writesSeenBy(this.trace, read)) {
          const input = this.#fresh(step, read);
          if (input) getOrCreate(found, identityOf(input), () => input);
        }
      }
    }
    return [...found.values()];
  }

  isChosen(step: number): boolean {
    return this.#unset().has(step);
  }

  ifRead(step: number, read: Read): Input | undefined {
    const unset = this.#unset().get(step);
    return unset ? (this.#mayBeRead(unset) ? undefined : unset) : this.#fresh(step, read);
  }

  #fresh(step: number, { place, text, step: at }: Read): Input | undefined {
    const { heap, execution, steps } = this.trace;
    const { variable } = place.object;
    const isArgument = variable?.owner === '__CPROVER__start';
    const block = variable?.storage === 'heap' ? heap.blockOf(place.object) : undefined;
    if (
      !variable ||
      (!isArgument && (!block || heap.isZeroed(place.object) || block.allocator.callee.identifier === 'realloc'))
    )
      return undefined;
    const end = getOrCreate(this.#heapBirths, variable, () => this.flow.settledAt(place.object.born));
    if (isArgument ? execution.frameAt(step).parent : step >= end) return undefined;
    const location = this.#naming.locationOf(block ? block.allocator.start : (this.#harness()?.start ?? 0)) ?? {
      file: steps.site(step).location?.file ?? '',
      line: 0,
    };
    const name = text ? this.#naming.withIndexes(text, at) : nameOf(place.object, this.trace);
    return {
      kind: 'heap',
      name,
      value: place,
      step: block ? end : (this.#harness()?.body ?? at),
      location,
      first: place.object.born,
      last: place.object.born,
    };
  }

  #harness(): Frame | undefined {
    return this.trace.navigator.entry.frame;
  }

  #parameters(): Input[] {
    const harness = this.#harness();
    const location = harness && this.#naming.locationOf(harness.start);
    return (harness && location ? parametersOf(this.trace, harness) : []).map((value) => {
      const { born, variable } = value.object;
      const last = variable?.writes[countBelow(variable.writes, harness?.body ?? 0) - 1] ?? born;
      return {
        kind: 'parameter',
        name: variable?.baseName ?? '',
        value,
        step: last + 1,
        location: location as Location,
        first: born,
        last,
      };
    });
  }

  /** By each of its steps, every variable that is declared without a value. */
  #unset(): Map<number, Input> {
    if (this.#uninitialised) return this.#uninitialised;
    const { execution, steps, timeline, language, scopes, objects } = this.trace;
    const found = (this.#uninitialised = new Map<number, Input>());
    for (const variable of execution.variables.values()) {
      const name = variable.storage === 'local' && !variable.isParameter && language.variableName(variable);
      const declared = name ? scopes.declarationOf(variable) : undefined;
      if (!name || declared?.hasInitialiser) continue;
      // In a loop, the trace does not tell a declaration from a write to all of the variable.
      const isOnlyDeclared =
        declared &&
        !this.trace.sources
          .statementsAt(variable.location)
          ?.some(({ assignments }) => assignments.some(({ target }) => new RegExp(`^\\W*${name}\\b`).test(target)));
      const candidates = isOnlyDeclared
        ? variable.writes.filter(
            (step) =>
              steps.site(step).location?.line === variable.location?.line &&
              steps.target(step) !== '?' &&
              !/[.[(]/.test(steps.target(step)),
          )
        : variable.declarations;
      for (const first of candidates) {
        const [frame, location] = [execution.frameAt(first), this.#naming.locationOf(first)];
        const object = objects.of(variable, frame, first + 1);
        if (steps.site(first).hidden || !timeline.isShown(frame) || !location || !object) continue;
        const step = this.flow.settledAt(first);
        const input: Input = {
          kind: 'uninitialised',
          name,
          value: wholeOf(object),
          step,
          location,
          first,
          last: step - 1,
        };
        for (let at = first; at < step; at++) found.set(at, input);
      }
    }
    return found;
  }

  /** Whether anything names a variable before all of it is overwritten. */
  #mayBeRead({ value, name, last }: Input): boolean {
    const { timeline, visits } = this.trace;
    let visit = visits.of(last);
    for (let budget = 200; visit && budget > 0; visit = timeline.nextInFrame(visit), budget--) {
      const effects = this.flow.effectsOn(visit.line);
      if (!effects) return true;
      const first = effects.find((one) => allReads([one]).accesses.some(({ names }) => names.includes(name)));
      if (!first) continue;
      const overwrites =
        first.assignments.some(({ target }) => target.text === name) &&
        !first.isConditional &&
        effects.indexOf(first) === effects.findIndex((one) => one.reads.accesses.length + one.assignments.length > 0);
      const reads = allReads([{ ...first, assignments: [] }]).accesses.some(({ names }) => names.includes(name));
      return reads || !overwrites || value.kind !== 'place';
    }
    return true;
  }

  /** The results of functions that give anything: by their name, or for want of a body. */
  #results(): Input[] {
    const { execution, steps, lines, timeline, visits, objects } = this.trace;
    const bodiless = new Set(
      execution.frames.filter((frame) => this.#lacksBody(frame)).map(({ callee }) => callee.identifier),
    );
    const kindOf = (name: string): Input['kind'] | undefined =>
      nondeterministic.test(name) ? 'nondeterministic' : bodiless.has(name) ? 'no body' : undefined;
    const inputs: Input[] = [];
    const add = (run: number[], source: string, name: string, place: Place | undefined): void => {
      const [first = 0, last = 0, kind] = [run[0], run.at(-1), kindOf(source)];
      const location = this.#naming.locationOf(first);
      if (kind && place && location)
        inputs.push({ kind, name, value: place, step: last + 1, location, first, last, source });
    };
    for (const variable of execution.variables.values()) {
      const source = /^return_value_(.+?)(\$\d+)?$/.exec(variable.baseName)?.[1];
      const own =
        source && kindOf(source)
          ? variable.writes.filter((step) => !steps.site(step).hidden && timeline.isShown(execution.frameAt(step)))
          : [];
      for (const run of runsOf(own)) {
        const object = objects.of(variable, execution.frameAt(run[0] ?? 0), (run[0] ?? 0) + 1);
        add(run, source ?? '', `${source}()`, object && wholeOf(object));
      }
    }
    // The result of `x = f()` goes straight into its variable.
    const isDirect = (line: (typeof lines.byId)[number]): boolean =>
      !!line.statements?.some(({ calls }) => calls.some(({ callee }) => kindOf(callee)));
    for (const visit of lines.byId
      .filter(isDirect)
      .flatMap(({ visits: all }) => all.map((index) => timeline.at(index)))) {
      for (let step = visit.step; step < visits.endOf(visit); step++) {
        const variable =
          execution.frameAt(step) === visit.frame && !steps.site(step).hidden ? execution.variableAt(step) : undefined;
        const [giving] =
          (variable && !variable.baseName.startsWith('return_value_') && this.flow.givings.of(step, visit)) || [];
        const call = giving?.value.copy;
        if (!isCall(call) || !kindOf(call.callee) || this.#comesFromTemporary(call.callee, visit, step)) continue;
        const end = this.flow.settledAt(step);
        const name =
          variable === execution.resultOf(visit.frame.callee)
            ? `${call.callee}()`
            : this.#naming.withIndexes(call.destination ?? '', step);
        add([step, end - 1], call.callee, name, giving?.whole ?? this.flow.writes.placeOf(step));
        step = end - 1;
      }
    }
    return inputs;
  }

  #comesFromTemporary(callee: string, visit: Stop, step: number): boolean {
    const { execution, steps } = this.trace;
    const target = execution.variableAt(step);
    for (let at = step - 1; at >= visit.step; at--) {
      const variable = steps.site(at).hidden ? undefined : execution.variableAt(at);
      if (variable?.baseName.startsWith(`return_value_${callee}`)) return true;
      if (variable && variable !== target && this.trace.language.variableName(variable)) return false;
    }
    return false;
  }

  #lacksBody(frame: Frame): boolean {
    const { steps, language } = this.trace;
    const isEmpty =
      frame.end <= frame.start + 2 && (frame.end === frame.start + 1 || steps.site(frame.start + 1).kind === 'failure');
    return isEmpty && !language.isLibrary(frame.callee);
  }

  #failedAllocations(): Input[] {
    const { execution, timeline, objects, memory } = this.trace;
    return execution.frames.flatMap((frame): Input | [] => {
      const { callee, parent, end, start } = frame;
      const result =
        allocator.test(callee.identifier) &&
        parent &&
        timeline.isShown(parent) &&
        end < Infinity &&
        execution.resultOf(callee);
      const value = result && wholeOf(objects.global(result));
      const pointer = value && memory.read(value, end);
      const location = this.#naming.locationOf(start);
      if (!pointer || pointer.kind !== 'pointer' || pointer.object || !location) return [];
      return {
        kind: 'failed allocation',
        name: `${callee.identifier}()`,
        value,
        step: end,
        location,
        first: frame.body,
        last: end,
        source: callee.identifier,
      };
    });
  }
}
