// What a language adds to a trace: the meaning of names, the syntax of watches and the display of values.
import type { GotoModel } from '../formats/goto/model';
import type { SourceOptions } from '../program/sources';
import type { Frame } from '../model/calls';
import type { Term } from '../program/program';
import type { Part, Presentation, View } from '../trace/language';
import type { Laid } from '../trace/lay';
import type { StackEntry } from '../trace/navigator';
import type { When } from '../trace/terms';
import type { Moment, Stop } from '../trace/timeline';
import type { Place, Value } from '../trace/values';
import type { Diagnosis } from './diagnosis';

export interface TraceOptions extends SourceOptions {
  /** The program that was verified, and what the preprocessor made of each of its units. */
  goto?: GotoModel;
  preprocessed?: readonly string[];
  /** Whether library frames and the verifier's own variables are shown. */
  showInternals?: boolean;
}

/** One counterexample, as the front ends get it. Each part of the core is given only what it uses of this. */
export type Trace = Laid & Inspector;

export interface Inspector {
  present(value: Value, view: View): Presentation;
  /** These three take an expression of the user's, and throw an `ExpressionError` if it makes no sense. */
  parse(text: string, moment: Moment): unknown;
  evaluate(text: string, moment: Moment): Value;
  /** Whether it is true, or why that is not known. */
  test(text: string, moment: Moment): boolean | Value;
  /** What a name of the source means. */
  lookUp(name: string, moment: Moment): Value | undefined;
  /** The value just returned, the parameters, and the locals that no other hides. */
  localsAt(moment: Moment): Part[];
  globalsAt(moment: Moment): Part[];
  constantNames(): string[];
  /** The names that can follow an expression and a `.` or `->`. */
  fieldsOf(owner: string, operator: string, moment: Moment): Completion[];
  /** What the program changes between two stops that follow each other. */
  assignmentsBetween(from: Stop, to: Stop): Iterable<Assignment>;
  /** How to show a change to the part of a watched place that a step wrote. */
  changedPart(written: Place, watched: Place): { name: string; place: Place };
  /**
   * Whether a name on another line of the frame's function is the variable that it is on the current line.
   * @param column from 1; without it, the name is taken to be at the end of its line
   */
  meansTheSame(entry: StackEntry, name: string, line: number, column?: number): boolean;
  /** What is wrong at the failure, in the program's terms. */
  diagnose(property: { id: string; description: string }): Diagnosis;
  wording: Wording;
  underlying?: Underlying;
  /** A term as the source would have it, in a language whose program has the source's own expressions. */
  spell?: (term: Term, when: When, withIndexes?: boolean) => string | undefined;
  wayTo?: WayFinder;
}

/** An expression that leads from one of some variables to a place before a step, and not through `without`. */
export type WayFinder = (place: Place, roots: readonly Part[], step: number, without?: Place) => string | undefined;

/** All of the verifier's steps over its program, where the trace that is shown has only some. Causes come from this. */
export interface Underlying {
  laid: Laid;
  /** For each step that is shown, the one that it stands for. */
  origins: readonly number[];
}

/** How an explanation speaks of a language's writes and reads. */
export interface Wording {
  /** What a step has written, as the user knows it. Gives nothing for what is the verifier's or a library's own. */
  written(place: Place, step: number): Named | undefined;
  /** A place that a term has read. Its indexes are as the source has them, or numbers if `withIndexes`. */
  read(term: Term, place: Place, when: When, withIndexes?: boolean): Named | undefined;
  /** The way from a parameter of the harness to a place. For a language in which no other memory is the solver's choice. */
  madeUp?(place: Place): string | undefined;
  /** What a call has returned. */
  returned(frame: Frame, place: Place): Value;
  /** The kind of input that a call is as a whole, if it is one. */
  choiceIn?(frame: Frame): 'nondeterministic' | 'no body' | undefined;
  /** Whether nothing else is one, as what the program leaves open is only padding, or is written before it is read. */
  choosesOnlyInCalls?: boolean;
  /** The clause of a contract that the failure breaks, if it is such. */
  brokenClause?(): BrokenClause | undefined;
  /** What has made a write stand for any value that a contract allows, if something has. */
  havocAt?(step: number): Havoc | undefined;
  /** Where the source puts such a choice, if its instruction does not tell. */
  destinationOf?(frame: Frame): Partial<Named>;
  /** Reads like `total = 3`, where `written` is not enough for that. */
  describeWrite?(step: number): string | undefined;
}

export interface BrokenClause {
  /** What its operands are read from, and when. */
  terms: Term[];
  when: When;
  /** Whether all of its check counts, and not only those terms. */
  isWhole?: boolean;
  /** Whether it is about what may be written, for which the verifier's own condition is all bookkeeping. */
  isOfFrame?: boolean;
}

/** A call that is assumed by its contract, or a loop's jump into some round. All its writes have the same `id`. */
export interface Havoc {
  kind: 'contract' | 'round';
  id: number;
  /** How the call reads. */
  call?: string;
  /** What the contract then assumes, and the ticks of that. */
  assumed(): number[];
}

export interface Named {
  name: string;
  /** What a write of it reads as, before its value, if not `name =`. */
  verb?: string;
  /** As it is before `step`. */
  value: Value;
  step: number;
}

/** A change to something that the user can name, with its new value. */
export interface Assignment {
  name: string;
  text: string;
}

export interface Completion {
  label: string;
  kind: 'variable' | 'field' | 'enum';
  type?: string;
}
