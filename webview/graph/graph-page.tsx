import './graph.css';
import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import {
  type GraphEdge,
  type GraphNode,
  pathTo,
  type ProofGraph,
  propertyIdOf,
  summaryOf,
} from '../../core/model/proof-graph';
import { Arrows } from '../common/arrows';
import { Choice, count, Empty, Icon, inPixels, Notice } from '../common/controls';
import { arrange, type Size } from '../common/graph';
import { post, resultsIn, type Workspace } from '../common/host';

const lineHeight = 18;
const characterWidth = 7.3;
const widest = 36;
/** A wide graph is shrunk to the page, as far as it stays readable. */
const leastZoom = 0.75;
/** Laying out more would keep the page from answering. */
const mostDrawn = 400;

const icons: Partial<Record<GraphNode['role'], string>> = {
  failing: 'error',
  pending: 'question',
  dropped: 'question',
  impossible: 'circle-slash',
  closed: 'pass',
};

export function GraphPage(workspace: Workspace): JSX.Element {
  const all = resultsIn({ ...workspace, chosen: undefined }).filter(({ run }) => run.graph);
  const { proof, run } = all.find((one) => one.proof === workspace.chosen) ?? all[0] ?? {};
  const [picked, pick] = useState('');
  useEffect(() => pick(workspace.property ?? ''), [workspace.property, proof?.key]);
  if (!proof || !run?.graph)
    return (
      <Empty icon="type-hierarchy-sub">No proof has a graph. Open a proof of KMIR&apos;s with Open Results.</Empty>
    );

  const leaves = run.properties.filter(({ hasTrace }) => hasTrace);
  const leaf = leaves.find(({ id }) => id === picked) ?? leaves.find(({ status }) => status === 'failed') ?? leaves[0];
  const path = leaf ? pathTo(run.graph, leaf.id) : [];
  return (
    <main class="graph-page">
      <div class="bar">
        <Choice
          label="Proof"
          value={proof.key}
          options={all.map((one) => [one.proof.key, one.proof.name] as const)}
          onChange={workspace.choose}
        />
        <span>
          <Icon name={proof.icon} /> {proof.status}
        </span>
        {leaf && (
          <>
            <Choice
              label="Leaf"
              value={leaf.id}
              options={leaves.map(({ id, description }) => [id, `${id.replace('.', ' ')}: ${description}`] as const)}
              onChange={pick}
            />
            <button class="primary" onClick={() => post({ type: 'debug', key: proof.key, property: leaf.id })}>
              Debug this path
            </button>
          </>
        )}
      </div>
      {run.reason && <Notice icon="warning">{run.reason}</Notice>}
      {leaf && <Notice icon={leaf.status === 'failed' ? 'error' : 'question'}>{summaryOf(path)}</Notice>}
      {run.graph.caveats.map((caveat) => (
        <Notice key={caveat} icon="info">
          {caveat}
        </Notice>
      ))}
      <Drawing graph={run.graph} marked={path.map(({ node }) => node.id)} onPick={pick} />
    </main>
  );
}

const placeOf = ({ location, function: name }: GraphNode): string =>
  [name, location && `${location.file.replace(/.*[\\/]/, '')}:${location.line}`].filter(Boolean).join(' · ');
const titleOf = ({ id, text }: GraphNode): string => `${id} ${text}`;

function labelOf({ kind, steps, constraints }: GraphEdge): string[] {
  if (kind === 'split') return constraints;
  return kind === 'steps' ? (steps ? [count(steps, 'rewrite')] : []) : [kind === 'cover' ? 'instance of' : 'either'];
}

function sizeOf(texts: string[], padding: number): Size {
  const lengths = texts.filter(Boolean).map(({ length }) => length);
  // Text breaks between words, so a full line is not quite filled.
  const rows = lengths.reduce((sum, length) => sum + (length > widest ? Math.ceil(length / (0.8 * widest)) : 1), 0);
  return {
    width: padding + characterWidth * Math.min(widest, Math.max(0, ...lengths)),
    height: lineHeight * rows + padding / 4,
  };
}

