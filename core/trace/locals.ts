import type { Frame } from '../model/calls';
import { blocksOf } from '../program/names';
import type { Program, ProgramSymbol } from '../program/program';
import type { Execution, Variable } from './execution';
import type { Objects } from './memory/objects';
import type { Path } from './path';
import type { Moment, Stop } from './timeline';
import type { MemoryObject } from './values';

export interface Binding {
  variable: Variable;
  /** Missing for one of which a sliced trace has nothing. */
  object: MemoryObject | undefined;
}

/** Which instances of a function's variables are alive when. */
export class Locals {
  constructor(
    private readonly execution: Execution,
    private readonly path: Path,
    private readonly objects: Objects,
    private readonly program: Pick<Program, 'undeclaredIn'>,
  ) {}

  /** Those that are in scope, outermost first, the verifier's own among them. */
  inScope({ frame, step, tick, start }: Omit<Moment, 'start'> & { start?: Stop }, named?: string): Binding[] {
    const { execution, objects } = this;
    const isWanted = ({ baseName, sourceName }: ProgramSymbol): boolean =>
      named === undefined || baseName === named || sourceName === named;
    const declared = execution
      .localsOf(frame.callee)
      .filter(isWanted)
      .flatMap((variable) => {
        // A declaration that a sliced trace lacks begins at the next step, which may be this one.
        let index = execution.instanceIn(frame, variable, step + 1);
        if (variable.declarations[index] === step && (variable.begins[index] ?? 0) >= tick)
          index = execution.instanceIn(frame, variable, step);
        const born = variable.declarations[index];
        return born === undefined || (variable.ends[index] ?? 0) <= tick
          ? []
          : { variable, object: objects.local(variable, born) };
      });
    const line = start?.line.number ?? Infinity;
    const undeclared = this.program
      .undeclaredIn(frame.callee)
      .filter(isWanted)
      .flatMap((symbol) => {
        const { first = 0, last = Infinity } = symbol.scope ?? {};
        const isReached = first < line || (first === line && !!start && step > start.step);
        const variable = execution.variableOf(symbol);
        if (
          !isReached ||
          line > last ||
          declared.some((one) => one.variable.baseName === symbol.baseName && one.variable.scope?.first === first)
        )
          return [];
        return { variable, object: symbol.storage === 'static' ? objects.global(variable, frame.thread) : undefined };
      });
    const order = ({ variable, object }: Binding): number =>
      object?.frame ? object.born : (variable.scope?.first ?? 0) - 1e9;
    return [...declared, ...undeclared].sort(
      (a, b) => depthOf(a.variable) - depthOf(b.variable) || order(a) - order(b),
    );
  }

  /** The instance that a name of the trace means in a frame before a step. */
  named(name: string, frame: Frame, step: number): MemoryObject | undefined {
    const tick = Math.max(this.path.tickOf(step), this.path.countBefore(step) - 1);
    return this.inScope({ frame, step, tick }, name).findLast(({ object }) => object?.frame)?.object;
  }

  /** Whether a local's life is over before `step`. Several stops can share a step; unless `stop` says which, the first is meant. */
  hasEnded({ variable, frame, born }: MemoryObject, step: number, stop?: Stop): boolean {
    if (!frame || !variable) return false;
    const index = this.execution.instanceIn(frame, variable, Math.max(step, born + 1));
    if (frame.end < step || variable.declarations[index] !== born) return true;
    return (variable.ends[index] ?? Infinity) <= (stop?.tick ?? this.path.countBefore(step) - 1);
  }
}

const depthOf = ({ identifier }: Variable): number => blocksOf(identifier).length;
