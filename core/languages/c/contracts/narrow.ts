import { only } from '../../../model/collections';
import { isBookkeeping, isContractLibrary } from '../../../program/names';
import type { Call, ProgramSymbol, Term, TermOf } from '../../../program/program';
import {
  conjunctsOf,
  isQuantified,
  names,
  operandsOf,
  primitive,
  substituted,
  unconverted,
  within,
} from '../../../program/terms';
import { lastAssigned } from '../../../trace/assigned';
import type { Laid } from '../../../trace/lay';
import type { When } from '../../../trace/terms';

/** The part of a condition that is false. */
export interface Falsity {
  conjunct: Term;
  /** The values of its quantifiers' variables for which it is false, and what is read for those. */
  indexes: { name: string; value: bigint }[];
  instance: Term[];
  when: When;
}

type Parts = Pick<Laid, 'execution' | 'path' | 'terms'>;

/** How many values of quantified variables are tried for one failure. */
const mostTried = 20_000;

const isBinary = <T extends string>(term: Term, ...operators: T[]): term is TermOf<'binary'> & { operator: T } =>
  term.kind === 'binary' && operators.some((one) => one === term.operator);
const isConstant = (term: Term, bits: bigint): boolean => {
  const bare = unconverted(term);
  return bare.kind === 'constant' && bare.bits === bits;
};

/** Without what C does to turn a truth value into a number and back. */
export function plain(term: Term): Term {
  const bare = unconverted(term);
  if (bare.kind === 'conditional') {
    // Around a call, `a && b` has become `a ? b : 0`, and `a || b` has become `a ? 1 : b`.
    const [isOr, isAnd, left] = [isConstant(bare.then, 1n), isConstant(bare.otherwise, 0n), plain(bare.condition)];
    if (isOr && isAnd) return left;
    if (isOr || isAnd)
      return { kind: 'binary', operator: isOr ? '||' : '&&', left, right: plain(isOr ? bare.otherwise : bare.then) };
  }
  const inner = bare.kind === 'unary' && bare.operator === '!' && unconverted(bare.operand);
  if (inner && inner.kind === 'unary' && inner.operator === '!') return plain(inner.operand);
  const tested = isBinary(bare, '!=') && isConstant(bare.right, 0n) && plain(bare.left);
  const isTest = tested && 'operator' in tested && /^(!|&&|\|\||[<>]=?|[=!]=)$/.test(tested.operator);
  const isTruth = tested && (isTemporary(tested) || tested.kind === 'primitive' || isTest);
  return isTruth ? tested : bare;
}

const isTemporary = (term: Term): term is TermOf<'symbol'> =>
  term.kind === 'symbol' &&
  !!term.symbol.isAuxiliary &&
  /^(tmp_if_expr|return_value|__init_invariant)/.test(term.symbol.baseName);

/** A predicate on pointers is given the address of its first argument, and more after the user's own. */
export function asWritten({ callee = '', args }: Call): Term {
  const predicate =
    isContractLibrary(callee) &&
    /(is_fresh|pointer_equals|pointer_in_range_dfcc|is_freeable|was_freed|obeys_contract)$/.exec(callee)?.[1];
  const own = args.filter(
    (one) => ![...within([one])].some((part) => part.kind === 'symbol' && isBookkeeping(part.symbol.identifier)),
  );
  if (!predicate) return primitive(`call ${callee}`, ...own);
  const operands = own.slice(0, predicate.includes('range') ? 3 : 2).map((one, index) => {
    const address = unconverted(one);
    const isTaken = index === Number(predicate.includes('range')) && !predicate.includes('free');
    return isTaken && address.kind === 'unary' && address.operator === '&' ? address.operand : one;
  });
  return primitive(`call __CPROVER_${predicate}`, ...operands);
}

/** Finds out why a clause is false, on the values of the trace. */
export class Narrowing {
  #tried = 0;

  constructor(private readonly parts: Parts) {}

  /** `term` is known not to hold. */
  of(term: Term, when: When): Falsity {
    const refuted = this.#refute(term, when);
    if (refuted) return refuted;
    const open = only(conjunctsOf(plain(term)).filter((one) => this.parts.terms.holds(one, when) !== true));
    const conjunct = plain(open ?? term);
    const computed = isTemporary(conjunct) && this.#computation(conjunct, when);
    if (computed) return this.of(computed.term, computed.when);
    return { conjunct, indexes: [], instance: isQuantified(conjunct) ? [] : [conjunct], when };
  }

