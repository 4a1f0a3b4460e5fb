import type { Trace } from '../languages/inspector';
import { getOrCreate } from '../model/collections';
import type { Callee } from '../model/steps';
import { isNote } from '../program/names';
import { changeIn } from '../trace/changes';
import type { Instruction, Term } from '../program/program';
import { addressOf, isSettled, primitive, quotedName, termsOf, unconverted, within } from '../program/terms';
import { isAggregate } from '../program/types';
import { overlaps } from '../trace/givings';
import type { When } from '../trace/terms';
import type { Place } from '../trace/values';
import { Needs, Reader } from './reads';

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'terms' | 'givings' | 'memory' | 'heap'> & {
  wording: Pick<Trace['wording'], 'choiceIn' | 'havocAt' | 'brokenClause'>;
};

/** What an instruction reads to find its targets. */
const waysOf = ({ assignments, kind }: Instruction): Term[] =>
  assignments.flatMap(({ target, value }): Term[] => {
    if (kind !== 'line') return [addressOf(target)];
    if (target.kind === 'quoted') return target.access.names.slice(Number(!!target.isFlat)).map(quotedName);
    return target.kind === 'primitive' ? [value] : [];
  });

const isSame = (a: Place, b: Place): boolean =>
  a.object === b.object && a.offset === b.offset && a.type.kind === b.type.kind && a.type.bits === b.type.bits;

/** What the writes and decisions of a trace depend on, by the instructions that made them. */
export class Dependences {
  readonly #reader: Reader;
  readonly #ways = new Map<Instruction, Term[]>();
  readonly #settled = new Map<Term, boolean>();
  /** By site. */
  readonly #plain: { instruction: Instruction; value: Term | undefined }[] = [];

  constructor(private readonly parts: Parts) {
    this.#reader = new Reader(parts);
  }

