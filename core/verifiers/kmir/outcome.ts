import type { KNode, KProof } from '../../formats/k/proof';
import type { Summary } from '../../formats/k/summary';
import { groupBy } from '../../model/collections';
import type { Location } from '../../model/location';
import { type GraphNode, propertyIdOf } from '../../model/proof-graph';
import type { Property } from '../../model/property';
import { type Outcome, withoutProperties } from '../../model/run';
import { undecided, warned } from '../verdict';
import { activityOf, reasonOf } from './reasons';

const statuses: Partial<Record<GraphNode['role'], Property['status']>> = {
  failing: 'failed',
  pending: 'unknown',
  dropped: 'unknown',
  closed: 'proved',
};

const goesOn = 'Prove it again with more iterations or more depth.';
const admitted = 'The proof is admitted: K counts it as passed without having proved it. Prove it for a verdict.';
const bounded = 'K counts the proof as passed, but has dropped paths at its bound. Prove it without --bmc-depth.';

/** K's own rule, but for what it counts as passed and has not proved: an admitted, a bounded or an empty proof. */
export function outcomeOf(proof: KProof, locations: ReadonlyMap<number, Location>): Outcome {
  const { root, target, edges, caveats, damage } = proof;
  const sources = new Set(edges.map(({ from }) => from));
  const closed = new Set(edges.filter(({ to }) => to === target).map(({ from }) => from));
  const roleOf = ({ id, marks }: KNode): GraphNode['role'] => {
    if (id === target) return 'goal';
    if (sources.has(id)) return closed.has(id) ? 'closed' : 'inner';
    if (marks.includes('vacuous') || marks.includes('refuted')) return 'impossible';
    if (marks.includes('bounded')) return 'dropped';
    // In a text that is cut short, a node may only seem to be a leaf.
    const isFailing =
      (marks.includes('stuck') || marks.includes('terminal')) &&
      (!damage || marks.includes('leaf') || marks.includes('stuck'));
    return isFailing ? 'failing' : 'pending';
  };
  const nodes = proof.nodes.map((node): GraphNode => {
    const { id, term, function: name } = node;
    const role = roleOf(node);
    return {
      id,
      role,
      text: id === root && role === 'inner' ? 'start' : textOf(node, role),
      term,
      function: name,
      location: locations.get(id),
    };
  });
  const properties = nodes.flatMap((node, index): Property[] => {
    const { role, text, location } = node;
    const [status, recorded] = [statuses[role], proof.nodes[index]];
    const isCheck = role === 'failing' && recorded && !reasonOf(recorded).isAssertion;
    const description = role === 'closed' ? 'the path reaches the goal' : text;
    const hasTrace = role === 'failing' || role === 'pending';
    const own = {
      id: propertyIdOf(node),
      description,
      hasTrace,
      location: location && { ...location, function: node.function },
    };
    return status ? [{ ...own, status, kind: isCheck ? 'check' : 'assertion' }] : [];
  });
  const count = (role: GraphNode['role']): number => nodes.filter((node) => node.role === role).length;
  const outcome: Outcome = {
    verdict: 'verified',
    warnings: [],
    properties,
    graph: nodes.length > 0 ? { root, nodes, edges, caveats } : undefined,
  };
  const inconclusive = (reason: string): Outcome => ({ ...outcome, verdict: 'inconclusive', reason });
  if (proof.isAdmitted) return warned(undecided(outcome, admitted), { kind: 'admitted', message: admitted });
  if (damage && (count('failing') === 0 || !proof.nodes.some(({ marks }) => marks.includes('leaf'))))
    return undecided(outcome, `The proof is incomplete: ${damage}. Open it again when its run has ended.`);
  if (count('failing') > 0) return { ...outcome, verdict: 'failed' };
  if (count('pending') > 0) return inconclusive(`${leaves(count('pending'))} pending. ${goesOn}`);
  if (count('dropped') > 0) return inconclusive(bounded);
  const empty = 'The proof is vacuous: no path reaches the goal. Look for contradictory assumptions.';
  return reachesGoal(proof) ? outcome : warned(undecided(outcome, empty), { kind: 'vacuous', message: empty });
}

function reachesGoal({ root, target, edges }: KProof): boolean {
  const [reached, bySource] = [
    new Set<number | undefined>([root]),
    groupBy(edges, ({ from }): number | undefined => from),
  ];
  for (const id of reached) for (const { to } of bySource.get(id) ?? []) reached.add(to);
  return reached.has(target);
}

const leaves = (count: number): string => (count === 1 ? '1 leaf is' : `${count} leaves are`);

function textOf(node: KNode, role: GraphNode['role']): string {
  if (role === 'failing') return reasonOf(node).text;
  const fixed = {
    goal: 'goal',
    pending: 'pending: not explored yet',
    impossible: 'impossible: the constraints contradict each other',
    dropped: 'dropped at the bound',
  };
  return role === 'inner' || role === 'closed' ? activityOf(node) : fixed[role];
}

/** All that the summary of `prove` tells. */
export function outcomeOfSummary({ status, isAdmitted, counts }: Summary): Outcome {
  const { failing = 0, pending = 0 } = counts;
  if (isAdmitted) return warned(withoutProperties('inconclusive', admitted), { kind: 'admitted', message: admitted });
  if (status === 'FAILED' || failing > 0)
    return withoutProperties(
      'failed',
      `${failing ? `${leaves(failing)} failing` : 'A subproof fails'}. Open the proof's folder to see why.`,
    );
  if (status === 'PENDING' || pending > 0)
    return withoutProperties('inconclusive', `${pending ? leaves(pending) : 'A subproof is'} pending. ${goesOn}`);
  if (counts.bounded) return withoutProperties('inconclusive', bounded);
  const message = `${leaves(counts.vacuous ?? 0)} vacuous, and the summary does not tell whether any path reaches the goal. Open the proof's folder.`;
  return counts.vacuous
    ? withoutProperties('inconclusive', message)
    : { verdict: 'verified', warnings: [], properties: [] };
}

/** What a proof rests on fails it, or leaves it undecided. */
export function withSubproof(outcome: Outcome, id: string, { verdict }: Pick<Outcome, 'verdict'>): Outcome {
  if (
    verdict === 'verified' ||
    outcome.verdict === 'failed' ||
    outcome.warnings.some(({ kind }) => kind === 'admitted')
  )
    return outcome;
  const doubted = undecided(
    outcome,
    `Its subproof ${id} ${verdict === 'failed' ? 'fails' : 'is not proved'}. Open that to see why.`,
  );
  return verdict === 'failed' ? { ...doubted, verdict } : doubted;
}
