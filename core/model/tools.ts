/** The programs whose paths the user can set: as `--cbmc`, `PROOFSCOPE_CBMC` or `proofscope.cbmcPath`. */
export const toolNames = ['cbmc', 'kani', 'jbmc', 'kmir'] as const;
export type ToolName = (typeof toolNames)[number];

export const variableFor = (name: ToolName): string => `PROOFSCOPE_${name.toUpperCase()}`;

export function toolPaths(pathOf: (name: ToolName) => string | undefined): Record<string, string | undefined> {
  return Object.fromEntries(toolNames.map((name) => [name, pathOf(name)]));
}
