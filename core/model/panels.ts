import type { Audit } from './answer';
import type { Change } from './comparison';
import type { Coverage } from './coverage';
import type { Measurement } from './measurement';
import type { Run } from './run';

// All that passes between the extension and its webviews.

export type PanelName = 'properties' | 'coverage' | 'graph';

/** A result with its lines where edits have moved them. */
export type ShownRun = Pick<
  Run,
  'verdict' | 'reason' | 'warnings' | 'properties' | 'causes' | 'bounds' | 'seconds' | 'commands' | 'graph'
> & {
  coverage?: Coverage;
  audit?: Pick<Audit, 'findings' | 'checked'>;
  /** Of its failures, by property. */
  sentences?: Record<string, string>;
};

export interface ShownProof {
  key: string;
  name: string;
  /** Its file, or the file of results that it is from. */
  origin: string;
  /** Such as `Verified` or `Solving… 3 s`. */
  status: string;
  /** A codicon. */
  icon: string;
  state: 'not run' | 'running' | 'outdated' | 'current';
  canRun: boolean;
}

export interface ToPanel {
  proofs: ShownProof[];
  /** Only those that the panel does not have yet, by key. `null` takes one away. */
  runs: Record<string, ShownRun | null>;
  /** What paths are shown relative to. */
  folders: { name: string; path: string }[];
  /** The proof to show, if the panel has just been asked to; empty for all. */
  focus?: { key: string; property?: string };
}

export type FromPanel =
  | { type: 'ready' }
  | { type: 'open'; file: string; line: number }
  | { type: 'debug'; key: string; property: string }
  /** An empty key stands for all proofs. */
  | { type: 'run'; key: string; coverage: boolean };

export interface ToHistoryPanel {
  /** Of each proof that has been run, the oldest first. */
  histories: Measurement[][];
  changes: Change[];
  /** What the last runs are compared with, unless that is the runs before them. */
  baseline?: string;
}

export type FromHistoryPanel = { type: 'ready' } | { type: 'copy' } | { type: 'baseline'; isChosen: boolean };
