// What an instruction may write, whatever the values are.
import type { Instruction, ProgramSymbol, Term } from './program';
import { membersOf, rootOf, within } from './terms';

export interface Target {
  term: Term;
  /** The variable, or what the source calls it. Neither is there for one that is only behind a pointer. */
  identifier?: string;
  name?: string;
  isIndirect: boolean;
  /** Whether an index or a pointer decides where it goes. */
  isComputed: boolean;
  members: string[];
}

const anything: Target = { term: { kind: 'unreadable' }, isIndirect: true, isComputed: true, members: [] };
const known = new WeakMap<Instruction, Target[]>();

export function targetsOf(instruction: Instruction): Target[] {
  const { assignments, isOpaque, line } = instruction;
  let targets = known.get(instruction);
  if (targets) return targets;
  const named = line?.statements?.flatMap(({ names }) => names) ?? ['*'];
  targets = isOpaque
    ? [anything, ...named.map((name) => ({ ...anything, name, isIndirect: false }))]
    : assignments.flatMap(({ target }) => targetsIn(target));
  known.set(instruction, targets);
  return targets;
}

function targetsIn(term: Term): Target[] {
  const members = membersOf(term);
  if (term.kind === 'primitive') return [{ ...anything, term }];
  if (term.kind === 'quoted') {
    const { route, names } = term.access;
    const name = route === 'indirect' ? undefined : names[0];
    return [{ term, name, isIndirect: route !== 'direct' && !term.isFlat, isComputed: route !== 'direct', members }];
  }
  const identifier = rootOf(term)?.identifier;
  const variables = [...within([term])].filter(({ kind }) => kind === 'symbol');
  return [{ term, identifier, isIndirect: !identifier, isComputed: !identifier || variables.length > 1, members }];
}

/** @param isInScope whether the instruction's function can name the instance */
export const mayHit = (target: Target, variable: ProgramSymbol, isAddressed: boolean, isInScope: boolean): boolean =>
  (target.isIndirect && isAddressed) ||
  (isInScope &&
    (target.identifier === variable.identifier || target.name === variable.baseName || target.name === '*'));
