import type { Frame } from '../model/calls';
import { type Control, isBranch } from '../program/control';
import type { Path } from '../trace/path';

/** For each tick, that of the branch which let it run: the newest in its call whose region it is in, or else its call's. */
export function decisionsIn(path: Path, control: Control): Int32Array {
  const decisions = new Int32Array(path.length);
  const open = new Map<Frame, number[]>();
  let [frame, branches, ofCall]: [Frame | undefined, number[] | undefined, number] = [undefined, undefined, -1];
  for (let tick = 0; tick < path.length; tick++) {
    const instruction = path.instructionAt(tick);
    if (frame !== path.frameAt(tick)) {
      frame = path.frameAt(tick);
      branches = open.get(frame);
      const call = frame.parent ? path.tickOf(frame.start) : -1;
      const isOnce = call >= 0 && path.instructionAt(call).kind === 'call' && path.instructionAt(call).calls[0]?.isOnce;
      ofCall = isOnce ? -1 : decisionOf(path, decisions, call);
    }
    while (branches?.length && !control.regionOf(path.instructionAt(branches.at(-1) ?? 0)).has(instruction))
      branches.pop();
    decisions[tick] = branches?.at(-1) ?? ofCall;
    if (instruction.kind === 'end') open.delete(frame);
    if (!isBranch(instruction)) continue;
    if (!branches) open.set(frame, (branches = []));
    branches.push(tick);
  }
  return decisions;
}

/** The tick that has decided on the writes and calls of another, which may be that one itself; -1 for none. */
export const decisionOf = (path: Path, decisions: Int32Array, tick: number): number =>
  tick < 0 ? -1 : path.instructionAt(tick).decidesItself ? tick : (decisions[tick] ?? -1);
