import { getOrCreate } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { ExactProgram } from '../../program/exact/program';
import { isResult } from '../../program/names';
import type { Instruction, Term } from '../../program/program';
import { membersOf, rootOf, typeOf, within } from '../../program/terms';
import type { Execution } from '../execution';

/** What an instruction leaves in a trace, worked out once. */
export interface Footprint {
  place: number;
  /** The variable that it writes or declares, unless a pointer decides that. */
  identifier?: string;
  /** Whether it may write nothing, as its target has no bits or its function's result is not wanted. */
  mayBeSilent: boolean;
  /** Whether it takes one step at most. */
  isSingle: boolean;
  allocates: boolean;
}

const deaths = '__CPROVER_dead_object';

/** CBMC does not take apart a global array without a length, such as the tables of contracts. */
const isEndless = (array: Term): boolean =>
  array.kind === 'symbol' &&
  array.symbol.storage === 'static' &&
  array.type?.kind === 'array' &&
  array.type.length === undefined;

/** Tells which steps an instruction can have made. */
export class Matcher {
  readonly #places = new Map<string, number>();
  readonly #placeOfSite: number[];
  /** By site: whether its steps say no more than where control is. */
  readonly #isMark: boolean[];
  readonly #footprints = new Map<Instruction, Footprint>();
  readonly #last: number;

  constructor(
    private readonly execution: Execution,
    private readonly program: Pick<ExactProgram, 'has' | 'isBound' | 'isAddressed'>,
  ) {
    const { sites, length } = execution.steps;
    this.#last = length - 1;
    this.#placeOfSite = sites.map(({ location }) => this.#placeOf(location));
    this.#isMark = sites.map((site) => {
      if (site.kind !== 'assignment') return site.kind === 'location' || site.kind === 'failure';
      const { identifier } = site;
      const isMadeUp =
        (!program.has(identifier) || program.isBound(identifier)) &&
        !isResult(identifier) &&
        execution.variables.get(identifier)?.storage !== 'heap';
      // CBMC adds its own notes of what has died to those of a program that a build has left.
      return isMadeUp || identifier === deaths;
    });
  }

  footprintOf(instruction: Instruction): Footprint {
    return getOrCreate(this.#footprints, instruction, () => {
      const { target, value } = instruction.assignments[0] ?? {};
      const type = target && typeOf(target);
      const identifier = (instruction.symbol ?? (target && rootOf(target)))?.identifier;
      const allocates =
        !!value && [...within([value])].some((term) => term.kind === 'primitive' && term.name === 'allocate');
      return {
        place: this.#placeOf(instruction.location),
        identifier,
        mayBeSilent:
          identifier === deaths ||
          (!!instruction.symbol && this.program.isBound(instruction.symbol.identifier)) ||
          (type?.kind === 'record' && type.bits === 0n) ||
          type?.name === 'void' ||
          (target?.kind === 'symbol' && !target.type),
        isSingle:
          instruction.kind === 'declare' ||
          (target?.kind === 'index' && isEndless(target.base)) ||
          (target?.kind === 'symbol' && !!type && /^(integer|float|pointer)$/.test(type.kind)),
        allocates,
      };
    });
  }

  isAt(instruction: Instruction, step: number): boolean {
    return this.#placeOfSite[this.execution.steps.siteIds.at(step)] === this.footprintOf(instruction).place;
  }

  /** A branch, an earlier failure, or a write to something that the verifier has made up for its own use. */
  isMark(step: number): boolean {
    return step < this.#last && (this.#isMark[this.execution.steps.siteIds.at(step)] ?? false);
  }

  /** The first step from one on that is not a mark at an instruction's place or, if `anywhere`, at any. */
  pastMarks(instruction: Instruction, from: number, anywhere = false): number {
    let step = from;
    while (this.isMark(step) && (anywhere || this.isAt(instruction, step))) step++;
    return step;
  }

  writes(instruction: Instruction, step: number): boolean {
    const variable = this.execution.variableAt(step);
    if (!variable || this.isMark(step) || !this.isAt(instruction, step)) return false;
    const { identifier, allocates } = this.footprintOf(instruction);
    if (allocates && variable.storage === 'heap' && variable.writes[0] === step) return true;
    if (identifier === undefined) return this.program.isAddressed(variable);
    return identifier === variable.identifier && this.#mayBePart(instruction, step);
  }

  /** Whether a step may be a later one of the assignment that began at `first`. */
  goesOn(instruction: Instruction, step: number, first: number): boolean {
    const { execution } = this;
    if (this.footprintOf(instruction).identifier === undefined) return this.writes(instruction, step);
    return execution.variableAt(step) === execution.variableAt(first) && this.isAt(instruction, step);
  }

  calls(instruction: Instruction, step: number): boolean {
    const site = this.execution.steps.site(step);
    return site.kind === 'call' && this.isAt(instruction, step) && !!instruction.calls[0]?.matches(site.callee);
  }

  /** Whether the trace ends in this instruction. A check that the program lacks is taken to be in the first of its line. */
  fails(instruction: Instruction, step: number, hasCheck: boolean): boolean {
    const site = this.execution.steps.site(step);
    if (step !== this.#last || site.kind !== 'failure') return false;
    if (hasCheck) return instruction.property === site.property;
    if (!this.isAt(instruction, step)) return false;
    if (/\.unwind\.\d+$/.test(site.property)) return instruction.kind === 'branch';
    return site.property.endsWith('.recursion')
      ? instruction.kind === 'call'
      : !/^(declare|dead|skip)$/.test(instruction.kind);
  }

  /** A write to `s.x` does not begin with one to `s.y`. */
  #mayBePart({ assignments: [assignment] }: Instruction, step: number): boolean {
    if (assignment?.target.kind !== 'field' || assignment.target.base.kind !== 'symbol') return true;
    const { type } = assignment.target.base;
    const own = /^[^.[(]*\.(\w+)(?![\w$@:])/.exec(this.execution.steps.target(step))?.[1];
    return (
      own === undefined ||
      type?.kind !== 'record' ||
      type.union ||
      own === membersOf(assignment.target)[0] ||
      !type.members.some(({ name }) => name === own)
    );
  }

  #placeOf(location: RecordedLocation | undefined): number {
    // A trace leaves out a place that has no line.
    return getOrCreate(
      this.#places,
      location?.line ? `${location.file}:${location.line}` : '',
      () => this.#places.size,
    );
  }
}
