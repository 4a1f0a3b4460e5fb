import type { Command, Job } from '../../verifier';
import { preprocess } from '../inputs/preprocess';

const emptyClause = /\)\s*(?:__CPROVER_(?:assigns|frees)\s*\(\s*\)\s*)+[{;]/g;

/**
 * The functions whose whole contract is that they write or free nothing. The compiler keeps no trace of such a contract,
 * so it is looked for in what the preprocessor gives. The keywords of loops are among the names.
 */
export async function withEmptyContracts(job: Job, preprocessors: readonly Command[]): Promise<string[]> {
  return (await preprocess(job, preprocessors)).flatMap(({ bytes }) => {
    const code = bytes.toString().replace(/^#.*/gm, '');
    return [...code.matchAll(emptyClause)].flatMap(({ index }) => nameBefore(code, index) ?? []);
  });
}

/** The name in front of the parameters that end at an index. */
function nameBefore(code: string, end: number): string | undefined {
  let start = end;
  for (let depth = 1; depth > 0 && start > 0;) depth += { ')': 1, '(': -1 }[code.charAt(--start)] ?? 0;
  return /(\w+)\s*$/.exec(code.slice(Math.max(0, start - 300), start))?.[1];
}