  ofWrite(step: number, needs = new Needs()): Needs {
    const { execution, path, givings } = this.parts;
    const when = givings.whenRead(step);
    if (when.tick < 0) return needs;
    const instruction = path.instructionAt(when.tick);
    if (instruction.kind === 'declare') return needs;
    if (this.#isHavoc(step, instruction)) return this.#ensured(step, needs);
    // `is_fresh` replaces a whole pointer, through a pointer of another type.
    const plain =
      instruction.isBookkeeping && instruction.kind === 'assign'
        ? instruction.assignments[0]?.value
        : this.#plainValue(step, instruction, when);
    if (plain) {
      this.#reader.add(plain, when, needs);
      return needs;
    }
    const written = givings.placeOf(step);
    if (!written) return needs;
    const isInOwnFrame = execution.frameAt(step) === path.frameAt(when.tick);
    const isDeclaration =
      instruction.kind === 'line' &&
      execution.isDeclaration(step) &&
      (instruction.isCoarse ? step >= execution.frameAt(step).body : isInOwnFrame && execution.steps.site(step).hidden);
    if (isDeclaration) return needs;
    if (instruction.isOpaque) return this.#opaque(instruction, needs);
    needs.doubt = instruction.doubt;
    const old = { tick: when.tick, step: when.step, place: written };
    if (isNote(written.object.variable) && written.object.born < step) {
      const value = instruction.kind === 'line' ? undefined : instruction.assignments[0]?.value;
      needs.isEcho = !changeIn(this.parts.memory, written, step);
      if (needs.isEcho) needs.reads.push(old);
      else if (value) this.#reader.add(value.kind === 'conditional' ? value.then : value, when, needs);
      if (needs.isEcho || instruction.kind === 'assign') return needs;
    }
    const only = instruction.kind === 'assign' && !isAggregate(written.type) ? instruction.assignments[0] : undefined;
    const aim = only && this.parts.terms.evaluate(only.target, when);
    if (only && aim?.kind === 'place' && isSame(aim, written)) {
      this.#reader.add(only.value, when, needs);
      this.#reader.addWayTo(only.target, when, needs);
      return needs;
    }
    const given = givings.of(step, written);
    for (const giving of given ?? []) {
      const { value, target, whole } = giving;
      const part = whole && isAggregate(whole.type) ? givings.partCopied(giving, written, when) : undefined;
      const [copied = value, ...rest] = part && value.kind === 'primitive' ? value.operands : [];
      if (part) needs.reads.push({ ...when, place: part, term: unconverted(copied) });
      for (const term of part ? [addressOf(unconverted(copied)), ...rest] : [value])
        this.#reader.add(term, when, needs);
      if (target && target.kind !== 'symbol') this.#reader.addWayTo(target, when, needs);
    }
    const covers = ({ whole }: { whole?: typeof written }): boolean =>
      !!whole &&
      overlaps(whole, written) &&
      whole.offset <= written.offset &&
      (whole.type.bits === 0n || written.offset + written.type.bits <= whole.offset + whole.type.bits);
    if (given?.length && given.every(covers)) return needs;
    // A write at an index that the solver chose, or to a part of a union, repeats the rest.
    needs.isEcho = given?.length === 0;
    if (written.object.born < when.step && !execution.steps.target(step).startsWith('byte_extract'))
      needs.reads.push(old);
    if (given) return needs;
    if (instruction.isCoarse && instruction.condition) {
      for (const at of [path.stepAt(when.tick), step])
        this.#reader.add(instruction.condition, { ...when, step: at }, needs);
      return needs;
    }
    // Of a function without instructions, or of a line that does more than its text says, all is needed that it can reach.
    const isDeep = instruction.kind === 'line' || instruction.kind === 'call';
    const terms =
      instruction.kind === 'line' && !isInOwnFrame && instruction.calls.length > 0
        ? instruction.assignments.filter(({ target }) => target.kind === 'primitive').map(({ value }) => value)
        : [];
    const passed = instruction.calls.filter((call) => call.matches(this.#calleeOf(when))).flatMap(({ args }) => args);
    const isPlain =
      !isInOwnFrame &&
      instruction.kind === 'line' &&
      instruction.calls.some(({ callee }) => callee) &&
      !instruction.doubt;
    this.#reader.add(
      isPlain ? primitive('all', ...passed, ...terms) : primitive(isDeep ? 'behind' : 'all', ...termsOf(instruction)),
      when,
      needs,
    );
    return needs;
  }

  /** Most writes give one value to all of a scalar variable. Which that is, is the same each time. */
  #plainValue(step: number, instruction: Instruction, when: When): Term | undefined {
    const { execution, path, givings } = this.parts;
    const site = execution.steps.siteIds.at(step);
    if (instruction.kind === 'line' || instruction.isOpaque || instruction.doubt) return undefined;
    if (this.#plain[site]?.instruction === instruction) return this.#plain[site].value;
    const [variable, frame, written] = [execution.variableAt(step), execution.frameAt(step), givings.placeOf(step)];
    const isOwn = frame === path.frameAt(when.tick) || step < frame.body;
    const isScalar = written && !isAggregate(written.object.type) && variable?.storage !== 'heap' && !isNote(variable);
    const [giving, other] = (isOwn && isScalar && instruction.kind !== 'declare' && givings.of(step, written)) || [];
    const value = !other && (giving?.target?.kind ?? 'symbol') === 'symbol' ? giving?.value : undefined;
    this.#plain[site] = { instruction, value };
    return value;
  }

  /** What has decided the way on from a tick. */
  ofDecision(tick: number, needs = new Needs()): Needs {
    const { condition, isBookkeeping, kind } = this.parts.path.instructionAt(tick);
    return this.of(condition && !(isBookkeeping && kind === 'branch') ? [condition] : [], tick, needs);
  }

  /** Whether a constant settles a condition that has more to it, as in `if (0 && n > size)`. */
  isSettled(tick: number): boolean {
    const { condition, kind } = this.parts.path.instructionAt(tick);
    return kind === 'branch' && !!condition && getOrCreate(this.#settled, condition, () => isSettled(condition));
  }

  /** All that an assumption is about counts, whichever part has made it hold. */
  ofAssumption(term: Term, tick: number): Needs {
    return this.of([term], tick, new Needs(true));
  }

  /** What has decided where the writes of a tick go. */
  ofAim(tick: number, needs = new Needs()): Needs {
    const instruction = this.parts.path.instructionAt(tick);
    if (this.#isHavoc(this.parts.path.stepAt(tick), instruction)) return needs;
    return this.of(
      getOrCreate(this.#ways, instruction, () => waysOf(instruction)),
      tick,
      needs,
    );
  }

  /** What some terms of a tick read. A line may change what it tests, before or after the test. */
  of(terms: readonly Term[], tick: number, needs = new Needs()): Needs {
    const { path, timeline } = this.parts;
    const instruction = path.instructionAt(tick);
    if (instruction.isOpaque) return this.#opaque(instruction, needs);
    needs.doubt = instruction.doubt;
    const visit =
      instruction.kind === 'line' &&
      instruction.assignments.length + instruction.calls.length > 0 &&
      timeline.visitAt(tick);
    for (const step of visit ? [path.stepAt(tick), timeline.endOf(visit)] : [path.stepAt(tick)])
      for (const term of terms) this.#reader.add(term, { tick, step }, needs);
    return needs;
  }

  ofFailure(needs = new Needs()): Needs {
    const { path, execution, timeline } = this.parts;
    const step = execution.steps.length - 1;
    const tick = path.tickOf(step);
    const instruction = tick < 0 ? undefined : path.instructionAt(tick);
    if (instruction?.isOpaque) return this.#opaque(instruction, needs);
    const isInCode = instruction?.kind !== 'line' || timeline.failure.frame.end >= step;
    if (!path.failure || !instruction || !isInCode)
      return Object.assign(needs, {
        isEverything: true,
        doubt: 'The check is not part of a statement, so everything before it is kept.',
      });
    needs.doubt = instruction.doubt;
    const broken = this.parts.wording.brokenClause?.();
    // Of a quantifier, only the instance that is false counts.
    const instance = broken && !broken.isWhole ? broken.terms : [];
    for (const term of instance) if (broken) this.#reader.add(term, broken.when, needs);
    // A call in it stands there with its arguments, and not with what its function has read.
    const hasCall = [...within(instance)].some((one) => one.kind === 'primitive' && one.name.startsWith('call '));
    if (!broken?.isOfFrame && (instance.length === 0 || hasCall)) this.#reader.add(path.failure, { tick, step }, needs);
    return needs;
  }

  /** Where such a write goes is the contract's to say, and the way there is bookkeeping. */
  #isHavoc(step: number, { assignments }: Instruction): boolean {
    return assignments[0]?.value.kind === 'choice' && !!this.parts.wording.havocAt?.(step);
  }

  /** What a contract gives in place of a call is computed from what its `ensures` speak of. */
  #ensured(step: number, needs: Needs): Needs {
    const { path, wording } = this.parts;
    const havoc = wording.havocAt?.(step);
    for (const tick of havoc?.kind === 'contract' ? havoc.assumed() : []) {
      const { condition, isBookkeeping } = path.instructionAt(tick);
      if (condition && !isBookkeeping) this.#reader.add(condition, { tick, step: path.stepAt(tick) }, needs);
    }
    return needs;
  }

  #calleeOf({ step }: When): Callee {
    const { calls } = this.parts.execution;
    return (calls.from(step) ?? calls.frameAt(step)).callee;
  }

  #opaque({ doubt }: Instruction, needs: Needs): Needs {
    return Object.assign(needs, { isEverything: true, doubt });
  }
}