/** The goal is left out, as a node that is an instance of it says so, and arrows from all of those would cross the rest. */
function Drawing({
  graph,
  marked,
  onPick,
}: {
  graph: ProofGraph;
  marked: number[];
  onPick: (id: string) => void;
}): JSX.Element {
  const isCut = graph.nodes.length > mostDrawn;
  const { nodes, edges, sizes, labels, arranged } = useMemo(() => {
    const near = new Set([graph.root, ...marked.slice(-mostDrawn / 2)]);
    for (const { from, to } of graph.edges) if (marked.includes(from) && near.has(from)) near.add(to);
    const nodes = graph.nodes.filter(({ id, role }) => role !== 'goal' && (!isCut || near.has(id)));
    const indexes = new Map(nodes.map(({ id }, index) => [id, index]));
    const edges = graph.edges.filter(({ from, to }) => indexes.has(from) && indexes.has(to));
    const sizes = nodes.map((node) => sizeOf([`${icons[node.role] ? '…… ' : ''}${titleOf(node)}`, placeOf(node)], 24));
    const labels = edges.map((edge) => sizeOf(labelOf(edge), 10));
    const joins = edges.map(({ from, to }, index) => ({
      from: indexes.get(from) ?? 0,
      to: indexes.get(to) ?? 0,
      ...labels[index],
    }));
    return { nodes, edges, sizes, labels, arranged: arrange(sizes, joins, 'TB') };
  }, [graph, isCut && marked.join()]);
  const [room, setRoom] = useState(innerWidth);
  useEffect(() => {
    const follow = (): void => setRoom(innerWidth);
    addEventListener('resize', follow);
    return () => removeEventListener('resize', follow);
  }, []);
  const zoom = Math.max(leastZoom, Math.min(1, (room - 40) / arranged.width));
  const leaf = useRef<HTMLButtonElement>(null);
  useEffect(() => leaf.current?.scrollIntoView({ block: 'nearest', inline: 'nearest' }), [graph, marked.at(-1)]);

  const isMarked = ({ from, to }: GraphEdge): boolean =>
    marked.indexOf(to) > 0 && marked[marked.indexOf(to) - 1] === from;
  const open = (node: GraphNode): void => {
    if (node.role === 'failing' || node.role === 'pending') onPick(propertyIdOf(node));
    if (node.location) post({ type: 'open', ...node.location });
  };
  return (
    <div class="scroller" tabIndex={0} role="group" aria-label="Proof graph">
      {isCut && (
        <Notice icon="info">
          Of {count(graph.nodes.length, 'node')}, only the end of the path and its branches are drawn.
        </Notice>
      )}
      <div
        class="drawing proof-graph"
        style={{ ...inPixels({ width: arranged.width, height: arranged.height }), zoom }}
      >
        <Arrows
          size={arranged}
          ways={edges.map((edge, index) => ({
            points: arranged.routes[index]?.points ?? [],
            isMarked: isMarked(edge),
          }))}
        />
        {edges.map((edge, index) => {
          const [{ x, y } = { x: 0, y: 0 }, { width, height } = { width: 0, height: 0 }] = [
            arranged.routes[index]?.label,
            labels[index],
          ];
          return (
            <div
              key={index}
              class={`label ${edge.kind} ${isMarked(edge) ? 'marked' : ''}`}
              style={inPixels({ left: x - width / 2, top: y - height / 2, width, height })}
            >
              {labelOf(edge).map((text) => (
                <span key={text}>{text}</span>
              ))}
            </div>
          );
        })}
        {nodes.map((node, index) => (
          <button
            key={node.id}
            ref={node.id === marked.at(-1) ? leaf : undefined}
            class={`state ${node.role} ${marked.includes(node.id) ? 'marked' : ''} ${node.location ? 'located' : ''}`}
            title={[node.location ? 'Go to the source' : 'Its line is not known', node.term].filter(Boolean).join('\n')}
            style={inPixels({
              left: arranged.corners[index]?.x ?? 0,
              top: arranged.corners[index]?.y ?? 0,
              ...sizes[index],
            })}
            onClick={() => open(node)}
          >
            <span>
              {icons[node.role] && <Icon name={icons[node.role] ?? ''} />} <b>{node.id}</b> {node.text}
            </span>
            {placeOf(node) && <small>{placeOf(node)}</small>}
          </button>
        ))}
      </div>
    </div>
  );
}
