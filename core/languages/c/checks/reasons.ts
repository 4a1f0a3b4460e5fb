import type { Frame } from '../../../model/calls';
import { Control, isBranch } from '../../../program/control';
import { isLibrary, isResult } from '../../../program/names';
import type { Instruction, Term } from '../../../program/program';
import { isPlace, unconverted } from '../../../program/terms';
import { firstTicked } from '../../../trace/path';
import type { When } from '../../../trace/terms';
import type { Place } from '../../../trace/values';
import { plain } from '../contracts/narrow';
import { isConstant } from './operands';
import { originOf } from './origins';
import { handleOf, regionFault, sizeOf } from './regions';
import { numberOf, type Scene } from './scene';

/** A condition, and how it came out. */
export interface Reason {
  term: Term;
  when: When;
  holds: boolean;
}

const deepest = 200;
const isJoined = (term: Term): term is Term & { kind: 'binary' } =>
  term.kind === 'binary' && (term.operator === '&&' || term.operator === '||');
const partsOf = (given: Term, operator: string): Term[] => {
  const term = plain(given);
  return term.kind === 'binary' && term.operator === operator
    ? [term.left, term.right].flatMap((one) => partsOf(one, operator))
    : [term];
};

/** The pointer and the size of `r_ok` and its kin. */
export const regionIn = (term: Term): [Term, Term] | undefined => {
  const isOne = term.kind === 'primitive' && /(r|w|rw)_ok$|is_fresh$/.test(term.name);
  const [pointer, size] = isOne ? term.operands : [];
  return pointer && size && [pointer, size];
};

/** Goes down a condition, and into the predicates that it calls, to the comparison that has decided it. */
export class Reasons {
  readonly #control = new Control();
  #steps = 0;

  /** @param home the frame of the condition, whose own variables are operands and are not followed */
  constructor(
    private readonly scene: Scene,
    private readonly home: Frame,
  ) {}

  of(given: Reason): Reason {
    const reason = { ...given, term: plain(given.term) };
    const next = ++this.#steps < deepest && this.#within(reason);
    return next ? this.of(next) : reason;
  }

  /** Why the call that a tick makes has returned what it has. */
  ofCall({ tick }: When, holds: boolean): Reason | undefined {
    const { path, execution } = this.scene;
    const frame = path.instructionAt(tick).kind === 'call' ? execution.calls.from(path.stepAt(tick)) : undefined;
    const target = path.instructionAt(tick).assignments[0]?.target;
    if (!frame || !target || isLibrary(frame.callee) || frame.end === Infinity) return undefined;
    let after = path.countBefore(frame.end + 1);
    while (after < path.length - 1 && path.stepAt(after) <= frame.end + 1) after++;
    return this.of({ term: target, when: { tick: after, step: path.stepAt(after) }, holds });
  }

  /** The branch of its own call that has let a tick run. */
  branchTo(tick: number): Reason | undefined {
    const { path } = this.scene;
    const [frame, goal] = [path.frameAt(tick), path.instructionAt(tick)];
    for (let at = tick - 1; at >= 0 && path.stepAt(at) > frame.start; at--) {
      const branch = path.instructionAt(at);
      const isOwn = path.frameAt(at) === frame && branch.kind === 'branch' && isBranch(branch) && !branch.isBookkeeping;
      if (!isOwn || !branch.condition || !this.#decides(at, goal)) continue;
      const when = { tick: at, step: path.stepAt(at) };
      const [taken, other] = branch.successors.map(
        (way) => firstTicked(way) === firstTicked(path.instructionAt(at + 1)),
      );
      const holds =
        this.#truthOf(branch.condition, when) ?? (path.unsure.has(at) || taken === other ? undefined : taken);
      return holds === undefined ? undefined : { term: branch.condition, when, holds };
    }
    return undefined;
  }

  /** What always fails is in no branch's region, as no way leads on from it. */
  #decides(tick: number, goal: Instruction): boolean {
    const isEnd = goal.isDeadEnd || goal.successors[0]?.isDeadEnd;
    return !!isEnd || this.#control.regionOf(this.scene.path.instructionAt(tick)).has(goal);
  }

