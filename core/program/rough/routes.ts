import { getOrCreate } from '../../model/collections';
import { innermost, type Statement } from '../../source/outline';
import type { Line, Lines } from '../lines';
import type { Steps } from '../../model/steps';

export interface Route {
  /** The lines that surely ran on the way, though they left no step. */
  silent: Line[];
  /** All lines that may have run on the way, unless the source does not tell. */
  possible?: Line[];
  /** Whether control cannot be at that line now, though a step with no effect may be located there. */
  isDetour: boolean;
  /** Whether control has come out of a branch into the rest of the statement around it. */
  resumes?: boolean;
}

const direct: Route = { silent: [], isDetour: false };
const mostVisits = 2000;

/**
 * Follows the source from one line of a trace to the next. A passing `assert`, a `return` and most
 * uses of `break` leave no step, but a breakpoint on one has to stop.
 */
export class Routes {
  readonly #routes = new Map<Line, Map<Line | undefined, Route>>();

  /** The functions whose calls the trace records. */
  readonly #called: ReadonlySet<string>;

  /** @param isSliced whether any assignment may have left no step */
  constructor(
    private readonly steps: Steps,
    private readonly isSliced: boolean,
    private readonly lines: Lines,
  ) {
    this.#called = new Set(steps.sites.flatMap((site) => (site.kind === 'call' ? site.callee.identifier : [])));
  }

  /** `left` is missing at the start of a function. */
  between(left: Line | undefined, reached: Line): Route {
    const known = getOrCreate(this.#routes, reached, () => new Map());
    return getOrCreate(known, left, () => this.#find(left, reached));
  }

  #find(left: Line | undefined, reached: Line): Route {
    const [from, to] = [left?.statements, reached.statements];
    if (!to || (left && (!from || left.file !== reached.file))) return direct;
    // A `switch` compares its value at every label in turn, including those that it passes by.
    const comparesCase = from?.at(-1)?.kind === 'switch' && to[0]?.kind === 'label';
    const starts =
      from?.flatMap(({ successors }) => successors) ??
      innermost(reached.file.outline?.functions ?? [], reached.number)?.entry;
    const ways = this.#paths(starts ?? [], to, from ?? []);
    const paths = ways.map((way) =>
      way
        .filter(({ kind }) => kind !== 'declaration' || this.isSliced)
        .map(({ first }) => this.lines.at(reached.file, first)),
    );
    const silent = [...new Set(paths[0])].filter((line) => paths.every((path) => path.includes(line)));
    for (const line of paths.flat()) if (!silent.includes(line)) line.mayRunUnseen = true;

    // The jump at the end of a branch is located at the start of the branch's statement.
    const mayJump = from?.some(({ calls }) => calls.some(({ callee }) => !this.#called.has(callee)));
    const goesBack =
      !!left && reached.number < left.number && to[0]?.kind === 'branch' && paths.length === 0 && !mayJump;
    const isAround =
      !!left && reached.number < left.number && to.some(({ enclosesTo = 0 }) => left.number <= enclosesTo);
    return {
      resumes: isAround && paths.length === 0,
      silent: silent.filter((line) => line !== left && line !== reached),
      possible: ways.length > 0 ? ways.flat().map(({ first }) => this.lines.at(reached.file, first)) : undefined,
      isDetour: comparesCase || goesBack || isAround,
    };
  }

  /** The ways to one of `goals` on which no statement need leave a step. */
  #paths(starts: Statement[], goals: Statement[], passed: Statement[]): Statement[][] {
    const paths: Statement[][] = [];
    let budget = mostVisits;
    const follow = (statement: Statement, path: Statement[]): void => {
      if (goals.includes(statement)) return void paths.push(path);
      if (budget-- < 0 || passed.includes(statement) || path.includes(statement) || !this.#isSilent(statement)) return;
      for (const next of statement.successors) follow(next, [...path, statement]);
    };
    for (const start of starts) follow(start, []);
    return budget < 0 ? [] : paths;
  }

  #isSilent({ kind, mayBeSilent, calls, assignments, returns }: Statement): boolean {
    const mayBeDropped = this.isSliced && (kind === 'plain' || kind === 'declaration' || kind === 'jump');
    const onlyBranches = kind !== 'declaration' && (this.isSliced || assignments.length + returns.length === 0);
    const isOmitted = !!this.steps.omits.branches && onlyBranches;
    return (mayBeSilent || mayBeDropped || isOmitted) && !calls.some(({ callee }) => this.#called.has(callee));
  }
}
