import { type Callee, Column, type Site, type Steps } from './steps';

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

export const entryPoint = '__CPROVER__start';
export const initialiser = '__CPROVER_initialize';

/** CBMC makes a variable for each argument that has no parameter. */
export const isVariadic = (identifier: string): boolean => /::va_arg(\$\d+)?$/.test(identifier);

/** The calls of a trace, in the order in which they begin. */
export class Calls {
  readonly frames: Frame[] = [];
  /** The first frame of each thread. */
  readonly threads = new Map<number, Frame>();
  readonly #frameIds = new Column();

  constructor(private readonly steps: Steps) {
    const tops = new Map<number, Frame>();
    for (let step = 0; step < steps.length; step++) {
      const site = steps.site(step);
      let frame = tops.get(site.thread);
      // The calls that a thread makes before it first touches shared memory can be missing or late.
      if (!frame || frame.end < step) tops.set(site.thread, (frame = this.#startThread(site, step)));
      else if (tops.size > 1 && site.kind !== 'assignment')
        tops.set(site.thread, (frame = unwindTo(frame, site.location?.function, step)));
      this.#frameIds.push(frame.id);
      if (step === frame.body && frame.parent && this.#passesArgument(site, step, frame)) frame.body++;
      else if (site.kind === 'call') tops.set(site.thread, this.#add(site.callee, frame, site.thread, step));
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

  /** The first frame that begins at or after a step. */
  from(step: number): Frame | undefined {
    let low = 0;
    let high = this.frames.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.frames[middle]?.start ?? 0) < step) low = middle + 1;
      else high = middle;
    }
    const frame = this.frames[low];
    return frame?.parent ? frame : this.frames[low + 1];
  }

  /** The calls that a frame makes from one step up to another. */
  madeBy(frame: Frame, from: number, to: number): Frame[] {
    const made: Frame[] = [];
    for (let call = this.from(from); call && call.start < to;) {
      if (call.parent === frame) made.push(call);
      call = call.parent === frame ? this.from(call.end) : this.frames[call.id + 1];
    }
    return made;
  }

  #startThread({ thread, location }: Site, step: number): Frame {
    const name = (this.threads.size > 0 && location?.function) || entryPoint;
    const frame = this.#add({ identifier: name, displayName: name, location }, undefined, thread, step);
    frame.body = step;
    if (!this.threads.has(thread)) this.threads.set(thread, frame);
    return frame;
  }

  #add(callee: Callee, parent: Frame | undefined, thread: number, start: number): Frame {
    const frame = { id: this.frames.length, callee, parent, thread, start, body: start + 1, end: Infinity };
    this.frames.push(frame);
    return frame;
  }

  /** Not every piece of a struct argument is marked as one, but all carry the call's location. */
  #passesArgument(site: Site, step: number, frame: Frame): boolean {
    if (site.kind !== 'assignment') return false;
    if (site.isParameter) return true;
    const [call, before] = [this.steps.site(frame.start).location, this.steps.site(step - 1)];
    if (site.location?.line !== call?.line || site.location?.function !== call?.function) return false;
    const isPiece = before.kind === 'assignment' && before.identifier === site.identifier;
    // The copy of an argument that is read through a pointer comes before the parameter.
    return (
      isVariadic(site.identifier) ||
      site.identifier.startsWith('symex::') ||
      (isPiece && /[.[]|^$/.test(this.steps.target(step)))
    );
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
