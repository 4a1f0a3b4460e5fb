import type { Havoc, Trace } from '../../languages/inspector';
import { getOrCreate } from '../../model/collections';
import { isBranch } from '../../program/control';
import type { Stop } from '../../trace/timeline';
import type { Slice } from '../slice';

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'wording'>;

/** What one run of a line has done that the failure depends on. */
export interface Happening {
  /** Missing for the initial value of a global. */
  visit: Stop | undefined;
  /** The last stop before it is over, and its last step. A line that makes a call is over after its callee's lines. */
  stop: number;
  step: number;
  /** Steps and ticks, in order. */
  writes: number[];
  decisions: number[];
  /** Whether it is the passing of arguments, which comes before the callee's lines. */
  isPassing: boolean;
  havoc?: Havoc;
}

/** Of a longer slice, the middle is left out. It is all loop, and would be folded anyway. */
const [mostFirst, mostLast] = [300, 1700];

export const isTooLong = ({ writes, decisions }: Slice): boolean =>
  Math.max(writes.length, decisions.length) > mostFirst + mostLast;

const endsOf = (all: readonly number[]): readonly number[] =>
  all.length > mostFirst + mostLast ? [...all.slice(0, mostFirst), ...all.slice(-mostLast)] : all;

/** In the order in which they are over. */
export function happeningsIn(
  { execution, path, timeline, wording }: Parts,
  { writes, decisions }: Pick<Slice, 'writes' | 'decisions'>,
): Happening[] {
  const all = new Map<string, Happening>();
  const find = (
    key: string,
    end: Pick<Happening, 'stop' | 'step'>,
    own: Partial<Happening> & Pick<Happening, 'visit'>,
  ): Happening =>
    Object.assign(
      getOrCreate(all, key, () => ({ ...end, writes: [], decisions: [], isPassing: false, ...own })),
      end.stop >= (all.get(key)?.stop ?? 0) && end.step >= (all.get(key)?.step ?? 0) ? end : {},
    );
  for (const step of endsOf(writes)) {
    const [visit, havoc, frame] = [timeline.visitOf(step), wording.havocAt?.(step), execution.frameAt(step)];
    const isPassing = !havoc && step < frame.body && !!timeline.hostOf(frame);
    const key = havoc
      ? `havoc ${havoc.id}`
      : isPassing
        ? `call ${frame.id}`
        : (visit?.index ?? `step ${path.startOf(step)}`);
    const stop = visit
      ? timeline.atTick(path.instructionAt(path.tickOf(step)).kind === 'line' ? path.length : path.tickOf(step), step)
          .index
      : 0;
    find(String(key), { stop, step }, { visit, havoc, isPassing }).writes.push(step);
  }
  for (const tick of endsOf(decisions)) {
    const instruction = path.instructionAt(tick);
    const decides = isBranch(instruction) || instruction.kind === 'assume' || !!instruction.assumed?.length;
    const isUsers = !instruction.isBookkeeping && tick <= timeline.failure.tick && timeline.hostOf(path.frameAt(tick));
    const visit = decides && isUsers && timeline.visitAt(tick);
    if (!visit) continue;
    // A rough line is one tick, and has decided only when its calls are over.
    const next = instruction.kind === 'line' ? timeline.nextInFrame(visit) : undefined;
    const { index, step } = next ? timeline.at(next.index - 1) : timeline.atTick(tick);
    find(String(visit.index), { stop: index, step: Math.max(step, path.stepAt(tick)) }, { visit }).decisions.push(tick);
  }
  return [...all.values()].sort((a, b) => a.stop - b.stop || a.step - b.step);
}
