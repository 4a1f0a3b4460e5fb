import type { Trace } from '../../languages/inspector';
import type { Term } from '../../program/program';
import { unconverted, within } from '../../program/terms';
import { closing, splitAt } from '../../source/c/clause-text';
import { attempt } from '../../trace/evaluator';
import { firstTicked } from '../../trace/path';
import type { When } from '../../trace/terms';
import type { Stop } from '../../trace/timeline';
import type { Value } from '../../trace/values';
import type { Dependences } from '../dependences';
import { codeAt } from '../places';
import { Needs, type Read } from '../reads';
import type { Values } from './values';

type Parts = Pick<Trace, 'path' | 'timeline' | 'terms' | 'spell' | 'evaluate' | 'test'>;

/** A part of a condition that has decided it. */
interface Reason {
  term: Term;
  holds: boolean;
  when: When;
}

const opposites: Record<string, string> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<', '==': '!=', '!=': '==' };
const longestReasons = 64;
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
    const all = ticks.flatMap((tick) => this.#reasonsAt(tick));
    // All the cases before the one that is taken are false.
    const told = (isSwitch(code) ? all.slice(-1) : all).flatMap((reason) => {
      const text = this.#describe(reason, code);
      const { reads } = this.dependences.of([reason.term], reason.when.tick, new Needs(true));
      return text ? { reason, text, distance: Math.min(distanceOf(reads), 99) } : [];
    });
    const [first, other] = told;
    if (!first) return isAssumed ? 'holds' : this.#fromSource(visit, condition);
    const isCompound = /^!(?!=)|&&|\|\|/.test(condition ?? '');
    const plain = !other && !isCompound && this.#asWritten(first.reason, code, condition);
    if (plain) return plain;
    const least = Math.min(...told.map(({ distance }) => distance));
    const nearest = [...new Set(told.filter(({ distance }) => distance <= least + 1).map(({ text }) => text))].slice(
      -2,
    );
    const reasons = nearest.join(' and ').length > longestReasons ? (nearest.at(-1) ?? '') : nearest.join(' and ');
    const truth = isAssumed || !isCompound ? undefined : this.#truthOf(visit, condition);
    return truth === undefined ? reasons : `${truth}, as ${reasons}`;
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
    const truths = sides.map((side) => this.parts.terms.holds(side, when));
    // Where one side has not settled it, the other has.
    const settling = truths.includes(holds)
      ? truths.indexOf(holds)
      : truths.includes(!holds)
        ? 1 - truths.indexOf(!holds)
        : -1;
    const deciding = holds === (operator === '&&') ? sides : sides.filter((_, index) => index === settling);
    return deciding.flatMap((side) => this.#reasonsFor(side, holds, when));
  }

  /** The comparison with its values, if it is the one that the line has. The compiler may have turned it round. */
  #asWritten({ term, holds, when }: Reason, code: string, condition: string | undefined): string | undefined {
    if (term.kind !== 'binary' || !(term.operator in opposites)) return undefined;
    const spelled = this.parts.spell?.(term, when);
    const isOwn = condition
      ? comparisonIn(condition)?.operator === term.operator
      : spelled && bare(code).includes(bare(spelled));
    const [left, right] = [this.#valueOf(term.left, when), this.#valueOf(term.right, when)];
    const isNamed = hasNames(left) && /^[=!]=$/.test(term.operator);
    const filled =
      isOwn && !isNamed && left.type?.kind !== 'pointer' && this.#filled(left, term.operator, right, when.step);
    return filled ? `${filled} is ${holds}` : undefined;
  }

  /** As something that is so: `length (0) <= size (1)`. */
  #describe({ term, holds, when }: Reason, code: string): string | undefined {
    const spell = (one: Term): string | undefined => this.parts.spell?.(one, when);
    if (term.kind !== 'binary' || !(term.operator in opposites))
      return spell(term) && term.kind !== 'constant' ? `${spell(term)} is ${holds}` : undefined;
    const [left, subject] = [this.#valueOf(term.left, when), spell(term.left)];
    const operator = holds ? term.operator : opposites[term.operator];
    const isEnum = left.kind === 'integer' && !!left.type.enumerators;
    if (isZero(term.right) && !isEnum && /^[=!]=$/.test(term.operator)) {
      const isSet = operator === '!=';
      if (isConstant(term.left)) return `the constant ${subject} settles it`;
      if (left.type?.kind === 'pointer') return subject && `${subject} is ${isSet ? 'not ' : ''}NULL`;
      // The comparison with 0 is the compiler's, unless the line has one.
      const more = left.kind === 'integer' && left.value * left.value > 1n ? ` (${left.value})` : '';
      if (!/[=!]=/.test(code)) return subject && `${subject} is ${isSet}${more}`;
    }
    const shown = (side: Term): string | undefined => this.values.show(this.#valueOf(side, when), when.step);
    if ((operator === '==' || isSwitch(code)) && isConstant(term.right) && subject && shown(term.left))
      return `${subject} is ${shown(term.left)}`;
    const [a, b] = [term.left, term.right].map((side) =>
      isConstant(side)
        ? shown(side)
        : spell(side) && shown(side) && spell(side) !== shown(side)
          ? `${spell(side)} (${shown(side)})`
          : spell(side),
    );
    // Neither a comparison with NaN nor its opposite holds.
    return a && b && (holds || left.kind !== 'float' ? `${a} ${operator} ${b}` : `${a} ${term.operator} ${b} is false`);
  }

  /** In its own type, as an enum's or a character, unless the conversion has changed it. */
  #valueOf(term: Term, when: When): Value {
    const [value, own] = [term, unconverted(term)].map((one) => this.parts.terms.load(one, when)) as [Value, Value];
    return value.kind === 'integer' && own.kind === 'integer' && value.value === own.value ? own : value;
  }

  #filled(left: Value, operator: string, right: Value, step: number): string | undefined {
    const [a, b] = [left, right].map((side) => this.values.show(side, step));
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
    const { operator, sides = [] } = comparisonIn(condition) ?? {};
    const [left, right] = sides.map((side) => attempt(() => evaluate(side, timeline.momentOf(visit))));
    const filled = left && right && operator && this.#filled(left, operator, right, visit.step);
    return filled ? `${filled} is ${truth}` : String(truth);
  }

  /** A line that writes or calls may change what it tests. */
  #truthOf(visit: Stop, condition: string | undefined): boolean | undefined {
    const { timeline, test } = this.parts;
    const isPure =
      (visit.line.statements?.length === 1 || codeAt(visit).startsWith('if ')) &&
      condition &&
      !/\+\+|--|(?<![<>=!])=(?!=)/.test(condition);
    const truth = isPure && attempt(() => test(condition, timeline.momentOf(visit)));
    return isPure && typeof truth === 'boolean' ? truth : undefined;
  }
}

