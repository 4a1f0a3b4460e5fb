import { entryPoint } from '../../model/calls';
import { getOrCreate } from '../../model/collections';
import { Aliases, type Cell } from '../aliases';
import type { Assignment, Instruction, Program, ProgramSymbol, Term } from '../program';
import { membersOf, rootOf, typeOf } from '../terms';

/** What gives a place its value. A declaration has no assignment, and that of a call may be to a parameter. */
export interface Write {
  site: Instruction;
  assignment?: Assignment;
  isBinding?: boolean;
}

const anywhere = '*';

/** The writes that a read may see, on any path. Only for a plain local does their order count. */
export class Writers {
  /** The function of each instruction that can run, in the order of a run that enters each function once. */
  readonly owners = new Map<Instruction, string>();
  readonly #aliases: Aliases;
  readonly #before = new Map<Instruction, Instruction[]>();
  readonly #writes = new Map<Cell, Write[]>();
  readonly #found = new Map<Instruction, Map<string, Write[]>>();

  constructor(private readonly program: Pick<Program, 'routine' | 'isAddressed'>) {
    this.#aliases = new Aliases(program, entryPoint);
    this.#enter(entryPoint, new Set());
  }

  /** @param members those that are read, if the place is copied as a whole on the way */
  of(place: Term, members: readonly string[], reader: Instruction): Write[] {
    const key = place.kind === 'symbol' ? `${place.symbol.identifier} ${members.join()}` : undefined;
    if (!key) return this.#find(place, members, reader);
    const own = getOrCreate(this.#found, reader, () => new Map());
    return getOrCreate(own, key, () => this.#find(place, members, reader));
  }

  #find(place: Term, members: readonly string[], reader: Instruction): Write[] {
    const all = new Set(this.#cellsOf(place).flatMap((cell) => this.#writes.get(cell) ?? []));
    const fitting = [...all].filter(({ assignment }) => !assignment || overlaps(assignment.target, members));
    return place.kind === 'symbol' && this.#isPlain(place.symbol) ? this.#reaching(fitting, reader) : fitting;
  }

  #enter(name: string, entered: Set<string>): void {
    if (entered.has(name)) return;
    entered.add(name);
    for (const site of this.program.routine(name)?.instructions ?? []) {
      this.owners.set(site, name);
      for (const next of site.successors) getOrCreate(this.#before, next, () => []).push(site);
      if (site.kind === 'declare' && site.symbol) this.#add({ kind: 'symbol', symbol: site.symbol }, { site });
      for (const assignment of site.assignments) this.#add(assignment.target, { site, assignment });
      for (const { callee = '', args } of site.calls) {
        this.program.routine(callee)?.parameters.forEach((symbol, index) => {
          const [target, value] = [{ kind: 'symbol', symbol } as const, args[index]];
          if (value) this.#add(target, { site, assignment: { target, value }, isBinding: true });
        });
        this.#enter(callee, entered);
      }
    }
  }

  #add(target: Term, write: Write): void {
    for (const cell of this.#cellsOf(target)) getOrCreate(this.#writes, cell, () => []).push(write);
  }

  #cellsOf(place: Term): Cell[] {
    if (this.#aliases.isKnown) return [...this.#aliases.cellsOf(place)];
    const root = rootOf(place);
    return [root && !this.program.isAddressed(root) ? root.identifier : anywhere];
  }

  #isPlain = (symbol: ProgramSymbol): boolean =>
    symbol.storage === 'local' && !symbol.isParameter && !this.program.isAddressed(symbol);

  #reaching(writes: Write[], reader: Instruction): Write[] {
    const isWhole = ({ assignment }: Write): boolean => !assignment || assignment.target.kind === 'symbol';
    const last = new Set(writes.filter(isWhole).map(({ site }) => site));
    const passed = new Set(this.#before.get(reader));
    for (const one of passed) if (!last.has(one)) for (const other of this.#before.get(one) ?? []) passed.add(other);
    return writes.filter(({ site }) => passed.has(site) || this.owners.get(site) !== this.owners.get(reader));
  }
}

/** A pointer may lead into the middle of a struct, so members are compared by name alone. */
function overlaps(target: Term, read: readonly string[]): boolean {
  const written = membersOf(target);
  const [lastRead, lastWritten] = [read.at(-1), written.at(-1)];
  if (!lastRead || !lastWritten || typeOf(target)?.kind === 'record') return true;
  return read.includes(lastWritten) || written.includes(lastRead);
}
