import { countBelow, getOrCreate } from '../model/collections';
import type { RecordedLocation } from '../model/location';
import { type AssignmentSite, type Callee, Column, type Site, type Steps } from '../model/steps';

/** One call of a function. */
export interface Frame {
  id: number;
  callee: Callee;
  parent: Frame | undefined;
  thread: number;
  /** The step of the call, the first after its arguments, and that of the return if there is one. */
  start: number;
  body: number;
  end: number;
}

/** A variable of the program. A local one has an instance for each time its declaration runs. */
export interface Variable {
  identifier: string;
  baseName: string;
  storage: 'local' | 'static' | 'heap';
  /** The identifier of the function that a local variable belongs to. */
  owner?: string;
  isParameter: boolean;
  /** Where it is first written, which is at its declaration unless it is a parameter. */
  location?: RecordedLocation;
  writes: number[];
  /** The writes that begin an instance. */
  declarations: number[];
}

const entryPoint = '__CPROVER__start';

/** `goto-cc --export-file-local-symbols` renames a static `f` of `ring.c` so. */
export const exportedPrefix = /^__CPROVER_file_local_\w+?_(?:c|h|cpp)_/;

/** How the identifiers of a function's locals begin. One that is exported, or whose contract is checked, is renamed, but they are not. */
export const localPrefix = ({ identifier }: Callee): string =>
  `${identifier.replace(/_wrapped_for_contract_checking$/, '').replace(exportedPrefix, '')}::`;

/** The calls and variables of a trace, from one pass over its steps. */
export class Execution {
  readonly frames: Frame[] = [];
  readonly variables = new Map<string, Variable>();
  /** The first frame of each thread. */
  readonly threads = new Map<number, Frame>();
  readonly #frameIds = new Column();
  readonly #variableOfSite: (Variable | undefined)[] = [];
  /** For each local, the steps that declared the instances which may still be alive. */
  readonly #open = new Map<Variable, number[]>();

