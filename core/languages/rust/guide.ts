import { getOrCreate, only } from '../../model/collections';
import type { RecordedLocation } from '../../model/location';
import type { Statement } from '../../source/outline';
import type { Body } from '../../source/rust/outline';
import { holds } from '../../source/rust/position';
import type { RustStatement } from '../../source/rust/statements';
import type { Frame } from '../../model/calls';
import type { Execution } from '../../trace/execution';
import type { Guide } from '../../trace/guide';
import type { Line, Lines } from '../../program/lines';
import { isResult } from '../../program/names';
import type { Instruction } from '../../program/program';
import { Routes } from '../../program/rough/routes';
import { rootOf, within } from '../../program/terms';
import { type Bodies, type Code, hasContract, positionAt } from './bodies';
import { slotOf } from './language';
import type { RustSources } from './sources';

/** A step that is located where a macro is defined. */
const expansion = Symbol('expansion');

/** Kani locates steps at expressions, in macros and in wrappers. This puts them on the user's statements. */
export class RustGuide implements Guide {
  readonly #located = new Map<number | Instruction, Line | typeof expansion | undefined>();
  readonly #routes: Routes;
  readonly #lastDeclarations = new Map<Frame, number>();

  constructor(
    private readonly execution: Execution,
    private readonly sources: RustSources,
    private readonly bodies: Bodies,
    private readonly lines: Lines,
  ) {
    this.#routes = new Routes(execution.steps, false, lines);
    for (const variable of execution.variables.values()) {
      const seen = new Set<Frame>();
      for (const step of slotOf(variable) < 0 ? [] : variable.writes) {
        const frame = execution.frameAt(step);
        if (frame.callee.identifier !== variable.owner || seen.size === seen.add(frame).size) continue;
        this.#lastDeclarations.set(frame, Math.max(step, this.#lastDeclarations.get(frame) ?? -1));
      }
    }
  }

  hostOf(frame: Frame): Frame | undefined {
    return this.bodies.hostOf(frame);
  }

  lineAt(step: number, frame: Frame, current: Line | undefined): Line | undefined {
    const { steps } = this.execution;
    const [site, code] = [steps.site(step), this.bodies.codeOf(frame)];
    if (site.kind === 'return') return this.#endOf(frame, current);
    // All locals are declared when their function begins, and the end of their lives is recorded anywhere.
    if (site.hidden || step <= (this.#lastDeclarations.get(frame) ?? -1)) return undefined;
    if (!site.location || (site.kind === 'assignment' && site.identifier.startsWith('__CPROVER_'))) return undefined;
    const { location } = site;
    const line = getOrCreate(this.#located, steps.siteIds.at(step), () => this.#locate(location, frame, code));
    return line === expansion ? code && this.#macroAfter(current, code) : line;
  }

  lineOf(
    instruction: Instruction,
    location: RecordedLocation,
    frame: Frame,
    current: Line | undefined,
  ): Line | undefined {
    const [{ kind, condition, assignments }, code] = [instruction, this.bodies.codeOf(frame)];
    const written = (assignments[0] && rootOf(assignments[0].target)?.identifier) ?? '';
    if (isResult(written)) return this.#endOf(frame, current);
    if (kind === 'declare' || kind === 'skip' || written.startsWith('__CPROVER_') || isOfContracts(instruction))
      return undefined;
    const found = getOrCreate(this.#located, instruction, () => this.#locate(location, frame, code));
    const line = found === expansion ? code && this.#macroAfter(current, code) : found;
    if (!line || !current || line === current) return line;
    // The jump out of a branch, and the store of its value, are located at the head of its statement.
    const { isDetour, resumes } = this.#routes.between(current, line);
    return (isDetour && !condition && assignments.length === 0 && kind !== 'call') || (resumes && kind !== 'call')
      ? undefined
      : line;
  }

  /** A closure that is written within a statement is part of that statement's run. */
  isVisit({ number }: Line, frame: Frame): boolean {
    const { closure, first } = this.bodies.codeOf(frame)?.body ?? {};
    return number !== first || !closure?.parent?.statements.some((statement) => statement.first === number);
  }

  #endOf(frame: Frame, current: Line | undefined): Line | undefined {
    const code = current && this.hostOf(frame) === frame ? this.bodies.codeOf(frame) : undefined;
    const end = code?.body.statements.find(({ kind }) => kind === 'end');
    return code && end && !hasContract(code.body) ? this.lines.exactly(code.file, end.first) : undefined;
  }

  #locate(location: RecordedLocation, frame: Frame, code: Code | undefined): Line | typeof expansion | undefined {
    const [file, position] = [this.sources.fileOf(location), positionAt(location)];
    if (!code) {
      const isForeign = file.state === 'built-in' && location.file !== frame.callee.location?.file;
      return isForeign ? undefined : this.lines.exactly(file, location.line);
    }
    const { body } = code;
    const clause =
      file === code.file && !body.closure && body.item?.attributes.find(({ range }) => holds(range, position));
    // What Kani adds for a contract is located at the start of an attribute, and the clause itself inside.
    if (clause) return position > clause.range.from ? this.lines.exactly(file, location.line) : undefined;
    if (file !== code.file || !holds(body.range, position)) return expansion;
    const statement = body.statements.findLast(({ range }) => holds(range, position));
    if (!statement || location.line > statement.last || bindsInArm(body, position)) return undefined;
    return this.lines.exactly(file, statement.first);
  }

  /** A macro can run without one step on its own line. It is then the next one that control can reach. */
  #macroAfter(current: Line | undefined, { file, body }: Code): Line | undefined {
    const own = body.statements.filter(({ first }) => first === current?.number);
    if (own.some(({ hasMacro }) => hasMacro) || (own.length === 0 && (current || hasContract(body)))) return undefined;
    const reached = new Set<Statement>(current ? own.flatMap(({ successors }) => successors) : body.entry);
    const macros: number[] = [];
    for (const statement of reached as Set<RustStatement>) {
      if (statement.hasMacro) macros.push(statement.first);
      else if (statement.mayBeSilent) for (const next of statement.successors) reached.add(next);
    }
    const number = only(macros);
    return number === undefined ? undefined : this.lines.exactly(file, number);
  }
}

/** The checks of a contract's frame are located at what they are about, declarations included. */
const isOfContracts = ({ condition, calls }: Instruction): boolean =>
  calls.some(({ callee }) => callee?.startsWith('__CPROVER_contracts_')) ||
  [...within(condition ? [condition] : [])].some(
    (term) => term.kind === 'symbol' && term.symbol.baseName === '__write_set_to_check',
  );

/** The stop at an arm of a `match` comes after its variables are bound, so that they can be seen there. */
const bindsInArm = ({ bindings }: Body, position: number): boolean =>
  bindings.some(({ isInArm, range }) => isInArm && holds(range, position));
