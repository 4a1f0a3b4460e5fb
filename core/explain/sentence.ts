import { type Diagnosis, equation, type Fact } from '../languages/diagnosis';
import type { Trace } from '../languages/inspector';
import type { Dependences } from './dependences';
import { fitted } from './fitting';
import { argumentsAround, valuesBehind, valuesTested } from './operands';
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
  /** The ticks of the branches that matter, in order. */
  decisions: readonly number[];
  /** The variables of which a loop's invariant says nothing. */
  free: string[];
}

const isPlain = ({ name = '', value = '' }: Fact): boolean =>
  !/[@$]|\(\)$|^nondet$|__CPROVER_|\breturn_value|\btmp_/.test(name) &&
  !/[<→{@$"]|invalid/.test(value) &&
  value.length <= 24;

/** The debugger's first stop has the sentence, and is not to wait for the slice of a trace with more steps. */
const mostSliced = 100_000;
/** With fewer values than this, the arguments, the branches and the inputs are asked for more. */
const enoughValues = 2;

/** Reads like `a + b overflows int: a = 2147483647, b = 1; from n = 7`. */
export function sentenceOf(
  trace: Trace,
  dependences: Dependences,
  property: { id: string; description: string },
  find: () => Findings,
): Sentence {
  const diagnosis = trace.diagnose(property);
  const { inputs, free, decisions } =
    trace.execution.steps.length > mostSliced ? { inputs: [], free: [], decisions: [] } : find();
  const { facts, reads } = diagnosis;
  const sources = sourcesOf(diagnosis, {
    behind: reads ? valuesBehind(trace, dependences, reads, facts) : [],
    tested: reads ? valuesTested(trace, dependences, decisions) : [],
    passed: reads ? argumentsAround(trace, reads.when) : [],
    inputs: inputs.map(({ name, value }) => equation(name, value)).reverse(),
  });
  const weak = 'the invariant may be too weak';
  const hints = free.length > 0 ? [`${weak}, as it leaves ${listed(free)} free`, weak] : [];
  return { text: fitted({ ...diagnosis, sources, hints }), brief: diagnosis.brief };
}

/** The values that add something to the facts, the nearest first. */
function sourcesOf(
  { facts, settled }: Diagnosis,
  { behind, tested, passed, inputs }: Record<'behind' | 'tested' | 'passed' | 'inputs', Fact[]>,
): Fact[] {
  const given = [...facts];
  const add = (fact: Fact): unknown =>
    isPlain(fact) && fact.value !== String(settled) && !given.some((one) => repeats(one, fact)) && given.push(fact);
  const isNew = ({ name }: Fact): boolean => !given.some((one) => one.name === name);
  for (const fact of behind) if (isNew(fact)) add(fact);
  // An input that has changed since it was chosen has two values to tell.
  for (const input of inputs) if (facts.some(({ name, value }) => name === input.name && value)) add(input);
  const count = (): number => new Set(given.flatMap(({ name, value }) => (value ? [name] : []))).size;
  // A size that stands alone is told best by the input that it is.
  const size = inputs.find((input) => isPlain(input) && input.value === String(settled));
  if (size && count() === 0) given.push(size);
  const near =
    count() < enoughValues ? [...passed, ...tested.filter(({ value = '' }) => /^-?[\d.]+$/.test(value))] : [];
  for (const fact of near) if (isNew(fact) && count() <= enoughValues) add(fact);
  for (const fact of inputs) if (isNew(fact) && count() < enoughValues) add(fact);
  return given.slice(facts.length);
}

/** A member goes by the names of many pointers. */
const repeats = (a: Fact, b: Fact): boolean => a.value === b.value && lastWordOf(a) === lastWordOf(b);
const lastWordOf = ({ name = '' }: Fact): string => name.replace(/.*(\.|->)|^old\(|^\*|\+\+|--|\)$/g, '');