  /** Gives nothing unless the values show that it is false. */
  #refute(given: Term, when: When): Falsity | undefined {
    const term = plain(given);
    if (isBinary(term, '&&')) return this.#refute(term.left, when) ?? this.#refute(term.right, when);
    if (isBinary(term, '||')) {
      const left = this.#refute(term.left, when);
      const right = left && this.#refute(term.right, when);
      if (!right) return undefined;
      const [indexes, instance] = [
        [...left.indexes, ...right.indexes],
        [...right.instance, ...left.instance],
      ];
      return right.when === when && left.when === when ? { conjunct: term, indexes, instance, when } : right;
    }
    if (term.kind === 'primitive' && term.name === 'forall') return this.#refuteForAll(term, when);
    if (this.parts.terms.holds(term, when) !== false) return undefined;
    const computed = isTemporary(term) && this.#computation(term, when);
    return computed ? this.of(computed.term, computed.when) : { conjunct: term, indexes: [], instance: [term], when };
  }

  /** A clause with a call in it is made of branches and temporaries. This gives what has made one of those false. */
  #computation(temporary: Term, when: When): { term: Term; when: When } | undefined {
    const { path, terms } = this.parts;
    const assigned = lastAssigned(this.parts, temporary, when);
    if (!assigned) return undefined;
    const value = assigned.term;
    let { tick } = assigned.when;
    const at = (): When => ({ tick, step: path.stepAt(tick) });
    if (value.kind === 'result') {
      return { term: asWritten(value.call), when: at() };
    }
    if (unconverted(value).kind !== 'constant') return { term: value, when: at() };
    const frame = path.frameAt(tick);
    while (tick > 0 && (path.frameAt(tick) !== frame || path.instructionAt(tick).successors.length < 2)) tick--;
    const { condition } = path.instructionAt(tick);
    const holds = condition && terms.holds(condition, at());
    if (!condition || holds === undefined) return undefined;
    return { term: holds ? { kind: 'unary', operator: '!', operand: condition } : condition, when: at() };
  }

  #refuteForAll(term: TermOf<'primitive'>, when: When): Falsity | undefined {
    const [binder, body] = term.operands;
    const [bound] = binder ? [...within([binder])].filter((one) => one.kind === 'symbol') : [];
    if (!body || !bound?.type) return undefined;
    const { symbol, type } = bound;
    for (const value of this.#candidates(bound, body, when)) {
      if (++this.#tried > mostTried) break;
      const constant: Term = { kind: 'constant', bits: BigInt.asUintN(Number(type.bits), value), type };
      const refuted = this.#refute(substituted(body, symbol, constant), when);
      if (refuted)
        return { ...refuted, conjunct: term, indexes: [{ name: symbol.baseName, value }, ...refuted.indexes] };
    }
    return undefined;
  }

  /** The values that a quantifier's guard allows, from the least. The solver's own comes first if those are many. */
  *#candidates(bound: TermOf<'symbol'>, body: Term, when: When): Generator<bigint> {
    const { terms } = this.parts;
    const numberOf = (term: Term): bigint | undefined => {
      const value = terms.load(term, when);
      return value.kind === 'integer' ? value.value : undefined;
    };
    const limits = limitsOn(bound.symbol, body);
    const [lows = [], highs = []] = [limits.lows, limits.highs].map((some) =>
      some.flatMap((one) => numberOf(one) ?? []),
    );
    const low = lows.reduce((a, b) => (a > b ? a : b), lows[0] ?? 0n);
    const high = highs.reduce((a, b) => (a < b ? a : b), highs[0] ?? low + BigInt(mostTried));
    const chosen = high - low >= mostTried ? numberOf(bound) : undefined;
    if (chosen !== undefined) yield chosen;
    for (let value = low; value <= high; value++) yield value;
  }
}

/** What the guard of `guard ==> claim` compares a variable with. */
function limitsOn(symbol: ProgramSymbol, body: Term): { lows: Term[]; highs: Term[] } {
  const [lows, highs]: [Term[], Term[]] = [[], []];
  const bare = plain(body);
  const negated = isBinary(bare, '||') && unconverted(bare.left);
  const guard = negated && negated.kind === 'unary' && negated.operator === '!' ? conjunctsOf(negated.operand) : [];
  for (const test of guard.map(plain)) {
    if (!isBinary(test, '<', '<=', '>', '>=')) continue;
    const [lesser, greater] = test.operator.startsWith('<') ? operandsOf(test) : operandsOf(test).reverse();
    if (!lesser || !greater) continue;
    if (names(unconverted(lesser), symbol)) highs.push(greater);
    else if (names(unconverted(greater), symbol)) lows.push(lesser);
  }
  return { lows, highs };
}
