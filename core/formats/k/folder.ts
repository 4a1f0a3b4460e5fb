import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import * as z from 'zod';
import type { GraphEdge } from '../../model/proof-graph';
import { array, object } from '../json/fields';
import { infix } from './infix';
import type { KProof } from './proof';
import type { Term } from './terms';

const ids = z.array(z.number()).default([]);
const list = <T extends z.ZodType>(item: T): z.ZodDefault<z.ZodArray<T>> => z.array(item).default([]);
const substitution = z.object({ subst: z.record(z.string(), z.unknown()), constraints: z.array(z.unknown()) });
const edge = z.object({ source: z.number(), target: z.number(), depth: z.number().optional() });

const proofFile = z.object({
  id: z.string(),
  init: z.number(),
  target: z.number(),
  terminal: ids,
  bounded: ids,
  admitted: z.boolean().default(false),
  subproof_ids: list(z.string()),
  node_refutations: z.record(z.string(), z.string()).default({}),
  execution_time: z.number().optional(),
});

const graphFile = z.object({
  nodes: z.array(z.number()),
  edges: list(edge),
  merged_edges: list(edge),
  covers: list(edge),
  splits: list(
    z.object({ source: z.number(), targets: z.array(z.object({ target: z.number(), csubst: substitution })) }),
  ),
  ndbranches: list(z.object({ source: z.number(), targets: ids })),
  stuck: ids,
  vacuous: ids,
});

/** K overwrites its files in place, so any of them may be half written. */
export function jsonIn(file: string): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\ufeff/, ''));
  } catch {
    return undefined;
  }
}

/** Reads `proof.json` and `kcfg/kcfg.json`. The nodes get only their marks. */
export function readProofFolder(folder: string): KProof {
  const proof = proofFile.safeParse(jsonIn(join(folder, 'proof.json'))).data;
  const graph = graphFile.safeParse(jsonIn(join(folder, 'kcfg', 'kcfg.json'))).data;
  if (!proof || !graph) {
    const damage = `${proof ? 'kcfg/kcfg.json' : 'proof.json'} is missing, damaged or still being written`;
    return { id: proof?.id ?? basename(folder), root: 0, nodes: [], edges: [], subproofs: [], caveats: [], damage };
  }
  const plain = (kind: GraphEdge['kind']) => (one: z.infer<typeof edge>) =>
    ({ from: one.source, to: one.target, kind, steps: one.depth, constraints: [] }) satisfies GraphEdge;
  const edges: GraphEdge[] = [
    ...[...graph.edges, ...graph.merged_edges].map(plain('steps')),
    ...graph.covers.map(plain('cover')),
    ...graph.ndbranches.flatMap(({ source, targets }) => targets.map((target) => plain('choice')({ source, target }))),
    ...graph.splits.flatMap(({ source, targets }) =>
      targets.map(({ target, csubst }) => ({
        ...plain('split')({ source, target }),
        constraints: conditionsOf(csubst),
      })),
    ),
  ];
  const { terminal, bounded } = proof;
  const marked = {
    terminal,
    bounded,
    stuck: graph.stuck,
    vacuous: graph.vacuous,
    refuted: Object.keys(proof.node_refutations).map(Number),
  };
  const sets = Object.entries(marked).map(([mark, own]) => [mark, new Set(own)] as const);
  const known = new Set(graph.nodes);
  const stray = [proof.init, proof.target, ...edges.flatMap(({ from, to }) => [from, to])].find((id) => !known.has(id));
  return {
    id: proof.id,
    root: proof.init,
    target: proof.target,
    nodes: [...known].map((id) => ({ id, marks: sets.flatMap(([mark, own]) => (own.has(id) ? mark : [])) })),
    edges: edges.filter(({ from, to }) => known.has(from) && known.has(to)),
    isAdmitted: proof.admitted,
    subproofs: [...new Set([...proof.subproof_ids, ...Object.values(proof.node_refutations)])],
    seconds: proof.execution_time,
    damage: stray === undefined ? undefined : `kcfg/kcfg.json lacks node ${stray}`,
    caveats: [],
  };
}

/** An arm may also put a term in place of a variable. */
function conditionsOf({ subst, constraints }: z.infer<typeof substitution>): string[] {
  const equations = Object.entries(subst).map(([name, value]) => [name, infix(object(value))]);
  return [
    ...equations.flatMap(([name, value]) => (name === value ? [] : `${name} == ${value}`)),
    ...constraints.map((constraint) => infix(object(constraint))),
  ];
}

export const nodeFile = (folder: string, id: number): string => join(folder, 'kcfg', 'nodes', `${id}.json`);

export function readNode(folder: string, id: number): { configuration: Term; constraints: Term[] } | undefined {
  const { config, constraints } = object(object(jsonIn(nodeFile(folder, id))).cterm);
  return config ? { configuration: object(config), constraints: array(constraints).map(object) } : undefined;
}
