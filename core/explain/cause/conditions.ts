import type { Trace } from '../../languages/inspector';
import type { Term } from '../../program/program';
import { unconverted } from '../../program/terms';
import { splitAt } from '../../source/c/clause-text';
import { attempt } from '../../trace/evaluator';
import { firstTicked } from '../../trace/path';
import type { When } from '../../trace/terms';
import type { Stop } from '../../trace/timeline';
import type { Value } from '../../trace/values';
import type { Dependences } from '../dependences';
import { Needs, type Read } from '../reads';
import type { Values } from './values';

type Parts = Pick<Trace, 'path' | 'timeline' | 'terms' | 'spell' | 'evaluate' | 'test'>;

/** A part of a condition that has decided it. */
interface Reason {
  term: Term;
  holds: boolean;
  when: When;
}

const comparison = /^([<>=!]=|[<>])$/;
const bare = (text: string): string => text.replace(/[\s()]|(?<=\d)[ul]+\b/gi, '');

/** Says which way a branch went, and why. */
export class Conditions {
  constructor(
    private readonly parts: Parts,
    private readonly dependences: Dependences,
    private readonly values: Values,
  ) {}

  /**
   * Reads like `3 > 3 is false`.
   * @param distanceOf picks the parts that are told, where many have decided
   */
  describe(visit: Stop, ticks: readonly number[], code: string, distanceOf: (reads: Read[]) => number): string {
    const { path } = this.parts;
    const isAssumed = ticks.some(
      (tick) => path.instructionAt(tick).kind === 'assume' || path.instructionAt(tick).assumed?.length,
    );
    const condition = conditionIn(code);
    const told = ticks
      .flatMap((tick) => this.#reasonsAt(tick))
      .flatMap((reason) => {
        const text = this.#describe(reason, code, condition);
        const { reads } = this.dependences.of([reason.term], reason.when.tick, new Needs(true));
        return text ? { text, distance: Math.min(distanceOf(reads), 99) } : [];
      });
    // All the cases before the one that is taken are false.
    const wanted = /^(switch|case)\b/.test(code) ? told.slice(-1) : told;
    const least = Math.min(...wanted.map(({ distance }) => distance));
    const reasons = [...new Set(wanted.filter(({ distance }) => distance <= least + 1).map(({ text }) => text))].slice(
      -2,
    );
    if (reasons.length === 0) return isAssumed ? 'holds' : this.#fromSource(visit, condition);
    const truth =
      isAssumed || (told.length === 1 && !/^!(?!=)|&&|\|\|/.test(condition ?? ''))
        ? undefined
        : this.#truthOf(visit, condition);
    return `${truth === undefined ? '' : `${truth}, as `}${reasons.join(' and ')}`;
  }

  /** Whether a constant settles a condition that has more to it, as in `if (0 && n > size)`. */
  isSwitchedOff(ticks: readonly number[]): boolean {
    return ticks.some((tick) => this.dependences.isSettled(tick));
  }

  #reasonsAt(tick: number): Reason[] {
    const { path, spell } = this.parts;
    const { kind, condition, successors } = path.instructionAt(tick);
    if (!spell || !condition || (kind !== 'branch' && kind !== 'assume')) return [];
    const when = { tick, step: path.stepAt(tick) };
    const ways = successors.map(firstTicked);
    const next =
      tick + 1 < path.length && !path.unsure.has(tick) && ways[0] !== ways[1]
        ? ways.indexOf(path.instructionAt(tick + 1))
        : -1;
    const holds = kind === 'assume' || (next < 0 ? this.parts.terms.holds(condition, when) : next === 0);
    return holds === undefined ? [] : this.#reasonsFor(condition, holds, when);
  }

  #reasonsFor(given: Term, holds: boolean, when: When): Reason[] {
    const term = unconverted(given);
    if (term.kind === 'unary' && term.operator === '!') return this.#reasonsFor(term.operand, !holds, when);
    if (term.kind !== 'binary') return [{ term, holds, when }];
    const { operator, left, right } = term;
    if (operator === '!=' && isZero(right) && isTruth(left)) return this.#reasonsFor(left, holds, when);
    if (operator !== '&&' && operator !== '||') return [{ term, holds, when }];
    const sides = [left, right];
    const deciding =
      holds === (operator === '&&')
        ? sides
        : sides.filter((side) => this.parts.terms.holds(side, when) === holds).slice(0, 1);
    return deciding.flatMap((side) => this.#reasonsFor(side, holds, when));
  }

