import type { Frame } from '../../../model/calls';
import type { RecordedLocation } from '../../../model/location';
import type { Instruction, Term } from '../../../program/program';
import type { Laid } from '../../../trace/lay';
import type { When } from '../../../trace/terms';
import type { Value } from '../../../trace/values';

/** A failure, and the means to look around it. */
export interface Scene extends Pick<
  Laid,
  'execution' | 'path' | 'timeline' | 'program' | 'sources' | 'terms' | 'memory' | 'heap' | 'givings' | 'objects'
> {
  when: When;
  /** How a term reads in the source. With `home`, the parameters of the calls below that are its arguments. */
  quote(term: Term, when: When, home?: Frame): string;
  /** The same in the program's own names, where each part has one. */
  nameOf(term: Term, when: When, home?: Frame): string | undefined;
  show(value: Value, step: number): string;
  /** The term that some text is at a step of a frame. */
  termOf(text: string, frame: Frame, step: number): Term | undefined;
}

export function numberOf({ terms }: Pick<Scene, 'terms'>, term: Term, when: When): bigint | undefined {
  const value = terms.load(term, when);
  return value.kind === 'integer' ? value.value : undefined;
}

export const instructionOf = ({ path }: Pick<Scene, 'path'>, { tick }: When): Instruction | undefined =>
  tick < 0 ? undefined : path.instructionAt(tick);

/** When the call that began a frame was made. */
export const callTimeOf = ({ path }: Pick<Scene, 'path'>, { start }: Frame): When => ({
  tick: path.tickOf(start),
  step: start,
});

export const locationOf = ({ execution }: Pick<Scene, 'execution'>, step: number): RecordedLocation | undefined =>
  execution.steps.site(step).location;

/** The checks that follow a check, and last the instruction that they all stand before. */
export function guardedBy(check: Instruction): Instruction[] {
  const all = [check];
  // What a question has put between them has no place in the source.
  const isAdded = ({ kind, location }: Instruction): boolean => !location && (kind === 'assume' || kind === 'assign');
  for (const one of all) if ((one.kind === 'check' || isAdded(one)) && one.successors[0]) all.push(one.successors[0]);
  return all.slice(1).filter((one) => !isAdded(one));
}
