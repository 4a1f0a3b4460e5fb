import type { Trace } from '../languages/inspector';
import type { Dependences } from './dependences';
import { operandsOf } from './operands';
import { listed, shortened } from './phrases';

export interface Sentence {
  text: string;
  /** What the cause's last entry says beside the failing code, such as `out of bounds`. */
  brief: string;
}

/** What the slice has found. */
export interface Findings {
  /** Those that matter, in the order in which they were chosen. */
  inputs: { name: string; value: string }[];
  /** The variables of which a loop's invariant says nothing. */
  free: string[];
}

/** Reads like `arithmetic overflow in a + b, with a = 2147483647, b = 1`. */
export function sentenceOf(
  trace: Trace,
  dependences: Dependences,
  property: { id: string; description: string },
  findings: Findings,
): Sentence {
  const operands = operandTexts(trace, dependences);
  const inputs = [...new Set(findings.inputs.map(({ name, value }) => `${name} = ${shortened(value)}`))].filter(
    (text) => !operands.includes(text),
  );
  const own = trace.describeFailure(property.description);
  const hint =
    findings.free.length > 0 ? `; the invariant may be too weak, as it leaves ${listed(findings.free)} free` : '';
  const values = trace.wording.brokenClause?.()
    ? operands.length > 0
      ? `: ${listed(operands)}`
      : ''
    : (operands.length > 0 ? `, with ${listed(operands)}` : '') +
      (inputs.length > 0 ? `${operands.length > 0 ? '; from' : ', with'} ${listed(inputs)}` : '');
  return { text: own + values + hint, brief: 'fails' };
}

function operandTexts(trace: Trace, dependences: Dependences): string[] {
  const shown = operandsOf(trace, dependences)
    .map(({ name, value, step }) => ({ name, text: trace.present(value, { step }).text }))
    .filter(({ text }) => !text.startsWith('<'));
  const isOfClause = !!trace.wording.brokenClause?.();
  // A pointer or an array is of no interest beside the part that it leads to.
  const leadsOn = (name: string): boolean =>
    (isOfClause && shown.some((other) => other.name === `*${name}`)) ||
    shown.some((other) => other.name.startsWith(name) && /^(->|[.[])/.test(other.name.slice(name.length)));
  return [
    ...new Map(
      shown.filter(({ name }) => !leadsOn(name)).map(({ name, text }) => [name, `${name} = ${shortened(text)}`]),
    ).values(),
  ];
}
