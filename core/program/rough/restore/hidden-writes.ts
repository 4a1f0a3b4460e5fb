import { getOrCreate } from '../../../model/collections';
import type { Statement } from '../../../source/outline';
import { type Code, functionKey, isTemporary, isWrite, type Step } from './code';

/** What looks like a call and is none, and functions that write nothing of the program's even where they are hidden. */
const harmless =
  /nondet|^(__CPROVER_(?!file_local)|__VERIFIER_|__builtin_(alloca|expect|va_)|(if|for|while|switch|return|sizeof|\w*typeof\w*|offsetof|assert|va_\w+|[mcv]alloc|realloc|alloca|free|f?printf|f?puts|putchar|strlen|(str|mem)n?cmp|ato[il]|rand|abs|U?INT\d+_C|int|char|void|long)$)/;

/**
 * Text and cbmc-viewer leave out the writes of a function with the label `__CPROVER_HIDE`. This marks the steps before
 * which there may be some. Without calls in the trace, such a function shows only as a gap in the numbers of the states.
 */
export function withHiddenWrites(given: readonly Step[], code: Code, hasCalls: boolean): Step[] {
  const verdicts = new Map<string, boolean>();
  const mayHide = (name: string): boolean => !harmless.test(name) && code.mayBeHidden(name);
  const leadsToHidden = (name: string): boolean =>
    getOrCreate(verdicts, name, () => {
      verdicts.set(name, false);
      return mayHide(name) || !!code.definitionOf(name)?.statements.some(callsHidden);
    });
  const callsHidden = (statement: Statement): boolean =>
    statement.calls.some(({ callee }) => !/^[\w:]+$|^\(\s*\w[\w\s*]*\)$/.test(callee)) ||
    [
      ...code
        .expanded(statement)
        .replace(/"(\\.|[^"\\])*"/g, '')
        .matchAll(/(\w+)\s*\(/g),
    ].some(([, name = '']) => leadsToHidden(name));

  /** Whether such a call can run after a step on a line, or after the function's start, and before the next step. */
  const passesHidden = (name: string, line: number | undefined): boolean => {
    const definition = code.definitionOf(name);
    if (!definition) return false;
    const here = definition.statements.filter(({ first, last }) => line && first <= line && line <= last);
    const reached = new Set(line ? here : definition.entry);
    for (const statement of reached) {
      const leavesStep =
        statement.assignments.length > 0 && /^(plain|declaration)$/.test(statement.kind) && !statement.mayBeSilent;
      if (!leavesStep || here.includes(statement)) for (const next of statement.successors) reached.add(next);
    }
    return [...reached].some(callsHidden);
  };

  const gaps = given.map(({ site }) => site.followsGap);
  for (let index = gaps.length - 2; index >= 0; index--) gaps[index] ??= gaps[index + 1];
  const stacks = new Map<number, { name: string; line?: number }[]>();
  return given.map((step, index) => {
    const { site } = step;
    const stack = getOrCreate(stacks, site.thread, () => []);
    const open = stack.at(-1);
    if (site.kind === 'call') stack.push({ name: functionKey(site.callee) });
    if (site.kind === 'return') stack.pop();
    if (!open || (isWrite(step) && step.site.isParameter)) return step;
    const { name, line } = open;
    open.line = site.location?.line ?? line;
    const isUnseen =
      !hasCalls &&
      gaps[index] &&
      (code.definitionOf(name)
        ? getOrCreate(verdicts, `${name} ${line}`, () => passesHidden(name, line))
        : !code.isLibrary(name) && followsPointers(given, index));
    if (gaps[index] !== false && mayHide(name)) return { ...step, followsHidden: hasCalls ? 'surely' : 'maybe' };
    return isUnseen ? { ...step, followsHidden: 'maybe' } : step;
  });
}

/** Without the source, all that shows such a call is what may be its arguments: a line's writes, between two gaps. */
function followsPointers(steps: readonly Step[], end: number): boolean {
  const line = steps[end - 1]?.site.location?.line;
  for (let [index, hasPointer] = [end - 1, false]; index >= 0; index--) {
    const step = steps[index] as Step;
    if (!isWrite(step) || step.site.location?.line !== line || isTemporary(step.site.baseName)) break;
    hasPointer ||= /&|!\d|dynamic_object/.test(step.value);
    if (step.site.followsGap) return hasPointer;
  }
  return false;
}
