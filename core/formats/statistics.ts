import type { Usage } from '../model/run';

/** Adds what a message of CBMC's says of the cost of its run. Times add up, and of sizes the largest counts. */
export function addStatistic(usage: Usage, text: string): void {
  const [, phase, seconds] = /^Runtime (Symex|Solver): ([\d.e+-]+)s$/.exec(text) ?? [];
  const key = phase === 'Symex' ? 'symexSeconds' : 'solverSeconds';
  if (phase) usage[key] = (usage[key] ?? 0) + Number(seconds);
  const [, steps, removed, conditions, variables, clauses] =
    /^(?:size of program expression: (\d+) steps|(?:simple )?slicing removed (\d+) assignments|Generated \d+ VCC\(s\), (\d+) remaining.*|(\d+) variables, (\d+) clauses)$/.exec(
      text,
    ) ?? [];
  if (steps) usage.programSteps = Number(steps);
  if (removed && usage.programSteps) usage.programSteps -= Number(removed);
  if (conditions) usage.conditions = Number(conditions);
  if (variables) usage.variables = Math.max(usage.variables ?? 0, Number(variables));
  if (clauses) usage.clauses = Math.max(usage.clauses ?? 0, Number(clauses));
}

export function usageIn(lines: readonly string[]): Usage {
  const usage = {};
  for (const line of lines) addStatistic(usage, line);
  return usage;
}
