import type { Frame } from '../../../model/calls';
import type { RecordedLocation } from '../../../model/location';
import { ExactProgram } from '../../../program/exact/program';
import { functionName, isBookkeeping, isContractLibrary, isLibrary } from '../../../program/names';
import type { ProgramSymbol, Term } from '../../../program/program';
import { addressOf, unconverted, within } from '../../../program/terms';
import { type Clause, clausesAt } from '../../../source/c/clause-text';
import { lastAssigned } from '../../../trace/assigned';
import type { When } from '../../../trace/terms';
import { code, type Diagnosis, say, type Words } from '../../diagnosis';
import type { BrokenClause } from '../../inspector';
import { accessFault } from '../checks/access';
import { claimsOf, forIndexes, groundsOf } from '../checks/assertion';
import { operandFacts } from '../checks/operands';
import { inUsersWords } from '../checks/quoting';
import type { Scene } from '../checks/scene';
import type { Spelling } from '../spelling';
import { asWritten, Narrowing } from './narrow';
import { type Meanings, quote } from './quote';

type Broken = BrokenClause & { diagnose(): Diagnosis };

/** A project's macro for the result has a name that reads like the verifier's. */
const inClause = (kind: string, text: string): Words =>
  say`${kind}(${code(inUsersWords(text).replace(/\breturn_value\b/g, 'result'))})`;

/** Puts a failed check of a contract into the words of its clause. CBMC's messages are those of `--dfcc` or of the older way. */
export class ContractFailure {
  readonly #when: When;

  constructor(
    private readonly parts: Scene,
    private readonly spelling: Spelling,
    private readonly meaningsAt: (location: RecordedLocation) => Meanings,
  ) {
    this.#when = parts.when;
  }

