import type { GotoInstruction } from '../formats/goto/model';
import type { Answer } from '../model/answer';
import { UserError } from '../model/user-error';
import type { Conditions } from './conditions';
import { probe } from './edit';
import { Ladder } from './ladder';
import type { Subject } from './subject';
import { all, isAtLeast, isAtMost, not, test, typeOf, widthOf } from './trees';

const mostProbes = 48;

/** The least and the greatest value of an input for which one of some assertions fails, or why those are not known. One does fail. */
export async function rangeOf(
  subject: Subject,
  conditionsOf: () => Conditions,
  input: string,
  assertions: readonly GotoInstruction[],
  seconds: number | undefined,
): Promise<NonNullable<Answer['range']> | string> {
  const type = typeOf(conditionsOf().valueOf(input));
  if (!/^((un)?signedbv|c_bool|c_bit_field|c_enum_tag)$/.test(type.id))
    throw new UserError(`${input} is no integer, and has no range. Ask for one of its members, or give a condition.`);
  if (assertions.length === 0) return 'CBMC makes this property as it runs, so its inputs cannot be searched.';
  const span = 1n << (widthOf(type) || 64n);
  // The greatest is the least of the negatives.
  const [least, greatest] = [new Ladder(-span, span), new Ladder(-span, span)];
  while (!least.isDone || !greatest.isDone) {
    const conditions = conditionsOf();
    const value = conditions.valueOf(input);
    const count = Math.max(6, Math.floor(mostProbes / assertions.length));
    const [low, high] = [least.rungs(count), greatest.rungs(count)];
    const claims = [...low.map((rung) => isAtMost(value, rung)), ...high.map((rung) => isAtLeast(value, -rung))];
    conditions.edit.removeAssertions();
    for (const instruction of assertions)
      conditions.edit.insert(
        { instruction, side: 'before' },
        ...claims.map((claim, index) =>
          probe(index, test('or', instruction.condition, not(all([conditions.areMet, claim])))),
        ),
      );
    const { reached, doubt } = await subject.solve(conditions.edit, { checksBounds: true, seconds });
    if (doubt) return doubt;
    least.narrow(low, (index) => reached.has(index));
    greatest.narrow(high, (index) => reached.has(low.length + index));
  }
  return { min: String(least.high), max: String(-greatest.high) };
}
