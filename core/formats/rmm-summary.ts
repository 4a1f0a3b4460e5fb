export interface SummaryRow {
  /** As the table has it: `1 of 205 failed (2 iterations)`, `6 of 6 covered (100.0%)` or `N/A`. */
  text: string;
  /** The first number, which is all that TF-RMM compares. */
  count?: number;
}

/** The rows of TF-RMM's `SUMMARY` or `BASELINE`, by the testbench's name. */
export function parseSummary(lines: readonly string[]): Map<string, SummaryRow> {
  return new Map(
    lines.flatMap((line) => {
      const [, name, text = ''] = /^\s*\|\s*(\S+)\.c\s*\|\s*(.*?)\s*\|\s*$/.exec(line) ?? [];
      const count = /^(\d+) of \d+ /.exec(text)?.[1];
      return name ? [[name, { text, count: count === undefined ? undefined : Number(count) }] as const] : [];
    }),
  );
}
