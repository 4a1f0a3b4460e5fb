import { Column } from '../model/steps';

/**
 * The kinds of edge: a value that is read, a decision that let it run, one that might have changed what it read, and a
 * pointer that an assumption only follows.
 */
export const [data, control, possible, way] = [0, 1, 2, 3];

type Follows = (kind: number, to: number) => boolean;

interface Nodes {
  has(node: number): boolean;
}

/** A graph of dependences in columns, as it can have millions of edges. It is made only as far as it is reached. */
export class Graph {
  readonly #from = new Column();
  readonly #to = new Column();
  readonly #kinds = new Column();
  /** For each node its newest edge out and in, and for each edge the one before it, all counted from 1. */
  readonly #out: Int32Array;
  readonly #in: Int32Array;
  readonly #earlierOut = new Column();
  readonly #earlierIn = new Column();
  readonly #isReached: Uint8Array;
  readonly #pending: number[] = [];
  #current = 0;

  /** @param expand calls `link` for each node that one needs */
  constructor(
    private readonly size: number,
    private readonly expand: (node: number) => void,
  ) {
    [this.#out, this.#in, this.#isReached] = [new Int32Array(size), new Int32Array(size), new Uint8Array(size)];
  }

  grow(roots: readonly number[]): void {
    for (const root of roots) this.#reach(root);
    for (let node = this.#pending.pop(); node !== undefined; node = this.#pending.pop())
      this.expand((this.#current = node));
  }

  link(to: number, kind: number): void {
    const from = this.#current;
    this.#from.push(from);
    this.#to.push(to);
    this.#kinds.push(kind);
    this.#earlierOut.push(this.#out[from] ?? 0);
    this.#earlierIn.push(this.#in[to] ?? 0);
    this.#out[from] = this.#in[to] = this.#to.length;
    this.#reach(to);
  }

  /** Some nodes, and all that they need. */
  needed(nodes: Iterable<number>, follows: Follows): Nodes {
    return this.#closure(nodes, this.#out, this.#earlierOut, this.#to, follows);
  }

  /** Some nodes, and all that need them. */
  users(nodes: Iterable<number>, follows: Follows): Nodes {
    return this.#closure(nodes, this.#in, this.#earlierIn, this.#from, follows);
  }

  #reach(node: number): void {
    if (!this.#isReached[node]) this.#pending.push(node);
    this.#isReached[node] = 1;
  }

  #closure(nodes: Iterable<number>, newest: Int32Array, earlier: Column, ends: Column, follows: Follows): Nodes {
    const found = new Uint8Array(this.size);
    const open = [...nodes];
    for (const node of open) found[node] = 1;
    for (let node = open.pop(); node !== undefined; node = open.pop()) {
      for (let edge = (newest[node] ?? 0) - 1; edge >= 0; edge = earlier.at(edge) - 1) {
        const end = ends.at(edge);
        if (found[end] || !follows(this.#kinds.at(edge), this.#to.at(edge))) continue;
        found[end] = 1;
        open.push(end);
      }
    }
    return { has: (node) => found[node] === 1 };
  }
}
