import { basename } from 'node:path';
import { countBelow, getOrCreate } from '../../../model/collections';
import type { Access, Call, Reads } from '../../../source/effects';
import { Evaluator } from '../../../trace/evaluator';
import type { Frame, Variable } from '../../../trace/execution';
import type { Needs } from '../../../explain/flow';
import { pointeesOf } from '../../../trace/memory/pointees';
import type { Line } from '../../../program/lines';
import { wholeOf } from '../../../trace/memory/objects';
import type { Expression } from '../../../model/expression';
import type { Stop } from '../../../trace/timeline';
import type { Place, Value } from '../../../trace/values';
import type { CTrace } from '../trace';
import type { Macros } from './macros';

/** A step within a visit, at which something is read. */
export interface Reading {
  visit: Stop;
  step: number;
  needs: Needs;
  known?: { access: Access; place: Place };
}

const takesValues =
  /^(assert|__CPROVER_(assert|assume|cover|precondition)|__builtin_\w+|nondet_\w+|[mc]alloc|alloca|free|l*abs|fabsf?)$/;
const overwritesFirst = /^(mem(cpy|move|set)|strn?cpy|__CPROVER_(array_(set|copy)|havoc_\w+))$/;

/** Resolves what the source says is read against memory as it is at a step. */
export class Reader {
  readonly #parsed = new Map<string, Expression | undefined>();
  readonly #meanings = new Map<Line, Map<string, Variable>>();
  readonly #temporaries = new Map<string, Variable[]>();

  constructor(
    private readonly trace: CTrace,
    private readonly macros: Macros,
    private readonly callsOn: (line: Line) => Call[],
  ) {}

  /** @param isDeep whether what it points to is read as well */
  add({ accesses, calls }: Reads, reading: Reading, isDeep = false): void {
    for (const access of accesses) this.#addAccess(access, reading, isDeep);
    for (const call of calls) this.#addCall(call, reading);
  }

  /** What the arguments of a call give to code that the trace or the source does not show. */
  addArguments({ callee, args }: Call, reading: Reading): void {
    for (const [index, arg] of args.entries())
      this.add(arg, reading, !takesValues.test(callee) && !(index === 0 && overwritesFirst.test(callee)));
  }

  placeOf({ text, isUnstable }: Access, visit: Stop, step: number): Value | undefined {
    if (isUnstable) return undefined;
    const { trace } = this;
    const expression = getOrCreate(this.#parsed, text, () =>
      trace.attempt(() => trace.parse(text, trace.visits.momentIn(visit, step))),
    );
    const named = expression?.kind === 'name' && !trace.sources.isCpp && this.#lookUp(expression.name, visit, step);
    if (named) return named;
    const lookUp = (name: string): Value | undefined => this.#lookUp(name, visit, step);
    return (
      expression &&
      trace.attempt(() => new Evaluator(trace, step, { lookUp, isCpp: trace.sources.isCpp }).evaluate(expression))
    );
  }

  /** The calls of the trace that a call of the source has made by a step. */
  framesOf(call: Call, { visit, step }: Omit<Reading, 'needs'>): Frame[] {
    const { visits, language } = this.trace;
    const made = visits.callsIn(visit.frame, visit.step, visits.endOf(visit) + 1);
    const isOf = ({ callee }: Frame, { callee: name }: Call): boolean =>
      callee.identifier === name || (callee.identifier.includes(name) && language.functionName(callee) === name);
    const own = made.filter((frame) => isOf(frame, call));
    const others = (): Frame[] => made.filter((frame) => !this.callsOn(visit.line).some((named) => isOf(frame, named)));
    const isPlain =
      own.length > 0 ||
      (/^\w+$/.test(call.callee) && !this.#lookUp(call.callee, visit, step) && !this.macros.wordsOf(call.callee));
    return isPlain
      ? this.#ordinal(own, call, visit, ({ start }) => start < step)
      : others().filter(({ start }) => start < step);
  }

  /** The writes that hold the result of a call that the trace does not enter. */
  resultsOf(call: Call, { visit, step }: Omit<Reading, 'needs'>): number[][] {
    const { execution, steps, visits } = this.trace;
    const temporaries = getOrCreate(this.#temporaries, call.callee, () =>
      [...execution.variables.values()].filter(
        ({ baseName }) => baseName.replace(/\$\d+$/, '') === `return_value_${call.callee}`,
      ),
    );
    const results = temporaries.flatMap(({ writes, owner }) => {
      const own =
        owner === visit.frame.callee.identifier
          ? writes.slice(countBelow(writes, visit.step), countBelow(writes, visits.endOf(visit)))
          : [];
      return runsOf(own.filter((at) => !steps.site(at).hidden && execution.frameAt(at) === visit.frame));
    });
    return this.#ordinal(
      results.sort(([a = 0], [b = 0]) => a - b),
      call,
      visit,
      ([first = 0]) => first < step,
    );
  }

