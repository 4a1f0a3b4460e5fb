import { type Run, type Verdict, verdicts } from '../core/model/run';

export const exitCodes: Record<Verdict, number> = { verified: 0, failed: 1, error: 2, inconclusive: 3, cancelled: 3 };

/** That of the gravest verdict. */
export function exitCodeOf(runs: readonly Run[]): number {
  return exitCodes[verdicts.find((verdict) => runs.some((run) => run.verdict === verdict)) ?? 'error'];
}