/** That of an `if`, a `while` or a `for`, as its line has it. */
function conditionIn(code: string): string | undefined {
  const [, keyword, rest = ''] = /^(?:else )?(if|while|for)\b ?(.*)$/.exec(headOf(code)) ?? [];
  const parts = keyword ? splitAt(rest, /;/) : [];
  return keyword === 'for' ? parts[1] : parts.length === 1 ? parts[0] : undefined;
}

/** Without the body that may follow on the same line. Rust has no parentheses there, but has braces. */
export function headOf(code: string): string {
  const opening = /^(?:else )?(?:if|while|for) \(/.exec(code)?.[0];
  const end = opening ? closing(code, opening.length) + 1 : code.length;
  const isWhole = !!opening && /^(?: [\w{*]|$)/.test(code.slice(end)) && !/^ as /.test(code.slice(end));
  return isWhole ? code.slice(0, end) : code.replace(/^((?:else )?(?:if|while) [^{]*?) \{.*/, '$1');
}

/** The two sides of a condition that is one comparison. */
function comparisonIn(condition: string): { operator: string; sides: string[] } | undefined {
  // A mask keeps the positions, and hides the operators that only look like comparisons.
  const masked = condition.replace(/->|<<|>>/g, '..');
  const [left, right, other] = splitAt(masked, /[<>=!]=|[<>]|&&|\|\||\?/);
  if (!left || !right || other !== undefined) return undefined;
  const [end, start] = [masked.indexOf(left) + left.length, masked.lastIndexOf(right)];
  const [operator, sides] = [
    masked.slice(end, start).trim(),
    [condition.slice(end - left.length, end), condition.slice(start, start + right.length)],
  ];
  return operator in opposites ? { operator, sides } : undefined;
}

const hasNames = (value: Value): boolean =>
  value.kind === 'integer' && (!!value.type.enumerators || value.type.style === 'bool');
const isSwitch = (code: string): boolean => /^(switch|case)\b/.test(code);
const isConstant = (term: Term): boolean => ![...within([term])].some(({ kind }) => kind === 'symbol');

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
