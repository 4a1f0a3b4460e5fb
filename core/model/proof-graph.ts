import { groupBy } from './collections';
import type { Location } from './location';

/** A symbolic proof: states, each of which stands for many executions, and how they lead to each other. */
export interface ProofGraph {
  root: number;
  nodes: GraphNode[];
  edges: GraphEdge[];
  /** What the user should know before trusting what is shown. */
  caveats: string[];
}

/** A `closed` node is an instance of the goal. The last five are leaves, and a `dropped` one is not followed further. */
export const nodeRoles = ['inner', 'closed', 'goal', 'failing', 'pending', 'impossible', 'dropped'] as const;

export interface GraphNode {
  id: number;
  role: (typeof nodeRoles)[number];
  /** What happens there, in words. */
  text: string;
  /** The start of what is left to run, as the verifier writes it. */
  term?: string;
  function?: string;
  location?: Location;
}

/** The arms of a `split` have constraints, and those of a `choice` have none. A `cover` leads to a more general state. */
export const edgeKinds = ['steps', 'split', 'choice', 'cover'] as const;

export interface GraphEdge {
  from: number;
  to: number;
  kind: (typeof edgeKinds)[number];
  steps?: number;
  constraints: string[];
}

/** A call that is under way at a node. */
export interface SymbolicFrame {
  name: string;
  location?: Location;
  /** Missing where they are not known. */
  locals?: SymbolicValue[];
}

export interface SymbolicValue {
  name: string;
  text: string;
  type?: string;
  parts?: SymbolicValue[];
}

/** What the file of a node has beyond the graph. */
export interface SymbolicState {
  /** The innermost first. */
  frames: SymbolicFrame[];
  /** All that holds there, with the ranges of the inputs. */
  constraints: string[];
}

export interface PathStep {
  node: GraphNode;
  /** The edge that leads to it. */
  edge?: GraphEdge;
  /** Those of all splits up to here. */
  constraints: string[];
}

export const propertyIdOf = ({ id }: Pick<GraphNode, 'id'>): string => `node.${id}`;

/** The shortest way from the root to the node of a property. It is empty if there is none. */
export function pathTo({ root, nodes, edges }: ProofGraph, property: string): PathStep[] {
  const [leaving, byId] = [groupBy(edges, ({ from }) => from), new Map(nodes.map((node) => [node.id, node]))];
  const reachedBy = new Map<number, GraphEdge | undefined>([[root, undefined]]);
  for (const id of reachedBy.keys())
    for (const edge of leaving.get(id) ?? []) if (!reachedBy.has(edge.to)) reachedBy.set(edge.to, edge);
  const backwards: Omit<PathStep, 'constraints'>[] = [];
  let node = nodes.find((candidate) => propertyIdOf(candidate) === property && reachedBy.has(candidate.id));
  while (node) {
    const edge = reachedBy.get(node.id);
    backwards.push({ node, edge });
    node = edge && byId.get(edge.from);
  }
  let constraints: string[] = [];
  return backwards.reverse().map((step) => {
    if (step.edge?.kind === 'split') constraints = [...constraints, ...step.edge.constraints];
    return { ...step, constraints };
  });
}

/** Reads like `arithmetic overflow in +, when a > 3 and b == 0`. */
export function summaryOf(path: readonly PathStep[]): string {
  const { node, constraints = [] } = path.at(-1) ?? {};
  const terms = constraints.map((one) => (constraints.length > 1 && /\|\||⇒/.test(one) ? `(${one})` : one));
  return `${node?.text ?? ''}${terms.length > 0 ? `, when ${terms.join(' and ')}` : ''}`;
}