  /** Gives nothing for another failure, or without the program. */
  describe(): Broken | undefined {
    const { execution, path, program } = this.parts;
    const site = execution.steps.site(this.#when.step);
    if (site.kind !== 'failure' || !path.failure || !(program instanceof ExactProgram)) return undefined;
    const [{ description: said, location }, failure] = [site, path.failure];
    const callee = /^Check requires clause of (?:contract .* for function (\S+)|(\S+) in)/
      .exec(said)
      ?.slice(1)
      .join('');
    if (callee)
      return this.#falsity(
        'requires',
        failure,
        location,
        `of ${functionName({ identifier: callee, location })} is false at this call`,
      );
    if (said.startsWith('Check ensures clause')) return this.#falsity('ensures', failure, location, 'is false');
    if (/^Check (loop )?invariant before entry/.test(said))
      return this.#falsity('invariant', failure, location, 'is false on entry');
    if (/^Check (invariant after step|that loop invariant is preserved)/.test(said))
      return this.#falsity('invariant', failure, location, 'is false after some round');
    if (/^Check (variant decreases|decreases clause)/.test(said)) return this.#measure(failure, location);
    const isInLibrary = isContractLibrary(execution.frameAt(this.#when.step).callee.identifier);
    const isOfFrame =
      /^Check .*(is assignable|is allowed by the assigns|is freeable|is included in the caller's|clause inclusion)/.test(
        said,
      );
    return isOfFrame || isInLibrary ? this.#frame(said, failure, isInLibrary, program) : undefined;
  }

  #falsity(kind: string, failure: Term, location: RecordedLocation | undefined, verdict: string): Broken {
    const falsity = new Narrowing(this.parts).of(failure, this.#when);
    const { conjunct, instance, when } = falsity;
    const diagnose = (): Diagnosis => {
      const [spelled, grounds] = [this.spelling.of(conjunct, when), groundsOf(this.parts, falsity)];
      const quoted = spelled && location && quote(spelled, this.#clauses(location, kind), this.meaningsAt(location));
      const claim = (text: string): Words => say`${inClause(kind, text)} ${verdict}${forIndexes(falsity)}`;
      const claims = claimsOf(claim, quoted ?? this.parts.quote(conjunct, when), grounds);
      return { ...grounds, brief: `${kind} fails`, claims };
    };
    return { diagnose, terms: instance, when };
  }

  /** The check compares what the clause gave after the round with what it gave before, part by part. */
  #measure(failure: Term, location: RecordedLocation | undefined): Broken {
    const tests = [...within([failure])].flatMap((one) => (one.kind === 'binary' && one.operator === '<' ? one : []));
    const [after = [], before = []] = (['left', 'right'] as const).map((side) => tests.map((one) => one[side]));
    const show = (terms: Term[]): string | undefined => {
      const values = terms.map((one) => this.parts.terms.load(one, this.#when));
      const texts = values.flatMap((value) => (value.kind === 'integer' ? String(value.value) : []));
      return texts.length < values.length ? undefined : texts.length > 1 ? `(${texts.join(', ')})` : texts[0];
    };
    const measures = after.flatMap((one) => lastAssigned(this.parts, one, this.#when)?.term ?? []);
    const [clause, other] = location ? this.#clauses(location, 'decreases') : [];
    const text =
      clause && !other ? clause.text : measures.map((one) => this.spelling.of(one, this.#when) ?? '…').join(', ');
    const [from, to] = [show(before), show(after)];
    const change = !from || !to ? 'does not fall' : from === to ? `stays ${to}` : `rises from ${from} to ${to}`;
    return {
      diagnose: () => ({
        brief: 'decreases fails',
        claims: [say`${inClause('decreases', text)} ${change} in some round`],
        facts: [],
      }),
      terms: measures,
      when: this.#when,
      isWhole: true,
    };
  }

  /** A write, a release, or a callee's or a loop's leave to write, that the clause in force does not cover. */
  #frame(said: string, failure: Term, isInLibrary: boolean, program: ExactProgram): Broken | undefined {
    const { path, execution, terms } = this.parts;
    let [tick, frame] = [this.#when.tick, path.frameAt(this.#when.tick)];
    for (; isContractLibrary(frame.callee.identifier) && frame.parent; frame = frame.parent)
      tick = path.tickOf(frame.start);
    // With `--dfcc`, a call of the library has made the check. Its arguments are the set of what is allowed, and the place.
    if (!isInLibrary) tick = lastAssigned(this.parts, failure, this.#when)?.when.tick ?? tick;
    const when = { tick, step: path.stepAt(tick) };
    const { callee = '', args: [set, address] = [] } = (tick >= 0 && path.instructionAt(tick).calls[0]) || {};
    if (isInLibrary && !callee.endsWith('_check_assignment')) return undefined;
    const pointer = address && unconverted(address);
    const place = pointer?.kind === 'unary' && pointer.operator === '&' ? pointer.operand : undefined;
    const target = (place && this.spelling.of(place, when)) ?? /^Check that (.*) is \w+able/.exec(said)?.[1];
    const way = pointer && !callee.endsWith('inclusion') ? [pointer] : [];
    const written = code(inUsersWords(target ?? 'memory'));
    if (isInLibrary) return { diagnose: () => this.#stray(written, place, when), terms: way, when, isOfFrame: true };

    const kind = /free/.test(said.replace(/^Check that .* is assignable/, '')) ? 'frees' : 'assigns';
    const allowing = set && terms.load(set, when);
    const owner = allowing?.kind === 'pointer' ? allowing.object?.variable : ownerIn(failure);
    const allowed = this.#allowance(kind, owner, program);
    const other = /clause of contract::(\S+) is included/.exec(said)?.[1];
    const inner = other
      ? this.#allowanceOf(kind, other, program)
      : said.includes('inclusion') &&
        this.#allowanceAt(kind, execution.steps.site(this.#when.step).location, 'the loop');
    const broken = (claim: Words, read: Term[], then: When): Broken => ({
      diagnose: () => ({
        brief: `not in ${kind}`,
        claims: [claim],
        // Which object a write goes to is told by its text.
        facts: operandFacts(this.parts, read, then).filter(({ value }) => value && !/^(&|NULL)/.test(value)),
      }),
      terms: read,
      when: then,
      isOfFrame: true,
    });
    if (inner) return broken(say`${inner} allows more than ${allowed} does`, way, when);
    const call = this.#libraryCall(frame);
    const [does, done] = kind === 'frees' ? ['frees', 'freed'] : ['writes', 'written'];
    if (!call) return broken(say`${written} is ${done}, but ${allowed} does not allow that`, way, when);
    const text = code(inUsersWords(this.spelling.of(call.term, call.when) ?? call.name));
    return broken(say`${text} ${does} what ${allowed} does not allow`, [call.term], call.when);
  }

  /** A write to what is no memory at all. */
  #stray(written: Words, place: Term | undefined, when: When): Diagnosis {
    const {
      brief = 'invalid write',
      where = 'what is no valid memory',
      facts = [],
    } = (place && accessFault({ ...this.parts, when }, place)) ?? {};
    return {
      brief,
      claims: [say`${written} writes ${where}`],
      facts,
      reads: place && { terms: [addressOf(place)], when },
    };
  }

  /** The user's call that a frame of `memset`, `free` or their like is part of. */
  #libraryCall(inner: Frame): { name: string; term: Term; when: When } | undefined {
    const { path } = this.parts;
    let frame = inner;
    while (frame.parent && isLibrary(frame.parent.callee)) frame = frame.parent;
    const tick = isLibrary(frame.callee) ? path.tickOf(frame.start) : -1;
    const [call] = tick < 0 ? [] : path.instructionAt(tick).calls;
    return call && { name: functionName(frame.callee), term: asWritten(call), when: { tick, step: path.stepAt(tick) } };
  }

  #allowance(kind: 'assigns' | 'frees', owner: ProgramSymbol | undefined, program: ExactProgram): Words {
    const name = /^(.*)::__contract_write_set$/.exec(owner?.identifier ?? '')?.[1];
    if (name) return this.#allowanceOf(kind, name, program);
    if (/_(requires|ensures)_write_set$/.test(owner?.identifier ?? '')) return ['a clause, which may have no effect,'];
    return this.#allowanceAt(kind, owner?.location, owner?.baseName.includes('loop') ? 'the loop' : undefined);
  }

  #allowanceOf(kind: 'assigns' | 'frees', name: string, program: ExactProgram): Words {
    const [first] = program.placesOfClauses(name, kind);
    const title = functionName({ identifier: name, location: first });
    return first ? this.#allowanceAt(kind, first, title) : say`${kind}() of ${code(title)}`;
  }

  #allowanceAt(kind: string, location: RecordedLocation | undefined, owner: string | undefined): Words {
    const texts = location ? this.#clauses(location, kind).map(({ text }) => text) : [];
    const clause = texts.length > 0 ? inClause(kind, texts.join(', ')) : say`the ${kind} clause`;
    return owner ? say`${clause} of ${code(owner)}` : clause;
  }

  #clauses(location: RecordedLocation, kind: string): Clause[] {
    const { state, outline } = this.parts.sources.fileOf(location);
    const all = state === 'current' && outline ? clausesAt(outline.lines, location.line) : [];
    return all.filter((clause) => clause.kind === kind);
  }
}

/** The older way compares the range that is written, which it names first, with each that is allowed. */
function ownerIn(failure: Term): ProgramSymbol | undefined {
  const ranges = [...within([failure])].flatMap((one) =>
    one.kind === 'symbol' && isBookkeeping(one.symbol.identifier) ? one.symbol : [],
  );
  return ranges.find(({ location }) => location?.line !== ranges[0]?.location?.line);
}
