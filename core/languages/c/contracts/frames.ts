import type { Frame } from '../../../model/calls';
import { isCheckedBody } from '../../../program/names';
import type { Execution } from '../../../trace/execution';
import type { Moment } from '../../../trace/timeline';

/**
 * The calls of functions under contract. A wrapper evaluates the clauses, and either calls the body or stands in for it.
 * To the user, a wrapper and its body are one call.
 */
export class ContractFrames {
  readonly #bodies = new Map<Frame, Frame>();
  /** By each frame that is such a call or is below one. */
  readonly #replaced = new Map<Frame, Frame>();

  constructor({ frames }: Pick<Execution, 'frames'>) {
    for (const frame of frames) if (frame.parent && isCheckedBody(frame.callee)) this.#bodies.set(frame.parent, frame);
    const wrappers = new Set(
      frames.flatMap(({ parent, callee }) =>
        parent && /^contract::.*::assigns$/.test(callee.identifier) ? parent : [],
      ),
    );
    for (const frame of frames) {
      // One that fails on its way is shown, at its clause.
      const isReplaced = wrappers.has(frame) && !this.#bodies.has(frame) && frame.end < Infinity;
      const outermost = (frame.parent && this.#replaced.get(frame.parent)) ?? (isReplaced ? frame : undefined);
      if (outermost) this.#replaced.set(frame, outermost);
    }
  }

  /** The call that a frame is shown as, unless a contract has stood in for it. */
  hostOf(frame: Frame): Frame | undefined {
    if (this.#replaced.has(frame)) return undefined;
    return frame.parent && this.#bodies.get(frame.parent) === frame ? frame.parent : frame;
  }

  bodyOf(wrapper: Frame): Frame | undefined {
    return this.#bodies.get(wrapper);
  }

  /** The call that a contract has stood in for, and that a frame is or is below. */
  replacedAround(frame: Frame): Frame | undefined {
    return this.#replaced.get(frame);
  }

  /** A wrapper has its body's variables while that runs. */
  running<T extends Pick<Moment, 'frame' | 'step'>>(moment: T): T {
    const body = this.#bodies.get(moment.frame);
    return body && body.start < moment.step && moment.step <= body.end ? { ...moment, frame: body } : moment;
  }
}
