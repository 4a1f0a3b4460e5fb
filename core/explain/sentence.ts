import { equation, type Fact } from '../languages/diagnosis';
import type { Trace } from '../languages/inspector';
import type { Dependences } from './dependences';
import { fitted } from './fitting';
import { argumentsAround, valuesBehind } from './operands';
import { listed } from './phrases';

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

const isPlain = ({ name = '', value = '' }: Fact): boolean =>
  !/[@$]|\(\)$|__CPROVER_|\breturn_value|\btmp_/.test(name) && !/[<→{@$"]|invalid/.test(value) && value.length <= 24;

/** Reads like `a + b overflows int: a = 2147483647, b = 1; from n = 7`. */
export function sentenceOf(
  trace: Trace,
  dependences: Dependences,
  property: { id: string; description: string },
  findings: Findings,
): Sentence {
  const { brief, claims, facts, reads, settled } = trace.diagnose(property);
  const given = [...facts];
  const add = (candidates: Fact[], upTo: number): void => {
    for (const fact of candidates.filter(isPlain))
      if (
        given.filter(({ value }) => value).length < upTo &&
        fact.value !== String(settled) &&
        !given.some((one) => repeats(one, fact))
      )
        given.push(fact);
  };
  const isNew = ({ name }: Fact): boolean => !given.some((one) => one.name === name);
  for (const fact of reads ? valuesBehind(trace, dependences, reads, facts) : [])
    if (isNew(fact)) add([fact], Infinity);
  const inputs = findings.inputs.map(({ name, value }) => equation(name, value)).reverse();
  // An input that has changed since it was chosen has two values to tell.
  add(
    inputs.filter(({ name }) => facts.some((one) => one.name === name && one.value)),
    Infinity,
  );
  add(reads ? argumentsAround(trace, reads.when).filter(isNew) : [], 2);
  add(inputs.filter(isNew), 2);
  const sources = given.slice(facts.length);
  const weak = 'the invariant may be too weak';
  const hints = findings.free.length > 0 ? [`${weak}, as it leaves ${listed(findings.free)} free`, weak] : [];
  return { text: fitted({ claims, facts, sources, hints }), brief };
}

/** A member goes by the names of many pointers. */
const repeats = (a: Fact, b: Fact): boolean => a.value === b.value && lastWordOf(a) === lastWordOf(b);
const lastWordOf = ({ name = '' }: Fact): string => name.replace(/.*(\.|->)|^old\(|^\*|\+\+|--|\)$/g, '');
