// What a native build cannot do as CBMC does.
import type { Trace } from '../../languages/inspector';
import type { Property } from '../../model/property';
import { UserError } from '../../model/user-error';
import { CSources } from '../../program/c-sources';
import { withoutCommentsAndLiterals } from '../../source/c/parse';
import { shortPath } from '../../source/paths';

const clauses = ['requires', 'ensures', 'assigns', 'frees', 'loop_invariant', 'decreases'].map(
  (name) => `__CPROVER_${name}`,
);
const replaced = /^__CPROVER_(_|assert|assume|cover|bool|size_t|file_local_\w+)$/;

/** Lets the preprocessor keep a clause's name and drop what is in it. */
export const clauseNames = clauses.map((name) => `#define ${name}(...) ${name}()`).join('\n');

export function refuse(reason: string): never {
  throw new UserError(`This failure cannot be replayed natively: ${reason}. Debug its counterexample instead.`);
}

export function replayableSources({ sources, path, execution }: Trace, { id, kind }: Property): CSources {
  if (!(sources instanceof CSources) || sources.isCpp) return refuse('only harnesses in C can be built natively');
  if (kind === 'unwinding') refuse('it is about an unwinding bound, which a native run does not have');
  if (id.includes('.no-body.')) refuse('it is about a function that has no body');
  if (path.isSliced) refuse('its trace is sliced, and so lacks inputs');
  if (execution.threads.size > 1) refuse('it uses threads');
  const names = [...execution.frames.map(({ callee }) => callee.identifier), ...execution.variables.keys()];
  if (names.some((name) => /^__CPROVER_contracts|::__in_base_case/.test(name))) refuse('it uses contracts');
  const lost = sources.files.find(({ state }) => state === 'missing' || state === 'changed');
  if (lost) refuse(`${lost.path} is missing, or has changed since it was verified`);
  return sources;
}

/**
 * Macros that let the code build in spite of what only CBMC has. Refuses if the path uses that, or no macro can do it.
 * @param lines the user's code, preprocessed
 */
export function stubsFor(lines: { place: string; code: string }[], { path, sources }: Trace, base: string): string[] {
  const ran = new Set(Array.from({ length: path.length }, (_, tick) => path.instructionAt(tick).location));
  const places = new Set([...ran].map((at) => at && `${shortPath(base, sources.fileOf(at).path)}:${at.line}`));
  const stubs = new Set<string>();
  for (const { place, code } of lines) {
    const uses = withoutCommentsAndLiterals(code).matchAll(/\b(__CPROVER_\w+|pthread_create\b)(\s*\()?/g);
    for (const [, name = '', isCalled] of uses) {
      if (replaced.test(name)) continue;
      const isThread = /^(__CPROVER_ASYNC|pthread)/.test(name);
      if (/_(forall|exists)$/.test(name)) refuse('it uses quantifiers');
      if (places.has(place) && (isThread || clauses.includes(name)))
        refuse(`it uses ${isThread ? 'threads' : 'contracts'}`);
      if (isThread) continue;
      if (places.has(place) || !isCalled || name.includes('uninterpreted'))
        refuse(`it uses ${name}, which only CBMC has`);
      stubs.add(`#define ${name}(...)${clauses.includes(name) ? '' : ` PROOFSCOPE_LACKS("${name}")`}`);
    }
  }
  return [...stubs];
}
