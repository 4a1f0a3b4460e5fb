import {
  firstGap,
  type FileSummary,
  type LineSummary,
  projectLines,
  reachedIn,
  summariseCoverage,
  type Tally,
  tallyOf,
  totalOf,
} from '../../core/model/coverage-summary';
import type { ShownProof } from '../../core/model/panels';
import { post, resultsIn, shortPath, type Workspace } from '../common/host';

export interface ShownFile extends FileSummary {
  path: string;
  tally: Tally;
}

/** All that the page draws. */
export interface Picture {
  /** Those with coverage, in the order that lines refer to them. */
  proofs: ShownProof[];
  project: ShownFile[];
  /** The lines of harnesses and stubs, by file. */
  proofCode: ShownFile[];
}

export function pictureOf(workspace: Workspace): Picture {
  const measured = resultsIn(workspace).flatMap(({ proof, run }) =>
    run.coverage ? { proof, coverage: run.coverage } : [],
  );
  const files = summariseCoverage(measured.map(({ coverage }) => coverage));
  const withLines = (select: (lines: LineSummary[]) => LineSummary[]): ShownFile[] =>
    files.flatMap((file) => {
      const lines = select(file.lines);
      return lines.length > 0
        ? { ...file, lines, path: shortPath(file.file, workspace.folders), tally: tallyOf(lines) }
        : [];
    });
  return {
    proofs: measured.map(({ proof }) => proof),
    project: withLines(projectLines),
    proofCode: withLines((lines) => lines.filter(({ isProofCode }) => isProofCode)),
  };
}

export const openAtGap = (file: string, lines: LineSummary[]): void =>
  post({ type: 'open', file, line: firstGap(lines) });

/** From red through amber to green. Amber is late, as a proof should reach nearly everything. */
export function colourOf(tally: Tally, strength: number): string {
  const share = (reachedIn(tally) - tally.partial / 2) / totalOf(tally);
  const ink =
    share < 0.75
      ? `color-mix(in oklab, var(--partial) ${(share / 0.75) * 100}%, var(--uncovered))`
      : `color-mix(in oklab, var(--covered) ${((share - 0.75) / 0.25) ** 2 * 100}%, var(--partial))`;
  return `color-mix(in srgb, ${ink} ${strength}%, var(--paper))`;
}
