import { getOrCreate } from '../model/collections';
import { resultIdentifier } from './names';
import type { Instruction, Program, Term } from './program';
import { isPlace, operandsOf, typeOf, within } from './terms';

/** A variable by its identifier, or the blocks that an instruction allocates. */
export type Cell = string | Instruction;

/** Pointers in `from` may end up in `to`. */
interface Flow {
  to(): Iterable<Cell>;
  from(): Iterable<Cell>;
}

const mostWork = 3_000_000;
const tests = /^([=!<>]=|[<>!]|&&|\|\|)$/;

/**
 * Which objects each pointer of a program may lead to, on any path: Andersen's analysis, with an object as one cell.
 * It gives up on a program that is rough, too large, or calls through pointers.
 */
export class Aliases {
  readonly isKnown: boolean;
  readonly #held = new Map<Cell, Set<Cell>>();
  readonly #cells = new Map<Term, Set<Cell>>();
  #work = 0;

  constructor(
    private readonly program: Pick<Program, 'routine'>,
    entry: string,
  ) {
    const flows = this.#flowsFrom(entry);
    for (let hasGrown = !!flows; hasGrown && this.#work < mostWork;) {
      hasGrown = false;
      for (const flow of flows ?? []) {
        const values = [...flow.from()];
        for (const cell of values.length > 0 ? [...flow.to()] : []) {
          const held = getOrCreate(this.#held, cell, () => new Set());
          const { size } = held;
          for (const value of values) held.add(value);
          hasGrown ||= held.size > size;
          this.#work += values.length;
        }
      }
    }
    this.isKnown = !!flows && this.#work < mostWork;
  }

  /** The objects that a place may be in. */
  cellsOf(place: Term): Set<Cell> {
    return getOrCreate(this.#cells, place, () => new Set(this.#cellsOf(place)));
  }

  #flowsFrom(entry: string): Flow[] | undefined {
    const [flows, reached] = [[] as Flow[], new Set([entry])];
    if (!this.program.routine(entry)) return undefined;
    for (const name of reached) {
      for (const site of this.program.routine(name)?.instructions ?? []) {
        for (const { target, value } of site.assignments)
          flows.push({ to: () => this.#cellsOf(target), from: () => this.#pointees(value, site, name) });
        for (const { callee, args } of site.calls) {
          if (callee === undefined) return undefined;
          const routine = this.program.routine(callee);
          reached.add(callee);
          const given = (): Cell[] => args.flatMap((arg) => this.#pointees(arg, site, name));
          // A library that the program lacks may copy between all that it is given.
          if (!routine) flows.push({ to: given, from: () => this.#load(given()) });
          for (const [index, arg] of routine ? args.entries() : [])
            flows.push({
              to: () => [routine?.parameters[index]?.identifier ?? `${callee}...`],
              from: () => this.#pointees(arg, site, name),
            });
        }
      }
      flows.push({ to: () => [`${name}...`], from: () => [`${name}...`] });
    }
    return flows;
  }

  #cellsOf(place: Term): Cell[] {
    if (place.kind === 'symbol') return [place.symbol.identifier];
    const [first] = operandsOf(place);
    if (place.kind === 'conditional') return [place.then, place.otherwise].flatMap((one) => this.#cellsOf(one));
    if (!first) return [];
    return place.kind === 'unary' || place.kind === 'span' ? this.#pointees(first) : this.#cellsOf(first);
  }

  #pointees(value: Term, site?: Instruction, routine = ''): Cell[] {
    this.#work++;
    if (isPlace(value)) return this.#load(this.#cellsOf(value));
    if (value.kind === 'unary' && value.operator === '&') return this.#cellsOf(value.operand);
    if ((value.kind === 'unary' || value.kind === 'binary') && tests.test(value.operator)) return [];
    if (value.kind === 'primitive' && value.name === 'allocate') return site ? [site] : [];
    if (value.kind === 'primitive' && value.name === 'va_start') return [`${routine}...`];
    if (value.kind === 'result') {
      const { callee = '', args } = value.call;
      const body = this.program.routine(callee)?.instructions;
      // Each call of an allocator has blocks of its own.
      const returned = !body ? args.flatMap((arg) => this.#pointees(arg)) : this.#load([resultIdentifier(callee)]);
      return site && (!body || allocates(body))
        ? [site, ...returned.filter((cell) => !body?.includes(cell as Instruction))]
        : returned;
    }
    const operands = value.kind === 'conditional' ? [value.then, value.otherwise] : operandsOf(value);
    // An offset takes no pointer to another object.
    const pointers = value.kind === 'binary' ? operands.filter((one) => typeOf(one)?.kind === 'pointer') : [];
    return (pointers.length > 0 ? pointers : operands).flatMap((one) => this.#pointees(one, site, routine));
  }

  #load(cells: Cell[]): Cell[] {
    const values = cells.flatMap((cell) => [...(this.#held.get(cell) ?? [])]);
    this.#work += values.length;
    return cells.length > 1 ? [...new Set(values)] : values;
  }
}

const allocators = new WeakMap<readonly Instruction[], boolean>();

function allocates(body: readonly Instruction[]): boolean {
  const terms = (): Set<Term> => within(body.flatMap(({ assignments }) => assignments.map(({ value }) => value)));
  const found =
    allocators.get(body) ?? [...terms()].some((term) => term.kind === 'primitive' && term.name === 'allocate');
  allocators.set(body, found);
  return found;
}
