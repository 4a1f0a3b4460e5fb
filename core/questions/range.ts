import type { Answer } from '../model/answer';
import type { Conditions } from './conditions';
import { probe } from './edit';
import type { Goal } from './goals';
import { Ladder } from './ladder';
import type { Subject } from './subject';
import { all, isAtLeast, isAtMost, typeOf, widthOf } from './trees';

const [mostProbes, fewestRungs] = [48, 6];

/** The least and the greatest value with which an execution meets a goal, or why those are not known. One does meet one. */
export async function rangeOf(
  subject: Subject,
  conditionsOf: () => Conditions,
  goals: readonly Goal[],
  seconds: number | undefined,
): Promise<NonNullable<Answer['range']> | string> {
  if (goals.length === 0) return 'CBMC makes this property as it runs, so its inputs cannot be searched.';
  const span = 1n << (widthOf(typeOf(conditionsOf().ranged)) || 64n);
  const count = Math.max(fewestRungs, Math.floor(mostProbes / goals.length));
  // The greatest is the least of the negatives.
  const [least, greatest] = [new Ladder(-span, span), new Ladder(-span, span)];
  while (!least.isDone || !greatest.isDone) {
    const { edit, areChosen, ranged } = conditionsOf();
    const [low, high] = [least.rungs(count), greatest.rungs(count)];
    const claims = [...low.map((rung) => isAtMost(ranged, rung)), ...high.map((rung) => isAtLeast(ranged, -rung))];
    edit.removeAssertions();
    for (const { instruction, when } of goals)
      edit.insert(
        { instruction, side: 'before' },
        ...claims.map((claim, index) => probe(index, all([when, areChosen, claim]))),
      );
    const { reached, doubt } = await subject.solve(edit, { checksBounds: true, seconds });
    if (doubt) return doubt;
    least.narrow(low, (index) => reached.has(index));
    greatest.narrow(high, (index) => reached.has(low.length + index));
  }
  return { min: String(least.high), max: String(-greatest.high) };
}
