import { basename } from 'node:path';
import type { Location } from '../model/location';
import type { Effects } from '../source/effects';
import type { Statement } from '../source/outline';
import type { Frame } from '../trace/execution';
import type { Stop } from '../trace/timeline';
import type { Place, Value } from '../trace/values';

/** A value that the solver chose. */
export interface Input {
  kind: 'nondeterministic' | 'uninitialised' | 'parameter' | 'heap' | 'no body' | 'failed allocation';
  name: string;
  /** What it is before `step`. */
  value: Value;
  step: number;
  location: Location;
  /** The steps that make it, both included. */
  first: number;
  last: number;
  /** The function that gives it, if one does. */
  source?: string;
}

/** The same for the same choice, under whichever name it is read. */
export const identityOf = ({ first, value }: Input): string =>
  `${first} ${value.kind === 'place' ? `${value.offset} ${value.type.bits}` : ''}`;

/** A read of memory as it is before a step. */
export interface Read {
  place: Place;
  step: number;
  /** As the source has it. */
  text?: string;
  members?: string[];
}

/** What a write, a branch or the failure depends on. */
export class Needs {
  readonly reads: Read[] = [];
  readonly steps: number[] = [];
  /** Runs of lines, with all that they read. */
  readonly visits: Stop[] = [];
  /** Calls, for their having been made. */
  readonly calls: Frame[] = [];
  /** Why more is kept than may be needed. */
  doubt?: string;
  /** Whether nothing is known, so that all earlier steps count. */
  isEverything = false;
  /** Whether it is a write that only repeats what was there. */
  isEcho = false;
}

/** Marks what a line needs as unknown. */
export function unread(needs: Needs, { line }: Stop, isOutsideCode = false): Needs {
  const place = `${basename(line.file.path)}:${line.number}`;
  const cause = isOutsideCode
    ? 'The check is not part of a statement'
    : line.file.outline
      ? `${place} cannot be analysed`
      : `The source of ${basename(line.file.path)} is missing or has changed`;
  return Object.assign(needs, { isEverything: true, doubt: `${cause}, so everything before it is kept.` });
}

/** Where a place has just got its value from, unchanged. */
export interface Source {
  place: Place;
  step: number;
}

/** What the writes and branches of a language depend on. */
export interface Flow {
  effectsOf(statement: Statement): Effects | undefined;
  /** Whether a statement may end its function unseen. */
  mayLeave(statement: Statement): boolean;
  /** What a call may write beyond what is passed to it: the statements of its function, or nothing if they are unknown. */
  bodyOf(callee: string): Statement[] | undefined;
  /** Whether a function is known to write nothing of its caller's. */
  isHarmless(callee: string): boolean;
  /** What a macro names beyond its arguments. */
  namesBehind(callee: string): string[];
  /** Whether a pointer to a place's object can exist. */
  isAddressable(place: Place): boolean;
  /** Whether a write whose target starts from this name may go to another variable. */
  isReference(name: string, visit: Stop): boolean;
  ofWrite(step: number): Needs;
  ofVisit(visit: Stop): Needs;
  ofFailure(description: string): Needs;
  /** The step before which a write is complete, as one assignment can take many. */
  settledAt(step: number): number;
  copiedFrom(step: number, place: Place): Source | undefined;
  /** Those that are known without asking what was read. */
  inputs(): Input[];
  /** The fresh memory that any line reads. */
  freshlyRead(): Input[];
  /** Reads like `total = 3`. Gives nothing for a write that means nothing to the user. */
  describeWrite(step: number): string | undefined;
  /** The input that a write is, if it counts as one only once it is read. */
  inputIfRead(step: number, read: Read): Input | undefined;
}
