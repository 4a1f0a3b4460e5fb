import { type GotoInstruction, type GotoModel, nil, textOf, type Tree } from '../../formats/goto/model';
import { checkedBodiesOf, clausesOf, type Contract } from '../../program/contracts';
import { truthOf } from '../../program/exact/instructions';
import { constantIn } from '../../program/exact/types';
import { functionName } from '../../program/names';
import { calledFrom, calleeOf, decisionOf, endsIn, isClaim, isUsers, unconditionalIn } from '../../program/statements';
import type { Reach } from './survey';

/** Why a pass is empty, as a clause that ends in a place. */
export interface Vacuity {
  cause: string;
  location: Tree;
}

const isFalse = (tree: Tree): boolean =>
  tree.id === 'typecast' ? isFalse(tree.operands[0] ?? nil) : truthOf(tree) === false || constantIn(tree) === 0n;

const isOfLoop = ({ location }: GotoInstruction): boolean =>
  textOf(location, 'property_class').startsWith('loop_') ||
  /^Check (that )?(loop|decreases) /.test(textOf(location, 'comment'));

/** Decides whether a pass owes something to executions that do not exist. */
export class VacuityCheck {
  readonly #body: GotoInstruction[];

  constructor(
    private readonly model: GotoModel,
    private readonly harness: string,
    private readonly contracts: readonly Contract[],
  ) {
    this.#body = model.functions.get(harness) ?? [];
  }

  /** The instructions that it has to be told of. */
  get questions(): GotoInstruction[] {
    return [...this.#body.filter(({ kind }) => kind === 'call'), ...this.contracts.flatMap(({ sites }) => sites)];
  }

  in(reach: Reach): Vacuity | undefined {
    const stops = (one: GotoInstruction): boolean =>
      /^(call|assume)$/.test(one.kind) && reach.before(one) && !reach.after(one);
    for (const contract of this.contracts) {
      const stuck = this.#promisesToReturn(contract, reach) && contract.sites.find(stops);
      if (stuck) return this.#blame(stuck, stops);
    }
    const unconditional = unconditionalIn(this.#body);
    const missed = this.#missedAmong(unconditional, reach);
    if (reach.ends && !missed) return this.#pastEarlyReturn(reach, stops);
    const stuck = this.#body.filter(stops);
    // An execution that ends on purpose, or is assumed away in a branch, is not what keeps the others from the end.
    const ends = new Set(endsIn(this.#body));
    const likeliest =
      stuck.find((one) => unconditional.has(one) && !ends.has(one)) ??
      (missed && reach.ends ? undefined : (stuck.findLast((one) => !ends.has(one)) ?? stuck.at(-1)));
    if (likeliest) return this.#blame(likeliest, stops);
    if (missed) return { cause: 'no execution gets to the assertion', location: missed.location };
    const { location = nil } = this.model.symbols.get(this.harness) ?? {};
    return { cause: 'no execution gets to the end of the harness', location };
  }

  /** The checks of a loop's contract are no such assertions: goto-instrument leaves copies of them in dead code. */
  #missedAmong(places: ReadonlySet<GotoInstruction>, reach: Reach): GotoInstruction | undefined {
    return this.#body.find(
      (one, index) => isClaim(one) && !isOfLoop(one) && places.has(decisionOf(this.#body, index)) && !reach.before(one),
    );
  }

  /** `if (ok) return; assert(0);` is a way to state a property, unless it is an assumption that keeps executions away. */
  #pastEarlyReturn(reach: Reach, stops: (one: GotoInstruction) => boolean): Vacuity | undefined {
    const rest = [...unconditionalIn(this.#body, true)];
    const index = rest.findIndex(stops);
    const stuck = rest[index];
    if (!stuck || !this.#missedAmong(new Set(rest.slice(index)), reach)) return undefined;
    const isContradiction = this.#assumptionsIn(stuck, stops).some(({ one }) => !isFalse(one.condition));
    return isContradiction ? this.#blame(stuck, stops) : undefined;
  }

  /** `ensures(0)` is how a contract says that its function does not return. */
  #promisesToReturn({ function: name, use }: Contract, reach: Reach): boolean {
    const clauses = clausesOf(this.model, name, 'ensures');
    if (use === 'unused' || clauses.some(isFalse)) return false;
    return use === 'assumed' || clauses.length > 0 || !reach.ends;
  }

  /** The user's assumptions that nothing gets past, in an instruction or in what it calls, each with its function. */
  #assumptionsIn(
    stuck: GotoInstruction,
    stops: (one: GotoInstruction) => boolean,
  ): { one: GotoInstruction; name: string }[] {
    const { model } = this;
    const within = [...calledFrom(model, [calleeOf(stuck)])].flatMap((name) =>
      (model.functions.get(name) ?? []).map((one) => ({ one, name })),
    );
    return [{ one: stuck, name: this.harness }, ...within].filter(
      ({ one }) => one.kind === 'assume' && isUsers(one) && stops(one),
    );
  }

  /** Goes from an instruction that nothing gets past to the assumption in it, if there is one. */
  #blame(stuck: GotoInstruction, stops: (one: GotoInstruction) => boolean): Vacuity {
    const assumptions = this.#assumptionsIn(stuck, stops);
    const meant = assumptions.filter(({ one }) => textOf(one.location, 'user-provided'));
    const { one, name } = assumptions.find(({ one }) => !isFalse(one.condition)) ?? meant[0] ?? {};
    const title = (identifier: string): string => functionName({ identifier });
    if (!one || !name)
      return { cause: `no execution returns from the call of ${title(calleeOf(stuck))}`, location: stuck.location };
    const owner = textOf(one.location, 'function');
    const { use } = this.contracts.find((contract) => contract.function === owner) ?? {};
    const isClause = !textOf(one.location, 'user-provided') && !checkedBodiesOf(owner).includes(name);
    const clause = isClause && { enforced: 'requires', assumed: 'ensures', unused: '' }[use ?? 'unused'];
    return {
      cause: clause ? `nothing can meet the ${clause} clause of ${title(owner)}` : 'no execution meets the assumption',
      location: one.location,
    };
  }
}
