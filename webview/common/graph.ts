import { graphlib, layout } from '@dagrejs/dagre';

export interface Point {
  x: number;
  y: number;
}

export interface Size {
  width: number;
  height: number;
}

export interface Arranged extends Size {
  /** The top left corner of each node. */
  corners: Point[];
  /** The way of each edge, and the centre of its label. */
  routes: { points: Point[]; label: Point }[];
}

export function arrange(
  nodes: readonly Size[],
  edges: readonly ({ from: number; to: number } & Partial<Size>)[],
  direction: 'LR' | 'TB',
): Arranged {
  const graph = new graphlib.Graph({ multigraph: true }).setGraph({
    rankdir: direction,
    marginx: 12,
    marginy: 12,
    nodesep: 20,
    ranksep: 44,
  });
  nodes.forEach(({ width, height }, index) => graph.setNode(String(index), { width, height }));
  edges.forEach(({ from, to, width, height }, index) =>
    graph.setEdge(String(from), String(to), { width: width ?? 0, height: height ?? 0, labelpos: 'c' }, String(index)),
  );
  layout(graph);
  const { width = 0, height = 0 } = graph.graph() as Partial<Size>;
  return {
    width,
    height,
    corners: nodes.map((size, index) => {
      const { x, y } = graph.node(String(index)) as Point;
      return { x: x - size.width / 2, y: y - size.height / 2 };
    }),
    routes: edges.map(({ from, to }, index) => {
      const {
        points,
        x = 0,
        y = 0,
      } = graph.edge(String(from), String(to), String(index)) as { points: Point[] } & Partial<Point>;
      return { points, label: { x, y } };
    }),
  };
}

/** A line through the points with its corners rounded off. */
export function pathThrough([first, ...rest]: readonly Point[]): string {
  const curves = rest.map(({ x, y }, index) => {
    const next = rest[index + 1];
    return next ? `Q ${x} ${y} ${(x + next.x) / 2} ${(y + next.y) / 2}` : `L ${x} ${y}`;
  });
  return `M ${first?.x} ${first?.y} ${curves.join(' ')}`;
}
