import type { Location } from '../model/location';
import type { Place, Value } from '../trace/values';
import type { Read } from './reads';

/** A value that the solver chose. */
export interface Input {
  kind:
    | 'nondeterministic'
    | 'uninitialised'
    | 'parameter'
    | 'heap'
    | 'no body'
    | 'failed allocation'
    | 'some round'
    | 'contract';
  name: string;
  /** What it is before `step`, under that name. */
  value: Value;
  step: number;
  location: Location;
  /** The steps that make it, both included, and where they put it. */
  first: number;
  last: number;
  chosen?: Place;
  /** The step at which fresh memory is first found to be read. */
  readAt?: number;
  /** The step that has put it under its name. */
  namedAt?: number;
  /** Whether those steps also depend on something: the way to their target, or a contract's clauses. */
  isPlaced?: boolean;
  /** The function that gives it, if one does. */
  source?: string;
}

export interface InputSource {
  /** Those that are known without asking what was read. */
  all(): Input[];
  /** The input that a write is, if it counts as one only once it is read. */
  ifRead(step: number, read: Read): Input | undefined;
}

/** The same for the same choice, under whichever name it is read. */
export const identityOf = ({ first, chosen }: Input): string => `${first} ${chosen?.offset} ${chosen?.type.bits}`;
