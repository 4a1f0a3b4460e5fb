import type { GraphEdge } from '../../model/proof-graph';

/** A reachability proof of K's, as a folder or the text of `show` has it. */
export interface KProof {
  id: string;
  root: number;
  /** Missing if the text does not get to it. */
  target?: number;
  nodes: KNode[];
  edges: GraphEdge[];
  isAdmitted?: boolean;
  subproofs: string[];
  seconds?: number;
  /** Why it is not whole, if it is not. */
  damage?: string;
  caveats: string[];
}

export interface KNode {
  id: number;
  /** K's words for it, such as `stuck`, `terminal`, `vacuous`, `bounded` and `refuted`. */
  marks: string[];
  /** The start of its `<k>` cell. */
  term?: string;
  function?: string;
  /** The file may be only the end of a path. */
  place?: { file: string; line: number };
  /** That of a panic. */
  message?: string;
}
