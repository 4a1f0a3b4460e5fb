/** The programs whose paths the user can set: as `--cbmc`, `PROOFSCOPE_CBMC` or `proofscope.cbmcPath`. */
export const toolNames = ['cbmc', 'kani', 'jbmc', 'kmir'] as const;
export type ToolName = (typeof toolNames)[number];

export const variableFor = (name: ToolName): string => `PROOFSCOPE_${name.toUpperCase()}`;

export function toolPaths(pathOf: (name: ToolName) => string | undefined): Record<string, string | undefined> {
  return Object.fromEntries(toolNames.map((name) => [name, pathOf(name)]));
}

/** What the check of the set-up has found out about one program. */
export interface ToolReport {
  title: string;
  verifier: string;
  /** What it is for, such as `proofs of Rust`. */
  use: string;
  /** Whether its verifier can do without it. */
  isOptional: boolean;
  status: 'ok' | 'old' | 'missing' | 'broken';
  version?: string;
  path?: string;
  /** The name of the tool whose setting and flag say where it is. */
  setting?: string;
  advice?: string;
}

export const works = ({ status }: ToolReport): boolean => status === 'ok' || status === 'old';

/** The verifiers that have all they need. */
export function usableAmong(reports: readonly ToolReport[]): string[] {
  const ids = [...new Set(reports.map(({ verifier }) => verifier))];
  return ids.filter((id) => reports.every((one) => one.verifier !== id || one.isOptional || works(one)));
}