  constructor(readonly steps: Steps) {
    const tops = new Map<number, Frame>();
    for (let step = 0; step < steps.length; step++) {
      const site = steps.site(step);
      let frame = tops.get(site.thread);
      // The calls that a thread makes before it first touches shared memory can be missing or late.
      if (!frame || frame.end < step) tops.set(site.thread, (frame = this.#startThread(site, step)));
      else if (tops.size > 1 && site.kind !== 'assignment')
        tops.set(site.thread, (frame = unwindTo(frame, site.location?.function, step)));
      this.#frameIds.push(frame.id);
      if (site.kind === 'assignment') this.#assign(site, step, frame);
      else if (site.kind === 'call') tops.set(site.thread, this.#addFrame(site.callee, frame, site.thread, step));
      else if (site.kind === 'return') {
        frame.end = step;
        // A spawned thread ends with a return that had no call.
        if (frame.parent) tops.set(site.thread, frame.parent);
      }
    }
  }

  /** The frame that runs a step. A call belongs to the caller; arguments and the return, to the callee. */
  frameAt(step: number): Frame {
    const frame = this.frames[this.#frameIds.at(step)];
    if (!frame) throw new RangeError(`The trace has no step ${step}.`);
    return frame;
  }

  variableAt(step: number): Variable | undefined {
    return this.#variableOfSite[this.steps.siteIds.at(step)];
  }

  /** Whether a step begins an instance of a local. */
  isDeclaration(step: number): boolean {
    const { declarations = [] } = this.variableAt(step) ?? {};
    return declarations[countBelow(declarations, step)] === step;
  }

  /** The step that began the frame's newest instance of a local before `step`. */
  declarationIn(frame: Frame, { declarations }: Variable, step: number): number | undefined {
    for (let index = countBelow(declarations, Math.min(step, frame.end)) - 1; index >= 0; index--) {
      const declaration = declarations[index] ?? -1;
      if (declaration < frame.start) break;
      if (this.frameAt(declaration) === frame) return declaration;
    }
    return undefined;
  }

  /** The variable in which a function leaves its result. */
  resultOf({ identifier }: Callee): Variable | undefined {
    return (
      this.variables.get(`goto_symex::return_value::${identifier}`) ?? this.variables.get(`${identifier}#return_value`)
    );
  }

  #startThread({ thread, location }: Site, step: number): Frame {
    const name = (this.threads.size > 0 && location?.function) || entryPoint;
    const frame = this.#addFrame({ identifier: name, displayName: name, location }, undefined, thread, step);
    frame.body = step;
    if (!this.threads.has(thread)) this.threads.set(thread, frame);
    return frame;
  }

  #addFrame(callee: Callee, parent: Frame | undefined, thread: number, start: number): Frame {
    const frame = { id: this.frames.length, callee, parent, thread, start, body: start + 1, end: Infinity };
    this.frames.push(frame);
    return frame;
  }

  #assign(site: Site & AssignmentSite, step: number, frame: Frame): void {
    if (!site.identifier) return;
    const variable = (this.#variableOfSite[this.steps.siteIds.at(step)] ??= getOrCreate(
      this.variables,
      site.identifier,
      () => createVariable(site, frame),
    ));
    variable.writes.push(step);
    const isArgument = step === frame.body && variable.isParameter && this.#passesArgument(site, frame);
    if (isArgument) frame.body++;
    if (variable.owner !== frame.callee.identifier) return;

    const open = getOrCreate(this.#open, variable, () => []);
    while (open.length > 0 && this.frameAt(open.at(-1) ?? 0).end < step) open.pop();
    const index = open.findLastIndex((declaration) => this.frameAt(declaration).thread === frame.thread);
    const newest = open[index];
    const own = newest !== undefined && this.frameAt(newest) === frame ? newest : undefined;
    const declares = variable.isParameter ? isArgument && own === undefined : this.#declares(variable, site, step, own);
    if (!declares && open.length > 0) return;
    variable.declarations.push(step);
    if (own === undefined) open.push(step);
    else open[index] = step;
  }

  /** Not every piece of a struct argument is marked as one, but all carry the call's location. */
  #passesArgument(site: Site & AssignmentSite, frame: Frame): boolean {
    const call = this.steps.site(frame.start).location;
    const atCall = site.location?.line === call?.line && site.location?.function === call?.function;
    return site.identifier.startsWith(localPrefix(frame.callee)) && (site.isParameter || atCall);
  }

  /** A declaration looks like any write to the whole variable, but is always at the same place. */
  #declares(variable: Variable, site: Site & AssignmentSite, step: number, own: number | undefined): boolean {
    // Kani declares each of a function's variables once, when it begins.
    if (/::1::var_\d+(::|$)/.test(site.identifier)) return own === undefined;
    const first = this.steps.site(variable.writes[0] ?? step);
    if (site.hidden !== first.hidden || site.location?.line !== first.location?.line) return false;
    if (/[.[(]/.test(this.steps.target(step))) return false;
    if (own === undefined) return true;
    // In a loop. Only a declaration is hidden in visible code, or gives an array another length.
    const before = this.steps.site(own);
    return site.hidden ? own !== variable.writes.at(-2) : before.kind === 'assignment' && before.type !== site.type;
  }
}

/** With threads, a call can be recorded long after its return. A step in a caller shows that it is over. */
function unwindTo(top: Frame, name: string | undefined, step: number): Frame {
  let frame: Frame | undefined = top;
  while (frame && frame.callee.identifier !== name) frame = frame.parent;
  if (!frame) return top;
  for (let over = top; over !== frame && over.parent; over = over.parent) over.end = step - 1;
  return frame;
}

function createVariable(
  { identifier, baseName, isParameter, location }: Site & AssignmentSite,
  frame: Frame,
): Variable {
  // A static local is first written before its function is ever called.
  const isLocal = identifier.startsWith(localPrefix(frame.callee));
  const isHeap = /^symex_dynamic::dynamic_(object|\d+_)(?!_size)/.test(identifier);
  return {
    identifier,
    baseName,
    storage: isLocal ? 'local' : isHeap ? 'heap' : 'static',
    owner: isLocal ? frame.callee.identifier : undefined,
    isParameter: isLocal && isParameter,
    location,
    writes: [],
    declarations: [],
  };
}
