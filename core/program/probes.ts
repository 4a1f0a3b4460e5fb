import { type GotoInstruction, type GotoModel, type Tree, tree } from '../formats/goto/model';
import { entryPoint } from '../model/calls';
import { isClaim } from './statements';
import { blank, bool, flagNamed, truth } from './synthesis';

/** The places of which it is asked whether some execution gets there. */
export interface Places {
  before: ReadonlySet<GotoInstruction>;
  after: ReadonlySet<GotoInstruction>;
  /** Executions stop at these, which count only for those that have met a claim of the user's. */
  ends: ReadonlySet<GotoInstruction>;
}

export interface Probed {
  /** Its only assertions are the probes, each of which fails if it is reached. Their messages are their numbers. */
  model: GotoModel;
  numbers: Record<keyof Places, Map<GotoInstruction, number>>;
}

const { flag, symbol } = flagNamed('__CPROVER_has_met_claim');
const setFlag = (value: boolean): GotoInstruction => ({
  ...blank,
  kind: 'assign',
  code: tree('code', [flag, truth(value)], { type: tree('empty'), statement: tree('assign') }),
});

/** Every execution that gets to one of these gets to the next instruction too. */
const passesAll = /^(assert|assign|declare|dead|skip|location|set return value)$/;

/**
 * A copy of a program that asks what is reached. Places with nothing between them that could stop an execution share
 * a probe. Loops keep their numbers, and so their bounds.
 * @param claims where the user's claims are decided, if not at their assertions
 */
export function withProbes(model: GotoModel, places: Places, claims: ReadonlySet<GotoInstruction>): Probed {
  const numbers: Probed['numbers'] = { before: new Map(), after: new Map(), ends: new Map() };
  let count = 0;
  const probeBody = (name: string, body: readonly GotoInstruction[]): GotoInstruction[] => {
    const probed = name === entryPoint ? [setFlag(false)] : [];
    const [targets, starts] = [new Set(body.flatMap((one) => one.targets)), new Map<GotoInstruction, number>()];
    const probe = (condition: Tree): number => {
      probed.push({ ...blank, kind: 'assert', condition, location: tree('', [], { comment: tree(`#${++count}`) }) });
      return count;
    };
    let shared: number | undefined;
    for (const one of body) {
      starts.set(one, probed.length);
      if (targets.has(one)) shared = undefined;
      if (places.before.has(one)) numbers.before.set(one, (shared ??= probe(truth(false))));
      if (places.ends.size > 0 && (claims.has(one) || isClaim(one))) probed.push(setFlag(true));
      if (places.ends.has(one)) {
        numbers.ends.set(one, probe(tree('not', [flag], { type: bool })));
        // CBMC knows a loop without end only while it is empty.
        if (one.kind === 'goto') probed.push({ ...blank, kind: 'assume', condition: truth(false) });
      }
      probed.push(one.kind === 'assert' ? { ...blank, kind: 'skip', labels: one.labels } : { ...one });
      if (!passesAll.test(one.kind)) shared = undefined;
      if (places.after.has(one)) numbers.after.set(one, (shared ??= probe(truth(false))));
    }
    for (const one of probed) one.targets = one.targets.flatMap((target) => probed[starts.get(target) ?? -1] ?? []);
    return probed;
  };
  const functions = new Map([...model.functions].map(([name, body]) => [name, probeBody(name, body)]));
  return { model: { ...model, functions, symbols: new Map([...model.symbols, [symbol.name, symbol]]) }, numbers };
}