  /** With as many results as calls on the line, each has its own. Otherwise it may be any of the latest. */
  #ordinal<T>(all: T[], call: Call, { line }: Stop, isPast: (one: T) => boolean): T[] {
    const namesakes = this.callsOn(line).filter(({ callee }) => callee === call.callee);
    const index = namesakes.indexOf(call);
    return all.length === namesakes.length && index >= 0
      ? all.slice(index, index + 1).filter(isPast)
      : all.filter(isPast).slice(-Math.max(1, namesakes.length));
  }

  #addAccess(access: Access, reading: Reading, isDeep: boolean): void {
    const { visit, step, needs } = reading;
    if (access.isAddress && !isDeep) return;
    const value = reading.known?.access === access ? reading.known.place : this.placeOf(access, visit, step);
    if (value?.kind === 'place') {
      if (value.type.kind === 'array' && !isDeep) return;
      needs.reads.push({ place: value, step, text: access.text, members: access.members });
      if (isDeep) this.#addPointees(value, reading);
      const release = access.route === 'direct' ? undefined : this.trace.heap.releaseOf(value.object, step);
      if (release) needs.steps.push(release.start + 1);
    } else if (!value || value.kind === 'unknown') {
      for (const name of access.names) this.#addName(name, reading, access.route !== 'direct');
    }
  }

  /** All of a variable, or of those in the macro that a name is. */
  #addName(name: string, reading: Reading, isDeep: boolean): void {
    const { visit, step, needs } = reading;
    const own = this.#lookUp(name, visit, step);
    const words = own ? [] : [...(this.macros.wordsOf(name) ?? [])];
    const places = [own, ...words.map((word) => this.#lookUp(word, visit, step))].filter(
      (value) => value?.kind === 'place',
    );
    for (const place of places) {
      needs.reads.push({ place, step });
      if (isDeep || !own) this.#addPointees(place, reading);
    }
    if (!own && places.length > 0) needs.doubt = doubtAbout(name, visit);
  }

  #addPointees(place: Place, { step, needs }: Reading): void {
    for (const object of pointeesOf(this.trace, place, step)) {
      needs.reads.push({ place: wholeOf(object), step });
      const release = this.trace.heap.releaseOf(object, step);
      if (release) needs.steps.push(release.start + 1);
    }
  }

  #addCall(call: Call, reading: Reading): void {
    const { execution } = this.trace;
    const { needs, visit } = reading;
    const frames = this.framesOf(call, reading);
    const isMacro = !takesValues.test(call.callee) && !!this.macros.wordsOf(call.callee);
    const before = needs.steps.length;
    for (const frame of frames) {
      const { writes = [] } = execution.resultOf(frame.callee) ?? {};
      const end = countBelow(writes, frame.end);
      for (let at = end - 1; at >= 0 && execution.frameAt(writes[at] ?? 0) === frame; at--)
        needs.steps.push(writes[at] ?? 0);
    }
    if (
      call.through &&
      (frames.length === 0 || isMacro || !/^\w+$/.test(call.callee) || !this.trace.functionNamed(call.callee))
    )
      this.add(call.through, reading);
    if (needs.steps.length > before && !isMacro) return;
    needs.steps.push(...this.resultsOf(call, reading).flat());
    // A function without a body gives the same whatever it is passed.
    if (frames.length === 0 || isMacro) this.addArguments(call, reading);
    if (!isMacro) return;
    needs.doubt = doubtAbout(call.callee, visit);
    for (const word of this.macros.wordsOf(call.callee) ?? [])
      needs.steps.push(...this.resultsOf({ callee: word, args: [] }, reading).flat());
  }

  /** On one line a name nearly always means one variable, so scopes are searched once. */
  #lookUp(name: string, visit: Stop, step: number): Value | undefined {
    const { scopes, objects, visits, sources } = this.trace;
    const meanings = getOrCreate(this.#meanings, visit.line, () => new Map());
    const known = meanings.get(name);
    const object = known && objects.of(known, visit.frame, step);
    if (object) return wholeOf(object);
    const value = scopes.lookUp(name, visits.momentIn(visit, step));
    const { file, number } = visit.line;
    const declarations =
      file.outline?.variables.filter(
        (one) => one.name === name && one.line <= number && number <= (one.scopeEnd ?? Infinity),
      ) ?? [];
    const isSettled =
      declarations.length < 2 || !declarations.some(({ line, scopeEnd }) => line === number || scopeEnd === number);
    if (value?.kind === 'place' && value.object.variable && isSettled && !sources.isCpp)
      meanings.set(name, value.object.variable);
    return value;
  }
}

const doubtAbout = (name: string, { line }: Stop): string =>
  `${name} at ${basename(line.file.path)}:${line.number} is a macro, so all that it names is kept.`;

/** Steps that follow each other without a gap, in groups. */
export function runsOf(steps: readonly number[]): number[][] {
  const runs: number[][] = [];
  for (const step of steps) {
    if (runs.at(-1)?.at(-1) === step - 1) runs.at(-1)?.push(step);
    else runs.push([step]);
  }
  return runs;
}
