import {
  type GotoInstruction,
  type GotoModel,
  type GotoSymbol,
  symbolFlags,
  type Tree,
  tree,
  isSet,
  withTexts,
} from '../formats/goto/model';
import { entryPoint } from '../model/calls';
import { getOrCreate } from '../model/collections';
import { makeMessagesPrintable, pinPropertyIds } from '../program/edits';
import { blank, flagNamed, rewritten } from '../program/synthesis';
import { not } from './trees';

/** A place between two instructions. Jumps to an instruction pass what is before it, and not what is after the last. */
export interface Point {
  instruction: GotoInstruction;
  side: 'before' | 'after';
}

const mark = 'added_by_question';

/** Those of a body that no edit has put there. They are the same, one for one, in each copy of a program. */
export const originalsIn = (body: readonly GotoInstruction[] = []): GotoInstruction[] =>
  body.filter(({ location }) => !isSet(location, mark));

export const assume = (condition: Tree): GotoInstruction => ({ ...blank, kind: 'assume', condition });
export const assign = (target: Tree, value: Tree): GotoInstruction => ({
  ...blank,
  kind: 'assign',
  code: tree('code', [target, value], { type: tree('empty'), statement: tree('assign') }),
});

/** An assertion that is known by its number, and fails if an execution gets to it while something holds. */
export const probe = (number: number, when: Tree): GotoInstruction => ({
  ...blank,
  kind: 'assert',
  condition: not(when),
  location: tree('', [], { comment: tree(`#${number}`) }),
});

/** Changes to a program, which leave that as it is. Loops keep their numbers, and so their bounds. */
export class Edit {
  readonly #added = {
    before: new Map<GotoInstruction, GotoInstruction[]>(),
    after: new Map<GotoInstruction, GotoInstruction[]>(),
  };
  readonly #replaced = new Map<GotoInstruction, GotoInstruction>();
  readonly #symbols: GotoSymbol[] = [];

  constructor(readonly original: GotoModel) {}

  insert({ instruction, side }: Point, ...added: GotoInstruction[]): void {
    getOrCreate(this.#added[side], instruction, () => []).push(
      ...added.map((one) => ({ ...one, location: withTexts(one.location, { [mark]: '1' }) })),
    );
  }

  replace(instruction: GotoInstruction, other: Partial<GotoInstruction>): void {
    this.#replaced.set(instruction, { ...instruction, ...other });
  }

  remove(instruction: GotoInstruction): void {
    this.replace(instruction, { ...blank, kind: 'skip', location: instruction.location, labels: instruction.labels });
  }

  removeAssertions(): void {
    for (const one of [...this.original.functions.values()].flat()) if (one.kind === 'assert') this.remove(one);
  }

  /** A new global, which all threads share. Without a first value, the solver chooses one. */
  variable(type: Tree, initial?: Tree): Tree {
    const { symbol } = flagNamed(`__CPROVER_question_${this.original.symbols.size + this.#symbols.length}`);
    const variable = tree('symbol', [], { type, identifier: tree(symbol.name) });
    const [start] = this.original.functions.get(entryPoint) ?? [];
    this.#symbols.push({
      ...symbol,
      flags: symbol.flags & ~symbolFlags.threadLocal,
      type,
      value: initial ?? tree('nil'),
    });
    if (initial && start) this.insert({ instruction: start, side: 'before' }, assign(variable, initial));
    return variable;
  }

  get model(): GotoModel {
    const { before, after } = this.#added;
    const edited = (one: GotoInstruction): GotoInstruction[] =>
      [...(before.get(one) ?? []), this.#replaced.get(one) ?? one, ...(after.get(one) ?? [])].map((own) => ({
        ...own,
      }));
    const model = {
      ...this.original,
      functions: new Map([...this.original.functions].map(([name, body]) => [name, rewritten(body, edited)])),
      symbols: new Map([...this.original.symbols, ...this.#symbols.map((symbol) => [symbol.name, symbol] as const)]),
    };
    makeMessagesPrintable(model);
    pinPropertyIds(model);
    return model;
  }
}
