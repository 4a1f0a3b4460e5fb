import type { Frame } from '../../../model/calls';
import type { RecordedLocation } from '../../../model/location';
import { ExactProgram } from '../../../program/exact/program';
import { functionName, isBookkeeping, isContractLibrary, isLibrary } from '../../../program/names';
import type { ProgramSymbol, Term } from '../../../program/program';
import { unconverted, within } from '../../../program/terms';
import { type Clause, clausesAt } from '../../../source/c/clause-text';
import { lastAssigned } from '../../../trace/assigned';
import type { Laid } from '../../../trace/lay';
import type { When } from '../../../trace/terms';
import type { BrokenClause } from '../../inspector';
import type { Spelling } from '../spelling';
import { asWritten, Narrowing } from './narrow';
import { type Meanings, quote } from './quote';

type Parts = Pick<Laid, 'execution' | 'path' | 'terms' | 'sources' | 'program'>;

const longestQuote = 110;
const shortened = (text: string): string => (text.length > longestQuote ? `${text.slice(0, longestQuote)}…` : text);

/** Puts a failed check of a contract into the words of its clause. CBMC's messages are those of `--dfcc` or of the older way. */
export class ContractFailure {
  readonly #when: When;

  constructor(
    private readonly parts: Parts,
    private readonly spelling: Spelling,
    private readonly meaningsAt: (location: RecordedLocation) => Meanings,
  ) {
    const step = parts.execution.steps.length - 1;
    this.#when = { step, tick: parts.path.tickOf(step) };
  }

  /** Gives nothing for another failure, or without the program. */
  describe(): BrokenClause | undefined {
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

  #falsity(kind: string, failure: Term, location: RecordedLocation | undefined, verdict: string): BrokenClause {
    const { conjunct, indexes, instance, when } = new Narrowing(this.parts).of(failure, this.#when);
    const spelled = this.spelling.of(conjunct, when);
    const quoted = spelled && location && quote(spelled, this.#clauses(location, kind), this.meaningsAt(location));
    const at = indexes.map(({ name, value }) => `${name} = ${value}`).join(', ');
    const text = `${kind}(${shortened(quoted ?? spelled ?? '…')}) ${verdict}${at && ` for ${at}`}`;
    return { text, terms: instance, when };
  }

  /** The check compares what the clause gave after the round with what it gave before, part by part. */
  #measure(failure: Term, location: RecordedLocation | undefined): BrokenClause {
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
      text: `decreases(${shortened(text)}) ${change} in some round`,
      terms: measures,
      when: this.#when,
      isWhole: true,
    };
  }

  /** A write, a release, or a callee's or a loop's leave to write, that the clause in force does not cover. */
  #frame(said: string, failure: Term, isInLibrary: boolean, program: ExactProgram): BrokenClause | undefined {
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
    if (isInLibrary)
      return {
        text: `${target} is written, and is no valid memory`,
        terms: way,
        when,
        isOfFrame: true,
        isInvalid: true,
      };

    const kind = /free/.test(said.replace(/^Check that .* is assignable/, '')) ? 'frees' : 'assigns';
    const allowing = set && terms.load(set, when);
    const owner = allowing?.kind === 'pointer' ? allowing.object?.variable : ownerIn(failure);
    const allowed = this.#allowance(kind, owner, program);
    const other = /clause of contract::(\S+) is included/.exec(said)?.[1];
    const inner = other
      ? this.#allowanceOf(kind, other, program)
      : said.includes('inclusion') &&
        this.#allowanceAt(kind, execution.steps.site(this.#when.step).location, 'the loop');
    if (inner) return { text: `${inner} allows more than ${allowed} does`, terms: way, when, isOfFrame: true };
    const call = this.#libraryCall(frame);
    const text = call
      ? `${this.spelling.of(call.term, call.when) ?? call.name} ${kind === 'frees' ? 'frees' : 'writes'} what ${allowed} does not allow`
      : `${target ?? 'memory'} is ${kind === 'frees' ? 'freed' : 'written'}, but ${allowed} does not allow that`;
    return { text, terms: call ? [call.term] : way, when: call?.when ?? when, isOfFrame: true };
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

  #allowance(kind: 'assigns' | 'frees', owner: ProgramSymbol | undefined, program: ExactProgram): string {
    const name = /^(.*)::__contract_write_set$/.exec(owner?.identifier ?? '')?.[1];
    if (name) return this.#allowanceOf(kind, name, program);
    if (/_(requires|ensures)_write_set$/.test(owner?.identifier ?? '')) return 'a clause, which may have no effect,';
    return this.#allowanceAt(kind, owner?.location, owner?.baseName.includes('loop') ? 'the loop' : undefined);
  }

  #allowanceOf(kind: 'assigns' | 'frees', name: string, program: ExactProgram): string {
    const [first] = program.placesOfClauses(name, kind);
    const title = functionName({ identifier: name, location: first });
    return first ? this.#allowanceAt(kind, first, title) : `${kind}() of ${title}`;
  }

  #allowanceAt(kind: string, location: RecordedLocation | undefined, owner: string | undefined): string {
    const texts = location ? this.#clauses(location, kind).map(({ text }) => text) : [];
    const clause = texts.length > 0 ? `${kind}(${shortened(texts.join(', '))})` : `the ${kind} clause`;
    return owner ? `${clause} of ${owner}` : clause;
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
