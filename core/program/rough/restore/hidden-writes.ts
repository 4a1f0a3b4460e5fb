import { getOrCreate } from '../../../model/collections';
import type { Statement } from '../../../source/outline';
import { type Code, functionKey, isTemporary, isWrite, sourceName, type Step } from './code';

/** What looks like a call and is none, and functions that write nothing of the program's even where they are hidden. */
const harmless =
  /nondet|^(__CPROVER_(?!file_local)|__VERIFIER_|__builtin_(alloca|expect|va_)|(if|for|while|switch|return|sizeof|\w*typeof\w*|offsetof|assert|va_\w+|[mcv]alloc|realloc|alloca|free|f?printf|f?puts|putchar|strlen|(str|mem)n?cmp|ato[il]|rand|abs|U?INT\d+_C|int|char|void|long)$)/;

/**
 * Text and cbmc-viewer leave out the writes of a function with the label `__CPROVER_HIDE`. This marks the steps before
 * which there may be some. Without calls in the trace, such a function shows only as a gap in the numbers of the states.
 */
export function withHiddenWrites(given: readonly Step[], code: Code, hasCalls: boolean): Step[] {
  const verdicts = new Map<string, boolean>();
  const hasHidden = code.sources
    .mentioning('__CPROVER_HIDE')
    .some(({ lines }) => lines.some((line) => line.includes('__CPROVER_HIDE')));
  const mayHide = (name: string): boolean => !harmless.test(name) && code.mayBeHidden(name);
  const leadsToHidden = (name: string): boolean =>
    getOrCreate(verdicts, name, () => {
      verdicts.set(name, false);
      return mayHide(name) || !!code.definitionOf(name)?.statements.some((one) => callsHidden(one));
    });
  /** @param seen the functions whose own steps show what they call */
  const callsHidden = (statement: Statement, seen: string[] = []): boolean =>
    [
      ...code
        .expanded(statement)
        .replace(/"(\\.|[^"\\])*"/g, '')
        .matchAll(/(\.|->|\(\*)?(\w+)(\))?\s*\(/g),
    ].some(([, before, name = '', after]) =>
      before ? hasHidden : !after && !seen.includes(name) && leadsToHidden(name),
    );

  /** Whether such a call can run after a step on a line, or after the function's start, and before the next step. */
  const passesHidden = (name: string, line: number | undefined, seen: string[]): boolean => {
    const definition = code.definitionOf(name);
    if (!definition) return false;
    const here = definition.statements.filter(({ first, last }) => line && first <= line && line <= last);
    const reached = new Set(line ? here : definition.entry);
    for (const statement of reached) {
      const leavesStep =
        statement.assignments.length > 0 && /^(plain|declaration)$/.test(statement.kind) && !statement.mayBeSilent;
      if (!leavesStep || here.includes(statement)) for (const next of statement.successors) reached.add(next);
    }
    return [...reached].some((one) => callsHidden(one, seen));
  };

  const gaps = given.map(({ site }) => site.followsGap);
  for (let index = gaps.length - 2; index >= 0; index--) gaps[index] ??= gaps[index + 1];
  const stacks = new Map<number, { name: string; line?: number }[]>();
  let returned = '';
  return given.map((step, index) => {
    const { site } = step;
    const stack = getOrCreate(stacks, site.thread, () => []);
    const open = stack.at(-1);
    if (site.kind === 'call') stack.push({ name: functionKey(site.callee) });
    const left = returned;
    if (site.kind !== 'call') returned = (site.kind === 'return' && stack.pop()?.name) || '';
    if (!open || (isWrite(step) && step.site.isParameter)) return step;
    const { name, line } = open;
    open.line = site.location?.line ?? line;
    const seen = [left, site.kind === 'call' ? site.callee.identifier : ''].map(sourceName);
    const isUnseen =
      !hasCalls &&
      gaps[index] &&
      (code.definitionOf(name)
        ? getOrCreate(verdicts, [name, line, ...seen].join(' '), () => passesHidden(name, line, seen))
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
