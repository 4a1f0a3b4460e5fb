import type { Control } from '../program/control';
import type { Assignment, Term } from '../program/program';
import { conjunctsOf, isQuantified, rootOf, unconverted } from '../program/terms';
import { firstTicked, type Path } from '../trace/path';

export interface Assumption {
  tick: number;
  term: Term;
}

/** What a trace has assumed, conjunct by conjunct. */
export function assumptionsIn(path: Path, control: Control, decisions: Int32Array): Assumption[] {
  const found: Assumption[] = [];
  for (let tick = 0; tick < path.length; tick++) {
    const { kind, isBookkeeping, location } = path.instructionAt(tick);
    // One with no place is a question's, and none of the proof's.
    if ((kind !== 'line' && (kind !== 'assume' || !location)) || isBookkeeping) continue;
    const { condition, assumed = [] } = path.instructionAt(tick);
    if (kind !== 'assume' || !condition) for (const term of assumed) found.push({ tick, term });
    else found.push(...conjunctsOf(condition).map((term) => ({ tick, term })), ...branchesOf(tick, condition));
  }
  // The value that a trace has for a quantifier's variable tells nothing of what is assumed.
  return found.filter(({ term }) => !isQuantified(term));

  /** A compiler makes `a && b` a branch on `a`, whose other way sets the assumed temporary to false. */
  function branchesOf(tick: number, condition: Term): Assumption[] {
    const isTest = condition.kind === 'binary' && condition.operator === '!=' && isZero(condition.right);
    const flag = rootOf(isTest ? condition.left : condition)?.identifier;
    const branches: Assumption[] = [];
    const sets = ({ target }: Assignment): boolean => rootOf(target)?.identifier === flag;
    let set = tick - 1;
    while (
      set > 0 &&
      /^(skip|branch|declare)$/.test(path.instructionAt(set).kind) &&
      !path.instructionAt(set).condition
    )
      set--;
    if (!flag || set < 0 || !path.instructionAt(set).assignments.some(sets)) return [];
    for (let at = decisions[set] ?? -1; at > (decisions[tick] ?? -1); at = decisions[at] ?? -1) {
      const branch = path.instructionAt(at);
      const others = branch.successors.filter((way) => firstTicked(way) !== path.instructionAt(at + 1));
      const given = [...control.ahead(branch, others)].flatMap(({ assignments }) => assignments).filter(sets);
      if (branch.condition && given.length > 0 && given.every(({ value }) => isZero(value)))
        branches.push({ tick: at, term: branch.condition });
      // Those after an `||` need hold only as this one did not.
      else branches.length = 0;
    }
    return branches;
  }
}

function isZero(term: Term): boolean {
  const bare = unconverted(term);
  return bare.kind === 'constant' && bare.bits === 0n;
}
