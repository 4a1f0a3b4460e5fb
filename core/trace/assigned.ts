import { countBelow } from '../model/collections';
import type { Term } from '../program/program';
import { rootOf } from '../program/terms';
import type { Execution } from './execution';
import type { Path } from './path';
import type { When } from './terms';

/** What was last assigned to a variable, and when. */
export function lastAssigned(
  { execution, path }: { execution: Execution; path: Path },
  variable: Term,
  now: When,
): { term: Term; when: When } | undefined {
  const { writes = [], identifier } = variable.kind === 'symbol' ? execution.variableOf(variable.symbol) : {};
  const step = writes[countBelow(writes, now.step) - 1] ?? -1;
  const tick = path.tickOf(step);
  const assignments = tick < 0 ? [] : path.instructionAt(tick).assignments;
  const term = assignments.find(({ target }) => rootOf(target)?.identifier === identifier)?.value;
  return term && { term, when: { tick, step } };
}
