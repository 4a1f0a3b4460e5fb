import { getOrCreate, groupBy } from '../../model/collections';
import type { AssignmentSite, Callee, Site, Steps } from '../../model/steps';
import type { DataModel } from '../data-model';
import type { Line, Lines } from '../lines';
import { recordedSymbol } from '../names';
import type { Instruction, Program, ProgramSymbol, Routine, Term, Types } from '../program';
import type { Sources } from '../sources';
import type { Dialect } from './dialect';
import { LineCompiler } from './line-compiler';

export interface RoughMaterials {
  steps: Steps;
  sources: Sources;
  lines: Lines;
  model: DataModel;
  types: Types;
  dialect: Dialect;
  isSliced: boolean;
}

/** A program for results that come with none: the variables that the trace writes, and an instruction for each line of the source. */
export class RoughProgram implements Program {
  readonly model: DataModel;
  readonly types: Types;
  /** Whether the trace lacks assignments. */
  readonly isSliced: boolean;
  readonly #symbols = new Map<string, ProgramSymbol>();
  readonly #instructions = new Map<Line, Instruction>();
  readonly #callees: Callee[];
  #written: Map<Line | undefined, ProgramSymbol[]> | undefined;

  constructor(private readonly given: RoughMaterials) {
    [this.model, this.types, this.isSliced] = [given.model, given.types, given.isSliced];
    this.#callees = given.steps.sites.flatMap((site) => (site.kind === 'call' ? site.callee : []));
  }

  symbolAt(site: Site & AssignmentSite, running: Callee): ProgramSymbol {
    return getOrCreate(this.#symbols, site.identifier, () => {
      const symbol = recordedSymbol(site, running);
      return { ...symbol, ...this.given.dialect.declarationOf?.(symbol, running) };
    });
  }

  globals(): ProgramSymbol[] {
    return [...this.#symbols.values()].filter(
      ({ storage, scope, identifier }) => storage === 'static' && !scope && !/::\d+::/.test(identifier),
    );
  }

  undeclaredIn(callee: Callee): ProgramSymbol[] {
    return this.given.dialect.undeclaredIn?.(callee, this.#symbols, this.isSliced) ?? [];
  }

  routine(callee: string): Routine | undefined {
    const lines = this.given.dialect.bodyOf(callee);
    return lines && { instructions: [...new Set(lines)].map((line) => this.instructionOn(line)), parameters: [] };
  }

  isAddressed(symbol: ProgramSymbol): boolean {
    return symbol.storage === 'heap' || this.given.dialect.isAddressed(symbol);
  }

  enumerators(): Map<string, bigint> {
    return this.given.dialect.enumerators?.() ?? new Map<string, bigint>();
  }

  /** All that it does is worked out when any of that is first asked for, as most lines are only stepped through. */
  instructionOn(line: Line): Instruction {
    return getOrCreate(this.#instructions, line, () => {
      let [compiled, successors]: [ReturnType<LineCompiler['compile']>?, Instruction[]?] = [];
      const own = (): NonNullable<typeof compiled> => (compiled ??= this.#compilerOf(line).compile());
      const following = (): Instruction[] => {
        const next = line.statements?.flatMap((statement) =>
          statement.successors.filter((one) =>
            statement.kind === 'loop'
              ? !line.statements?.includes(one) || one.kind !== 'loop'
              : !line.statements?.includes(one),
          ),
        );
        return [...new Set(next?.map(({ first }) => this.instructionOn(this.given.lines.at(line.file, first))))];
      };
      return {
        kind: 'line',
        line,
        location: { file: line.file.path, line: line.number },
        isStop: true,
        isCoarse: this.given.dialect.isCoarse,
        get successors() {
          return (successors ??= following());
        },
        get condition() {
          return own().condition;
        },
        get assignments() {
          return own().assignments;
        },
        get calls() {
          return own().calls;
        },
        get assumed() {
          return own().assumed;
        },
        get mayLeave() {
          return own().mayLeave;
        },
        get mayExit() {
          return own().mayExit;
        },
        get decidesItself() {
          return own().decidesItself;
        },
        get doubt() {
          return own().doubt;
        },
        get isOpaque() {
          return own().isOpaque;
        },
      };
    });
  }

  /** What a check on a line reads, going by its description. Gives nothing if the source does not tell. */
  failureOn(line: Line, description: string, isInLibrary: boolean): Term | undefined {
    return this.#compilerOf(line).failure(description, isInLibrary);
  }

  #compilerOf(line: Line): LineCompiler {
    const { steps, sources, lines, dialect } = this.given;
    if (!this.#written) {
      const sites = steps.sites.flatMap((site) => (site.kind === 'assignment' && !site.isParameter ? site : []));
      const byLine = groupBy(sites, ({ location }) => location && lines.at(sources.fileOf(location), location.line));
      const symbolsOf = (some: AssignmentSite[]): ProgramSymbol[] => [
        ...new Set(some.flatMap(({ identifier }) => this.#symbols.get(identifier) ?? [])),
      ];
      this.#written = new Map([...byLine].map(([own, some]) => [own, symbolsOf(some)]));
    }
    return new LineCompiler(line, dialect, this.#written.get(line) ?? [], this.#callees);
  }
}
