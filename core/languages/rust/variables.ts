import { getOrCreate, groupBy, only } from '../../model/collections';
import type { Binding } from '../../source/rust/bindings';
import type { Body } from '../../source/rust/outline';
import { holds, type Position } from '../../source/rust/position';
import type { Frame } from '../../model/calls';
import type { Types } from '../../program/program';
import type { Type } from '../../program/types';
import type { Execution, Variable } from '../../trace/execution';
import { type Bodies, positionAt } from './bodies';
import { rust, slotOf } from './language';
import type { RustSources } from './sources';

/** The variable of the source that a name means at a position, which may be one that a closure captures. */
export function bindingAt(body: Body | undefined, name: string, position: Position): Binding | undefined {
  if (!body) return undefined;
  const own = body.bindings.findLast((binding) => binding.name === name && holds(binding.scope, position));
  return own ?? bindingAt(body.closure?.parent, name, position);
}

/**
 * Pairs the variables of the source with those of the trace. Not all have a partner: the compiler
 * drops one that is unused or constant, and gives `let b = a;` one variable, with either name.
 */
export class Variables {
  readonly #byOwner: Map<string | undefined, Variable[]>;
  readonly #pairs = new Map<string, Map<Binding, Variable[]>>();

  constructor(
    execution: Execution,
    private readonly sources: RustSources,
    private readonly bodies: Bodies,
    private readonly types: Types,
  ) {
    this.#byOwner = groupBy(execution.variables.values(), ({ owner }) => owner);
  }

  localsOf({ callee }: Frame): Variable[] {
    return this.#byOwner.get(callee.identifier) ?? [];
  }

  layoutOf(variable: Variable): Type {
    const { writes } = variable;
    return this.types.ofInstance(variable, { step: writes[0], writes, sized: () => [] });
  }

  /** An arm of a `match` that has a guard has two variables for each name. */
  of(binding: Binding, frame: Frame): Variable[] {
    return this.#pairsIn(frame).get(binding) ?? [];
  }

  bindingOf(variable: Variable, frame: Frame): Binding | undefined {
    return [...this.#pairsIn(frame)].find(([, variables]) => variables.includes(variable))?.[0];
  }

  #pairsIn(frame: Frame): Map<Binding, Variable[]> {
    return getOrCreate(this.#pairs, frame.callee.identifier, () => this.#pair(frame));
  }

  #pair(frame: Frame): Map<Binding, Variable[]> {
    const pairs = new Map<Binding, Variable[]>();
    const { body, file } = this.bodies.codeOf(frame) ?? {};
    const isWrapper = (this.bodies.hostOf(frame) ?? frame) !== frame;
    if (!body) return pairs;
    const placeOf = ({ location }: Variable): Position =>
      location && this.sources.fileOf(location) === file ? positionAt(location) : -1;

    const byPlace = (variable: Variable): Binding | undefined => {
      // A closure's first parameter is what it captures.
      const index = slotOf(variable) - (body.closure ? 2 : 1);
      const parameters = body.bindings.filter(({ parameter }) => parameter !== undefined && !isWrapper);
      const isSole =
        this.localsOf(frame).filter((one) => one.isParameter && one.baseName === variable.baseName).length === 1;
      const named = isSole ? parameters.find(({ name }) => name === variable.baseName) : undefined;
      if (variable.isParameter) return named ?? parameters.find(({ parameter }) => parameter === index);
      const placed = body.bindings.find(({ range }) => holds(range, placeOf(variable)));
      // An edit can move one name of a pattern to where another was.
      const beside = body.bindings.find(
        ({ name, declaration }) => name === variable.baseName && declaration.from === placed?.declaration.from,
      );
      return placed?.name === variable.baseName ? placed : (beside ?? placed);
    };
    const byName = (variable: Variable): Binding | undefined => {
      const free = body.bindings.filter((binding) => binding.name === variable.baseName && !pairs.has(binding));
      const declaring = free.findLast(({ declaration }) => holds(declaration, placeOf(variable)));
      return variable.isParameter
        ? undefined
        : (declaring ?? (this.#isDesugared(variable, body) ? undefined : only(free)));
    };
    let unpaired = this.localsOf(frame).filter((variable) => rust.variableName(variable));
    for (const find of [byPlace, byName]) {
      unpaired = unpaired.filter((variable) => {
        const binding = find(variable);
        if (binding) getOrCreate(pairs, binding, () => []).push(variable);
        return !binding;
      });
    }
    return pairs;
  }

  /** `for`, `?` and macros have variables with ordinary names. Only the result's slot is declared far from its own. */
  #isDesugared(variable: Variable, { bindings }: Body): boolean {
    const isMerged = bindings.some(({ name, value }) => name === variable.baseName && value?.kind === 'choice');
    return slotOf(variable) !== 0 && !isMerged;
  }
}
