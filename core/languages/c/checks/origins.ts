import type { Term } from '../../../program/program';
import { writesSeenBy } from '../../../trace/memory/definitions';
import type { When } from '../../../trace/terms';
import type { Place } from '../../../trace/values';
import type { Scene } from './scene';

export interface Origin {
  /** The write that all copies began with, and what it gave. */
  step: number;
  value: Term | undefined;
  when: When;
  /** The places that it has been in since, the last first. */
  way: Place[];
}

const mostCopies = 100;

/** Follows a scalar back through assignments, arguments and results, for as long as it was only copied. */
export function originOf({ memory, givings, terms }: Scene, term: Term, when: When): Origin | undefined {
  const start = terms.evaluate(term, when);
  let now = start.kind === 'place' ? { place: start, step: when.step } : undefined;
  for (const way: Place[] = []; now && way.length < mostCopies;) {
    const [step, other] = writesSeenBy(memory, now.place, now.step);
    if (step === undefined || other !== undefined) return undefined;
    way.push(now.place);
    const source = givings.sourceOf(step, now.place);
    if (!source) return { step, value: givings.of(step, now.place)?.[0]?.value, when: givings.whenRead(step), way };
    now = source;
  }
  return undefined;
}
