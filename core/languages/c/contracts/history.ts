import { ExpressionError } from '../../../model/expression';
import { returnValue } from '../../../program/names';
import type { Laid } from '../../../trace/lay';
import type { Moment } from '../../../trace/timeline';
import { type Value, wholeOf } from '../../../trace/values';
import type { ContractFrames } from './frames';

type Parts = Pick<Laid, 'execution' | 'timeline' | 'locals' | 'objects'>;

/** What the words of contracts that speak of another time mean in a watch. */
export class History {
  constructor(
    private readonly parts: Parts,
    private readonly contracts: ContractFrames,
  ) {}

  /** The moment that `__CPROVER_old` or `__CPROVER_loop_entry` looks back to. */
  momentFor(callee: string, now: Moment): Moment | undefined {
    const { timeline, locals, execution } = this.parts;
    const { frame, step } = now;
    if (callee === '__CPROVER_old') {
      const body = this.contracts.bodyOf(frame);
      // The objects of a `requires` are there before the function begins.
      const hasClauses = execution.localsOf(frame.callee).some(({ sourceName }) => sourceName);
      return timeline.momentAt(Math.min(step, body?.start ?? (hasClauses ? step : frame.body)), frame);
    }
    if (callee !== '__CPROVER_loop_entry') return undefined;
    const alive = locals.inScope(this.contracts.running(now));
    const entry = alive.findLast(({ variable }) => variable.baseName.startsWith('__init_invariant'))?.object;
    if (!entry) throw new ExpressionError('__CPROVER_loop_entry has a meaning only within a loop that has a contract.');
    return timeline.momentAt(entry.born, frame);
  }

  /** What a function is about to hand back, once its `return` has run. */
  resultAt(now: Moment): Value {
    const { frame, step } = this.contracts.running(now);
    const result = this.parts.execution.resultOf(frame.callee);
    const write = result?.writes.findLast((one) => one < step) ?? -1;
    if (!result || write < frame.start || this.parts.execution.frameAt(write) !== frame)
      throw new ExpressionError(`${returnValue} has no value until the function has returned one.`);
    return wholeOf(this.parts.objects.global(result));
  }
}
