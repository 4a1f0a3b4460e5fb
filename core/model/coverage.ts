export const lineCoverages = ['covered', 'partial', 'uncovered'] as const;
export type LineCoverage = (typeof lineCoverages)[number];

export interface Coverage {
  files: { file: string; lines: Record<string, LineCoverage> }[];
}
