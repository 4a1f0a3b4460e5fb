import { type GotoInstruction, type GotoModel, textOf, type Tree, tree } from '../formats/goto/model';
import { fromBytes } from '../model/text';
import { pinPropertyIds } from './edits';
import { blank, bool, flagNamed, rewritten, truth } from './synthesis';

export interface Questions {
  /** The ids of the failures that end a path, each with a value that it shares with the other checks of its operation. */
  ending: ReadonlyMap<string, unknown>;
  /** Whether these can fail. */
  failing: ReadonlySet<string>;
  /** Whether these are reached. */
  reached: ReadonlySet<string>;
}

/** It is never assigned, so the solver picks which of the two questions a path answers. No trace mixes them. */
const { flag, symbol } = flagNamed('__CPROVER_asks_for_reach');
const either = (a: Tree, b: Tree): Tree => tree('or', [a, b], { type: bool });

/** The id of the assertion that fails if another is reached. */
export const reachId = (id: string): string => `__CPROVER_reach_${id}.1`;

/**
 * A copy of a program in which each path ends at its first failure. Its assertions keep their ids, and its traces are
 * traces of the original.
 */
export function withFirstFailures(model: GotoModel, { ending, failing, reached }: Questions): GotoModel {
  const idOf = ({ kind, location }: GotoInstruction): string =>
    kind === 'assert' ? fromBytes(textOf(location, 'property_id')) : '';
  const editBody = (body: readonly GotoInstruction[]): GotoInstruction[] => {
    const targets = new Set(body.flatMap((one) => one.targets));
    let held: GotoInstruction[] = [];
    return rewritten(body, (one, index) => {
      const [id, next] = [idOf(one), body[index + 1]];
      if (!id) return [{ ...one }];
      const location = tree('', [], { function: tree(`__CPROVER_reach_${textOf(one.location, 'property_id')}`) });
      const made: GotoInstruction[] = [
        ...(reached.has(id)
          ? [{ ...blank, kind: 'assert', location, condition: tree('not', [flag], { type: bool }) } as const]
          : []),
        { ...one, condition: failing.has(id) ? either(flag, one.condition) : truth(true) },
      ];
      if (ending.has(id)) held.push(one);
      // Of the checks of one operation, any may be the one that tells most.
      const isOwn = (other: string): boolean =>
        !ending.has(other) || held.every((own) => ending.get(idOf(own)) === ending.get(other));
      if (next?.kind === 'assert' && !targets.has(next) && isOwn(idOf(next))) return made;
      const assumed = held.map(({ condition }): GotoInstruction => ({ ...blank, kind: 'assume', condition }));
      held = [];
      return [...made, ...assumed];
    });
  };
  const edited = {
    ...model,
    functions: new Map([...model.functions].map(([name, body]) => [name, editBody(body)])),
    symbols: new Map([...model.symbols, [symbol.name, symbol]]),
  };
  pinPropertyIds(edited);
  return edited;
}
