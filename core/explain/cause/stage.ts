import type { Trace } from '../../languages/inspector';
import type { Frame } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import { isCheckedBody } from '../../program/names';
import { supportingAmong } from '../../program/support';
import type { Stop } from '../../trace/timeline';
import { codeAt } from '../places';

type Parts = Pick<Trace, 'execution' | 'timeline' | 'navigator' | 'sources' | 'heap' | 'terms'>;

/**
 * Tells the code under proof from the proof's own: the harness, its helpers and its stubs. It goes by where the files
 * lie, and so may be wrong, which is why it only decides what is folded.
 */
export class Stage {
  readonly harness: Frame;
  /** The harness's calls of the code under proof, but for those within an assumption or an assertion. */
  readonly subjects: Frame[];
  /** Where the failing line has begun, unless it has failed at once. */
  readonly failing: Stop | undefined;
  /** The functions that say what is assumed or asserted, such as an `is_valid`. */
  readonly #predicates = new Set<string>();
  readonly #supporting: Set<string>;
  readonly #bodies = new Map<Frame | undefined, Frame>();
  readonly #stack = new Set<Frame>();
  readonly #stubs = new Map<Frame, Frame | undefined>();

  constructor(private readonly parts: Parts) {
    const { execution, timeline, navigator, sources } = parts;
    const { frame, line } = navigator.entry;
    const last = timeline.previousInFrame(timeline.failure);
    this.harness = frame;
    this.failing =
      last?.line.file === timeline.failure.line.file &&
      (last.line === timeline.failure.line ||
        last.line.statements?.some(
          (one) => one.last >= timeline.failure.line.number && one.first <= timeline.failure.line.number,
        ))
        ? last
        : undefined;
    for (const call of execution.frames) if (isCheckedBody(call.callee)) this.#bodies.set(call.parent, call);
    this.#supporting = supportingAmong(
      line.file.path,
      sources.files.flatMap(({ path, outline }) => (outline ? path : [])),
    );
    for (let open: Frame | undefined = timeline.failure.frame; open; open = open.parent) this.#stack.add(open);
    const calls = execution.calls.madeBy(frame, frame.body, frame.end).filter((call) => timeline.firstIn(call));
    const claims = calls.filter((call) => isClaim(timeline.callOf(call)));
    for (const call of claims)
      for (let id = call.id, inner; (inner = execution.frames[id]) && inner.start < call.end; id++)
        this.#predicates.add(inner.callee.identifier);
    this.subjects = calls.filter((call) => !claims.includes(call) && !this.isSupport(call));
  }

  isSupport(frame: Frame): boolean {
    const { timeline } = this.parts;
    // A contract may stand in another file than its function.
    const file = timeline.lineStart(frame, Math.min(this.bodyOf(frame).end, timeline.failure.step))?.line.file;
    return frame === this.harness || (!!file && this.#supporting.has(file.path));
  }

  /** Whether a call only checks validity on the way, and is not what the failing line asks. */
  isPredicate(frame: Frame): boolean {
    const isAsked = frame.start >= (this.failing?.step ?? Infinity);
    return (
      this.#predicates.has(frame.callee.identifier) &&
      !isAsked &&
      !this.#stack.has(frame) &&
      !this.subjects.includes(frame)
    );
  }

  callsPredicate(visit: Stop): boolean {
    const { timeline, execution } = this.parts;
    return execution.calls
      .madeBy(visit.frame, visit.step, timeline.endOf(visit))
      .some((call) => this.isPredicate(call));
  }

  /** The body of a function whose contract is checked, or else the function. What comes before it is its `requires`. */
  bodyOf(subject: Frame): Frame {
    return this.#bodies.get(subject) ?? subject;
  }

  /** How many functions that have returned lie between a frame and the failure's stack, or a function under proof. */
  depthOf(frame: Frame): number {
    const functions = new Set<string>();
    for (let at = frame; at.parent && at.parent !== this.harness && !this.#stack.has(at); at = at.parent)
      if (this.parts.timeline.isShown(at) && at.callee.identifier !== at.parent.callee.identifier)
        functions.add(at.callee.identifier);
    return functions.size;
  }

  /** The outermost call around a frame, of those that are over and are a stub of the proof's or an allocator. */
  stubAround(frame: Frame): Frame | undefined {
    const unknown: Frame[] = [];
    for (let at: Frame | undefined = frame; at && !this.#stubs.has(at); at = at.parent) unknown.push(at);
    for (const at of unknown.reverse())
      getOrCreate(
        this.#stubs,
        at,
        () => (at.parent && this.#stubs.get(at.parent)) ?? (this.#isStub(at) ? at : undefined),
      );
    return this.#stubs.get(frame);
  }

  #isStub(frame: Frame): boolean {
    const { timeline, terms, heap, execution } = this.parts;
    const caller = frame.parent && timeline.hostOf(frame.parent);
    if (!caller || frame.start <= this.harness.start || this.#stack.has(frame) || !timeline.isShown(frame))
      return false;
    if (this.isSupport(frame) && !this.isSupport(caller)) return true;
    const type = terms.resultOf(frame)?.type;
    if (type?.kind !== 'pointer' || type.target().name !== 'void') return false;
    const isOwn = (step: number): boolean => frame.start < step && step < frame.end;
    return (
      heap.blocks.some(({ born }) => isOwn(born)) ||
      execution.calls.madeBy(frame, frame.body, frame.end).some(({ callee }) => callee.identifier.endsWith('alloc'))
    );
  }
}

const isClaim = (visit: Stop | undefined): boolean =>
  !!visit && /^[\w.:]*(assert|assume)\w*!? ?\(/i.test(codeAt(visit));
