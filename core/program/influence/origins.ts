import { getOrCreate } from '../../model/collections';
import { Control, isBranch } from '../control';
import { isContractLibrary, resultIdentifier } from '../names';
import type { Instruction, Program, Term } from '../program';
import { isPlace, membersOf, operandsOf, rootOf, termsOf, typeOf, unconverted } from '../terms';
import type { Write, Writers } from './writers';

/** Each write that something may depend on, with the members of it that are read; `''` stands for all. */
export type Origins = Map<Write, Set<string>>;

/** All blocks come from the same few lines of these, which would tie each to every other. */
const allocators = /^(malloc|calloc|realloc|(__builtin_)?alloca|__new(_array)?)$/;

/** Finds what the values that an instruction reads may come from: a backward slice of the program, for all paths. */
export class OriginSearch {
  readonly #control = new Control();
  readonly #deciders = new Map<string, Map<Instruction, Instruction[]>>();

  constructor(
    private readonly program: Pick<Program, 'routine'>,
    private readonly writers: Writers,
  ) {}

  /**
   * @param withBranches whether to follow all branches that decide on a write. Without, only those are followed that
   * choose between constants, as in `if (bad) return false`.
   */
  from(starts: readonly Instruction[], withBranches: boolean): { origins: Origins; branches: Set<Instruction> } {
    const [origins, branches] = [new Map() as Origins, new Set<Instruction>()];
    const open: { term: Term; site: Instruction; members: string[] }[] = [];
    const decide = (site: Instruction): void => {
      for (const branch of this.#decidersOf(site)) {
        if (branches.has(branch) || !branch.condition) continue;
        branches.add(branch);
        open.push({ term: branch.condition, site: branch, members: [] });
      }
    };
    const take = (write: Write, members: string[]): void => {
      const [taken, last] = [getOrCreate(origins, write, () => new Set()), members.at(-1) ?? ''];
      if (taken.has(last) || !write.assignment) return void taken.add(last);
      taken.add(last);
      const { site, assignment } = write;
      const isRecord = typeOf(assignment.target)?.kind === 'record' || assignment.target.kind === 'symbol';
      open.push({ term: assignment.value, site, members: isRecord ? members.slice(-1) : [] });
      for (const term of wayTo(assignment.target)) open.push({ term, site, members: [] });
      if (withBranches || isConstant(assignment.value)) decide(site);
    };

    for (const site of starts) {
      for (const term of termsOf(site)) open.push({ term, site, members: [] });
      if (withBranches || (site.kind === 'assert' && site.condition && isConstant(site.condition))) decide(site);
    }
    for (let next = open.pop(); next; next = open.pop()) {
      const { site } = next;
      const term = this.#resolved(next.term);
      const members = isPlace(term) ? [...membersOf(term), ...next.members] : [];
      if (isPlace(term) && !isVerifiers(term))
        for (const write of this.writers.of(term, members, site)) take(write, members);
      for (const part of partsOf(term)) open.push({ term: part, site, members: [] });
    }
    return { origins, branches };
  }

  /** The variable that holds the result of a call, where the callee has a body that tells. */
  #resolved(term: Term): Term {
    const callee = term.kind === 'result' ? term.call.callee : undefined;
    if (!callee || allocators.test(callee) || !this.program.routine(callee)) return term;
    const identifier = resultIdentifier(callee);
    return { kind: 'symbol', symbol: { identifier, baseName: identifier, storage: 'static', isParameter: false } };
  }

  #decidersOf(site: Instruction): Instruction[] {
    const owner = this.writers.owners.get(site) ?? '';
    const all = getOrCreate(this.#deciders, owner, () => {
      const found = new Map<Instruction, Instruction[]>();
      const body = isContractLibrary(owner) ? [] : (this.program.routine(owner)?.instructions ?? []);
      for (const branch of body.filter((one) => isBranch(one) && !one.isBookkeeping))
        for (const decided of this.#control.regionOf(branch)) getOrCreate(found, decided, () => []).push(branch);
      return found;
    });
    return all.get(site) ?? [];
  }
}

export function isConstant(term: Term): boolean {
  if (isPlace(term) || term.kind === 'result' || term.kind === 'choice') return false;
  return operandsOf(term).every(isConstant);
}

/** CBMC's notes of what is dead or freed are read by every check of a pointer. */
const isVerifiers = (place: Term): boolean =>
  /^__CPROVER_(dead_object|deallocated|memory_leak|new_object|alloca_object|malloc_|max_malloc|rounding_mode)/.test(
    rootOf(place)?.identifier ?? '',
  );

/** The pointers and indexes that lead to a place. */
function wayTo(place: Term): Term[] {
  if (!isPlace(place)) return [place];
  if (place.kind === 'unary' || place.kind === 'span') return operandsOf(place);
  const [base, ...rest] = operandsOf(place);
  return base ? [...wayTo(base), ...rest] : [];
}

function partsOf(term: Term): Term[] {
  if (isPlace(term)) return wayTo(term);
  if (term.kind === 'result') return term.call.args;
  return term.kind === 'unary' && term.operator === '&' ? wayTo(unconverted(term.operand)) : operandsOf(term);
}
