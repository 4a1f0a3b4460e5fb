import type { Moment } from '../trace/timeline';
import type { Completion, Inspector } from './inspector';

/** The names that can finish the text, and how many characters of it they replace. */
export function complete(trace: Inspector, moment: Moment, text: string): { length: number; items: Completion[] } {
  const prefix = /[\w$]*$/.exec(text)?.[0] ?? '';
  const [, owner, operator = ''] = /^(.*)(\.|->)\s*$/s.exec(text.slice(0, text.length - prefix.length)) ?? [];
  const all = owner === undefined ? namesAt(trace, moment) : trace.fieldsOf(lastOperand(owner), operator, moment);
  const items = [...new Map(all.map((item) => [item.label, item])).values()];
  return { length: prefix.length, items: items.filter(({ label }) => label.startsWith(prefix)) };
}

function namesAt(trace: Inspector, moment: Moment): Completion[] {
  const variables = [...trace.globalsAt(moment), ...trace.localsAt(moment)];
  return [
    ...trace.constantNames().map((label): Completion => ({ label, kind: 'enum' })),
    ...variables.map(({ path, value }): Completion => ({ label: path, kind: 'variable', type: value.type?.name })),
  ];
}

/** In `a + b[i].c`, it is `b[i].c`. */
function lastOperand(text: string): string {
  let start = text.length;
  for (let depth = 0; start > 0; start--) {
    const character = text[start - 1] ?? '';
    depth += Number(')]'.includes(character)) - Number('(['.includes(character));
    const isArrow = text.startsWith('->', start - 1) || text.startsWith('->', start - 2);
    if (depth < 0 || (depth === 0 && !isArrow && !/[\w$.:@#([]/.test(character))) break;
  }
  return text.slice(start);
}
