import type { Frame } from '../../../model/calls';
import { isContractLibrary } from '../../../program/names';
import type { Laid } from '../../../trace/lay';
import type { Havoc } from '../../inspector';
import { c } from '../language';
import type { ContractFrames } from './frames';

/** Tells of each step whether a contract has made it, in place of a call or of the earlier rounds of a loop. */
export function havocsIn(
  { execution, path }: Pick<Laid, 'execution' | 'path'>,
  contracts: ContractFrames,
): (step: number) => Havoc | undefined {
  /** The assumptions of a frame from a tick on, up to the first other instruction of the user's after them. */
  const assumedFrom = (first: number, frame: Frame, isAll = false): number[] => {
    const ticks: number[] = [];
    for (let tick = first; tick < path.length && path.stepAt(tick) <= frame.end; tick++) {
      const { kind, isStop, havocs } = path.instructionAt(tick);
      if (path.frameAt(tick) !== frame) continue;
      if (kind === 'assume') ticks.push(tick);
      else if (isStop && !havocs && !isAll && tick > first) break;
    }
    return ticks;
  };
  return (step) => {
    let [frame, tick] = [execution.frameAt(step), path.tickOf(step)];
    const call = contracts.replacedAround(frame);
    if (call) {
      const assumed = (): number[] => assumedFrom(path.tickOf(call.start) + 1, call, true);
      return { kind: 'contract', id: call.start, call: c.callText(call.callee), assumed };
    }
    for (; isContractLibrary(frame.callee.identifier) && frame.parent; frame = frame.parent)
      tick = path.tickOf(frame.start);
    const { havocs, replaces } = tick < 0 ? {} : path.instructionAt(tick);
    if (!havocs && !replaces) return undefined;
    const isPart = (at: number): boolean => {
      const other = path.instructionAt(at);
      return path.frameAt(at) !== frame
        ? !!havocs
        : havocs
          ? !!other.havocs
          : other.replaces === replaces || !!other.isBookkeeping;
    };
    while (tick > 0 && isPart(tick - 1)) tick--;
    const own = { id: path.stepAt(tick), assumed: (): number[] => assumedFrom(tick, frame) };
    return replaces ? { kind: 'contract', call: `${replaces}()`, ...own } : { kind: 'round', ...own };
  };
}
