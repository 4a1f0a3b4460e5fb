import type { Target } from '../program/writes';
import type { Variable } from '../trace/execution';

export function aimsIn(_: unknown): (target: Target, variable: Variable) => boolean {
  return () => true;
}
