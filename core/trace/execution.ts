import { Calls, type Frame } from '../model/calls';
import { countBelow, getOrCreate } from '../model/collections';
import type { Callee, Steps } from '../model/steps';
import { resultIdentifier, sharerOf } from '../program/names';
import type { Program, ProgramSymbol } from '../program/program';

/** A variable of the program in one trace. A local one has an instance for each time its declaration runs. */
export interface Variable extends ProgramSymbol {
  writes: number[];
  /** By instance: the step and the tick that begin it, and the first tick after its scope. */
  declarations: number[];
  begins: number[];
  ends: number[];
  /** What `Execution.isPrivate` has found. */
  isPrivate?: boolean;
}

/** The calls and variables of a trace. Laying it over its program adds the instances. */
export class Execution {
  readonly calls: Calls;
  readonly frames: Frame[];
  readonly threads: Map<number, Frame>;
  readonly variables = new Map<string, Variable>();
  readonly #variableOfSite: (Variable | undefined)[] = [];
  readonly #locals = new Map<string | undefined, Variable[]>();
  #reentered: Set<string> | undefined;

  constructor(
    readonly steps: Steps,
    private readonly program: Pick<Program, 'symbolAt' | 'isAddressed'>,
  ) {
    this.calls = new Calls(steps);
    [this.frames, this.threads] = [this.calls.frames, this.calls.threads];
    for (let step = 0; step < steps.length; step++) {
      const [site, id] = [steps.site(step), steps.siteIds.at(step)];
      if (site.kind !== 'assignment' || !site.identifier) continue;
      const variable = (this.#variableOfSite[id] ??=
        this.variables.get(site.identifier) ?? this.variableOf(program.symbolAt(site, this.frameAt(step).callee)));
      variable.writes.push(step);
    }
  }

  frameAt(step: number): Frame {
    return this.calls.frameAt(step);
  }

  variableAt(step: number): Variable | undefined {
    return step < this.steps.length ? this.#variableOfSite[this.steps.siteIds.at(step)] : undefined;
  }

  variableOf(symbol: ProgramSymbol): Variable {
    const known = this.variables.get(symbol.identifier);
    if (known) return known;
    const variable = { writes: [], declarations: [], begins: [], ends: [], isPrivate: undefined, ...symbol };
    this.variables.set(symbol.identifier, variable);
    return variable;
  }

  /** Those that any call of a function has declared so far. */
  localsOf({ identifier }: Callee): readonly Variable[] {
    return this.#locals.get(identifier) ?? [];
  }

  /** Begins an instance. `step` is the next of its frame, and need not be a write of it. */
  declare(variable: Variable, frame: Frame, step: number, tick: number): void {
    const locals = getOrCreate(this.#locals, frame.callee.identifier, () => []);
    // An inlined function's variables are in each function that it is inlined into.
    if (
      variable.declarations.length === 0 ||
      (variable.owner !== frame.callee.identifier && !locals.includes(variable))
    )
      locals.push(variable);
    if (variable.declarations.at(-1) === step) return void (variable.ends[variable.ends.length - 1] = Infinity);
    variable.declarations.push(step);
    variable.begins.push(tick);
    variable.ends.push(Infinity);
  }

  /** Ends the scope of a frame's newest instance before a tick. */
  retire(variable: Variable, frame: Frame, tick: number): void {
    const index = this.instanceIn(frame, variable, Infinity);
    if (index >= 0) variable.ends[index] = Math.min(tick, variable.ends[index] ?? tick);
  }

  /** Whether a step is the first write of an instance of a local. */
  isDeclaration(step: number): boolean {
    const { declarations = [] } = this.variableAt(step) ?? {};
    return declarations[countBelow(declarations, step)] === step;
  }

  /** Which instance of a local is the frame's newest before `step`; -1 for none. */
  instanceIn(frame: Frame, { declarations }: Variable, step: number): number {
    for (let index = countBelow(declarations, Math.min(step, frame.end + 1)) - 1; index >= 0; index--) {
      const declaration = declarations[index] ?? -1;
      if (declaration < frame.start) break;
      if (this.frameAt(declaration) === frame) return index;
    }
    return -1;
  }

  /** The step that began that instance. */
  declarationIn(frame: Frame, variable: Variable, step: number): number | undefined {
    return variable.declarations[this.instanceIn(frame, variable, step)];
  }

  /** The variable in which a function leaves its result. */
  resultOf({ identifier }: Callee): Variable | undefined {
    return this.variables.get(resultIdentifier(identifier)) ?? this.variables.get(`${identifier}#return_value`);
  }

  /** Whether each write of a variable is to the instance that its name means then. Most are such. */
  isPrivate(variable: Variable): boolean {
    return (variable.isPrivate ??=
      !this.program.isAddressed(variable) && !this.isReentered(variable) && !variable.isThreadLocal);
  }

  /** Whether two calls of a local's function are ever under way at once. */
  isReentered({ owner = '' }: Variable): boolean {
    if (!this.#reentered) {
      const ends = new Map<string, number>();
      this.#reentered = new Set();
      for (const { callee, start, end } of this.frames) {
        const name = sharerOf(callee);
        if (start < (ends.get(name) ?? -1)) this.#reentered.add(name);
        else ends.set(name, end);
      }
    }
    return this.#reentered.has(sharerOf({ identifier: owner }));
  }
}
