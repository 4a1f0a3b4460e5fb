import { entryPoint } from '../model/calls';
import { Aliases, type Cell } from '../program/aliases';
import type { Target } from '../program/writes';
import type { Variable } from '../trace/execution';
import type { Laid } from '../trace/lay';

/** Tells whether a write through a pointer could go to a variable of the trace, had the inputs been others. */
export function aimsIn({
  program,
  execution,
  path,
}: Pick<Laid, 'program' | 'execution' | 'path'>): (target: Target, variable: Variable) => boolean {
  let aliases: Aliases | undefined;
  const cellsOf = ({ identifier, storage, writes: [born = 0] }: Variable): Cell[] => {
    if (storage !== 'heap') return [identifier];
    const ticks = [born, execution.frameAt(born).start].map((step) => path.tickOf(step));
    const sites = ticks.flatMap((tick) => (tick < 0 ? [] : path.instructionAt(tick)));
    // The elements of an array of JBMC's leave no step until they are cleared, through a pointer.
    const target = sites[0]?.assignments[0]?.target;
    return [...sites, ...((target?.kind === 'span' && aliases?.cellsOf(target)) || [])];
  };
  return ({ term }, variable) => {
    aliases ??= new Aliases(program, entryPoint);
    const cells = aliases.isKnown ? aliases.cellsOf(term) : undefined;
    return !cells || cellsOf(variable).some((cell) => cells.has(cell));
  };
}
