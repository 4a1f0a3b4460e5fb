import { type GotoInstruction, type GotoModel, textOf, tree } from '../formats/goto/model';
import { fromBytes, toBytes } from '../model/text';
import { pinPropertyIds } from './edits';
import { blank, bool, flagNamed, rewritten, truth } from './synthesis';

/** Each is about assertions, by their ids. */
export interface Questions {
  /** Those whose failure ends a path, each with a value that it shares with the other checks of its operation. */
  ending: ReadonlyMap<string, unknown>;
  /** Whether these can fail, whether these are reached, and whether a path gets past these. */
  failing: ReadonlySet<string>;
  reached: ReadonlySet<string>;
  passed: ReadonlySet<string>;
}

/** It is never assigned, so the solver picks whether a path is for the probes. No counterexample has one that fails. */
const { flag, symbol } = flagNamed('__CPROVER_is_probing');

/** The id of the assertion that fails if the answer is yes. CBMC makes it from the name of its function. */
export const probeId = (question: 'reached' | 'passed', id: string): string => `__CPROVER_${question}_${id}.1`;

const idOf = ({ kind, location }: GotoInstruction): string =>
  kind === 'assert' ? fromBytes(textOf(location, 'property_id')) : '';

/**
 * A copy of a program in which each path ends at its first failure. Its assertions keep their ids, and its traces are
 * traces of the original.
 */
export function withFirstFailures(model: GotoModel, questions: Questions): GotoModel {
  const edited = {
    ...model,
    functions: new Map([...model.functions].map(([name, body]) => [name, edit(body, questions)])),
    symbols: new Map([...model.symbols, [symbol.name, symbol]]),
  };
  pinPropertyIds(edited);
  return edited;
}

function edit(body: readonly GotoInstruction[], questions: Questions): GotoInstruction[] {
  const { ending, failing } = questions;
  const probe = (question: 'reached' | 'passed', id: string): GotoInstruction[] => {
    const location = tree('', [], { function: tree(toBytes(probeId(question, id).replace(/\.1$/, ''))) });
    const condition = tree('not', [flag], { type: bool });
    return questions[question].has(id) ? [{ ...blank, kind: 'assert', location, condition }] : [];
  };
  const targets = new Set(body.flatMap((one) => one.targets));
  // The checks of one operation are assumed together, as any of them may be the one that tells most.
  const held: GotoInstruction[] = [];
  const canWaitFor = (next: GotoInstruction | undefined): boolean =>
    next?.kind === 'assert' &&
    !targets.has(next) &&
    (!ending.has(idOf(next)) || held.every((one) => ending.get(idOf(one)) === ending.get(idOf(next))));

  return rewritten(body, (one, index) => {
    const id = idOf(one);
    if (!id) return [{ ...one }];
    if (ending.has(id)) held.push(one);
    const assumed = canWaitFor(body[index + 1]) ? [] : held.splice(0);
    return [
      ...probe('reached', id),
      { ...one, condition: failing.has(id) ? tree('or', [flag, one.condition], { type: bool }) : truth(true) },
      ...assumed.map(({ condition }): GotoInstruction => ({ ...blank, kind: 'assume', condition })),
      ...assumed.flatMap((own) => probe('passed', idOf(own))),
    ];
  });
}