  #within(reason: Reason): Reason | undefined {
    const { term, when, holds } = reason;
    if (term.kind === 'unary' && term.operator === '!') return { term: term.operand, when, holds: !holds };
    if (term.kind === 'conditional') {
      const way = this.#truthOf(term.condition, when);
      const chosen = way ? term.then : term.otherwise;
      if (way === undefined) return undefined;
      return isConstant(chosen) ? { term: term.condition, when, holds: way } : { term: chosen, when, holds };
    }
    if (!isJoined(term)) return this.#behind(reason);
    const parts = partsOf(term, term.operator);
    const part = holds === (term.operator === '||') ? this.#settling(parts, reason) : this.#nearest(parts, reason);
    return part && { term: part, when, holds };
  }

  /** The one part that is enough. */
  #settling(parts: Term[], { when, holds }: Reason): Term | undefined {
    const open = parts.filter((part) => this.#truthOf(part, when) !== !holds);
    return open.find((part) => this.#truthOf(part, when) === holds) ?? (open.length === 1 ? open[0] : undefined);
  }

  /** Of alternatives that all fail, the one that got furthest. Plain ones are best left together. */
  #nearest(parts: Term[], { when, holds }: Reason): Term | undefined {
    const reach = parts.map((part) => {
      if (part.kind === 'symbol' && part.symbol.isAuxiliary) return 0.5;
      const steps = partsOf(part, holds ? '||' : '&&');
      return steps.length > 1 ? steps.findIndex((one) => this.#truthOf(one, when) !== !holds) + 0.25 : 0;
    });
    const most = Math.max(...reach);
    return most > 0 ? parts[reach.lastIndexOf(most)] : undefined;
  }

  /** Where a flag or a status was computed, if that was in a temporary or in a call. */
  #behind({ term, when, holds }: Reason): Reason | undefined {
    const isEquation = term.kind === 'binary' && /^[=!]=$/.test(term.operator);
    const compared = isEquation && isConstant(term.right) ? term : undefined;
    const place = unconverted(compared?.left ?? term);
    const origin = isPlace(place) ? originOf(this.scene, place, when) : undefined;
    if (!origin?.value || origin.when.tick < 0 || !origin.way.every((one) => this.#isPassing(one))) return undefined;
    const value = plain(origin.value);
    const isZero = !compared || numberOf(this.scene, compared.right, when) === 0n;
    const isReturned = origin.way.some(({ object }) => isResult(object.variable?.identifier ?? ''));
    const isFlag =
      isZero &&
      (isReturned || origin.way.every(({ type }) => type.bits <= 8n) || !!origin.way[0]?.object.variable?.isAuxiliary);
    if (isConstant(value)) return isReturned || isFlag ? this.branchTo(origin.when.tick) : undefined;
    const isTest =
      isJoined(value) || /^(!|[<>]=?|[=!]=)$/.test('operator' in value ? value.operator : '') || !!regionIn(value);
    if (isZero && (isTest || value.kind === 'conditional' || (isPlace(value) && value !== place)))
      return { term: value, when: origin.when, holds: compared?.operator === '==' ? !holds : holds };
    return undefined;
  }

  #isPassing({ object: { variable, frame } }: Place): boolean {
    if (!variable || variable.sourceName || variable.baseName.startsWith('tmp_cc')) return false;
    if (frame && frame.start > this.home.start) return !!this.scene.timeline.hostOf(frame);
    return !!variable.isAuxiliary || isResult(variable.identifier);
  }

  #truthOf(given: Term, when: When): boolean | undefined {
    const { scene } = this;
    const term = plain(given);
    if (isJoined(term)) {
      const [isOr, truths] = [term.operator === '||', [term.left, term.right].map((one) => this.#truthOf(one, when))];
      return truths.includes(isOr) ? isOr : truths.includes(undefined) ? undefined : !isOr;
    }
    const [pointer, size] = (term.kind === 'primitive' && term.name.endsWith('_ok') && regionIn(term)) || [];
    if (!pointer || !size) return scene.terms.holds(term, when);
    const [handle, bytes] = [handleOf(scene, pointer, when), numberOf(scene, size, when)];
    if (regionFault(scene, handle, bytes)) return false;
    const object = handle.value.kind === 'pointer' && handle.value.object;
    return object && bytes !== undefined && sizeOf(object) !== undefined ? true : undefined;
  }
}