  #describe({ term, holds, when }: Reason, code: string, condition: string | undefined): string | undefined {
    const { terms, spell } = this.parts;
    const spelled = spell?.(term, when);
    if (term.kind !== 'binary' || !comparison.test(term.operator))
      return spelled && term.kind !== 'constant' ? `${spelled} is ${holds}` : undefined;
    const [left, right] = [terms.load(term.left, when), terms.load(term.right, when)];
    const subject = spell?.(term.left, when);
    if (isZero(term.right) && /^[=!]=$/.test(term.operator)) {
      const isSet = holds === (term.operator === '!=');
      if (unconverted(term.left).kind === 'constant') return `${subject} is always ${isSet}`;
      if (left.type?.kind === 'pointer') return subject && `${subject} is ${isSet ? 'not ' : ''}NULL`;
      // The comparison with 0 is the compiler's, unless the line has one.
      if (!/[=!]=/.test(code))
        return (
          subject &&
          `${subject} is ${isSet}${left.kind === 'integer' && left.value * left.value > 1n ? ` (${left.value})` : ''}`
        );
    }
    const filled = this.#filled(left, term.operator, right, when.step);
    if (!filled || !spelled) return spelled && `${spelled} is ${holds}`;
    const isWhole =
      !!condition &&
      !/&&|\|\|/.test(condition) &&
      splitAt(condition, new RegExp(`(?<![-<>])${term.operator}(?![=<>])`)).length === 2;
    return `${isWhole || bare(spelled) === bare(condition ?? '') ? filled : `${spelled} (${filled})`} is ${holds}`;
  }

  #filled(left: Value, operator: string, right: Value, step: number): string | undefined {
    const [a, b] = [left, right].map((side) => this.values.show(side, step)?.replace(/^\d+ (?=[A-Za-z_])/, ''));
    return a && b && `${a} ${operator} ${b}`;
  }

  /** For a program whose conditions are temporaries or whole lines. */
  #fromSource(visit: Stop, condition: string | undefined): string {
    const { timeline, evaluate } = this.parts;
    const truth = this.#truthOf(visit, condition);
    if (truth === undefined || !condition) {
      const next = timeline.nextInFrame(visit);
      return next ? `goes on at line ${next.line.number}` : '';
    }
    const operator = /&&|\|\|/.test(condition) ? undefined : / ([<>=!]=|[<>]) /.exec(condition)?.[1];
    const sides = operator ? splitAt(condition, new RegExp(` ${operator} `)) : [];
    const [left, right] = sides.map((side) => attempt(() => evaluate(side, timeline.momentOf(visit))));
    const filled = sides.length === 2 && left && right && operator && this.#filled(left, operator, right, visit.step);
    return filled ? `${filled} is ${truth}` : String(truth);
  }

  /** A line that writes or calls may change what it tests. */
  #truthOf(visit: Stop, condition: string | undefined): boolean | undefined {
    const { timeline, test } = this.parts;
    const isPure = visit.line.statements?.length === 1 && condition && !/\+\+|--|(?<![<>=!])=(?!=)/.test(condition);
    const truth = isPure && attempt(() => test(condition, timeline.momentOf(visit)));
    return isPure && typeof truth === 'boolean' ? truth : undefined;
  }
}

/** That of an `if`, a `while` or a `for`, as its line has it. */
function conditionIn(code: string): string | undefined {
  const [, keyword, rest = ''] = /^(?:else )?(if|while|for)\b ?(.*)$/.exec(code) ?? [];
  if (!keyword) return undefined;
  const parts = splitAt(rest, /;/);
  return keyword === 'for' ? parts[1] : parts.length === 1 ? parts[0] : undefined;
}

function isZero(term: Term): boolean {
  const inner = unconverted(term);
  return inner.kind === 'constant' && inner.bits === 0n;
}

function isTruth(term: Term): boolean {
  const inner = unconverted(term);
  return (
    (inner.kind === 'binary' && /^([<>=!]=|[<>]|&&|\|\|)$/.test(inner.operator)) ||
    (inner.kind === 'unary' && inner.operator === '!')
  );
}
