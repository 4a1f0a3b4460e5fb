import type { Trace } from '../languages/inspector';
import type { Frame } from '../model/calls';
import { countBelow } from '../model/collections';
import { isNote } from '../program/names';
import type { ProgramSymbol, Term, TermOf } from '../program/program';
import { addressOf, isPlace, operandsOf, quotedName, rootOf } from '../program/terms';
import { isAggregate } from '../program/types';
import { pointeesOf } from '../trace/memory/pointees';
import type { When } from '../trace/terms';
import { type MemoryObject, type Place, wholeOf } from '../trace/values';

/** A read of memory. */
export interface Read extends When {
  place: Place;
  term?: Term;
}

/** What a write, a decision or the failure depends on. */
export class Needs {
  readonly reads: Read[] = [];
  /** Writes that count though nothing reads them, such as the passing of a block to `free`. */
  readonly steps: number[] = [];
  /** Why more is kept than may be needed. */
  doubt?: string;
  /** Whether nothing is known, so that all earlier steps count. */
  isEverything = false;
  /** Whether it is a write that only repeats what was there. */
  isEcho = false;

  /**
   * @param isWhole whether an operand counts even where another has settled the outcome
   * @param takes is offered each read of a scalar variable, which is not listed if it takes it
   */
  constructor(
    readonly isWhole = false,
    public takes?: (symbol: ProgramSymbol, when: When) => boolean,
  ) {}
}

type Parts = Pick<Trace, 'execution' | 'path' | 'timeline' | 'terms' | 'memory' | 'heap'> & {
  wording: Pick<Trace['wording'], 'choiceIn'>;
};

/** Finds the places that a term reads, on the values that the trace has at that point. */
export class Reader {
  constructor(private readonly parts: Parts) {}

  add(term: Term, when: When, needs: Needs): void {
    if (term.kind === 'constant') return;
    if (term.kind === 'symbol' && term.type && !isAggregate(term.type) && needs.takes?.(term.symbol, when)) return;
    if (term.kind === 'convert') return this.add(term.operand, when, needs);
    if (term.kind === 'binary' && term.operator !== '&&' && term.operator !== '||') {
      this.add(term.left, when, needs);
      return this.add(term.right, when, needs);
    }
    if (isPlace(term)) return this.#addPlace(term, when, needs);
    if (term.kind === 'unary' && term.operator === '&') return this.addWayTo(term.operand, when, needs);
    if (term.kind === 'result') return this.#addResult(term, when, needs);
    const first = needs.reads.length;
    // These go on from the pointers that are listed.
    if (term.kind === 'primitive' && (term.name === 'behind' || term.name === 'valid')) needs.takes = undefined;
    for (const operand of (!needs.isWhole && this.#deciding(term, when)) || operandsOf(term))
      this.add(operand, when, needs);
    if (term.kind !== 'primitive') return;
    // A quantifier reads at every index, whichever one the trace gives its variable.
    if (term.name === 'forall' || term.name === 'exists')
      for (const read of needs.reads.slice(first).filter(({ term: own }) => own?.kind !== 'symbol'))
        needs.reads.push({ ...when, place: wholeOf(read.place.object) });
    if (term.name === 'behind') this.#addBehind(term, needs.reads.slice(first), when, needs);
    if (term.name === 'made') this.#addMade(this.parts.path.frameAt(when.tick), when, needs);
    if (term.name !== 'valid') return;
    for (const { place } of needs.reads.slice(first)) {
      const pointer = place.type.kind === 'pointer' ? this.parts.memory.read(place, when.step) : undefined;
      if (pointer?.kind === 'pointer' && pointer.object) this.#addRelease(pointer.object, when, needs);
    }
  }

  /** Adds the pointers and indexes that lead to a place. */
  addWayTo(place: Term, when: When, needs: Needs): void {
    const { terms, path } = this.parts;
    // Rust follows a reference without a sign.
    if (place.kind === 'quoted' && path.instructionAt(when.tick).isCoarse) {
      const [root, own] = [terms.evaluate(quotedName(place.access.names[0] ?? ''), when), terms.evaluate(place, when)];
      if (root.kind === 'place' && own.kind === 'place' && root.object !== own.object)
        needs.reads.push({ ...when, place: root });
    }
    const operands = operandsOf(place);
    const first = operands[0];
    if (!first) return;
    const isPart =
      place.kind === 'field' || place.kind === 'index' || place.kind === 'view' || place.kind === 'convert';
    if (isPart && (isPlace(first) || first.kind === 'convert')) this.addWayTo(first, when, needs);
    else this.add(first, when, needs);
    for (const operand of place.kind === 'span' && place.like ? [addressOf(place.like)] : operands.slice(1))
      this.add(operand, when, needs);
  }

  /** The operands that have settled a conditional, a conjunction or a disjunction. */
  #deciding(term: Term, when: When): Term[] | undefined {
    const { terms } = this.parts;
    if (term.kind === 'conditional') {
      const holds = terms.holds(term.condition, when);
      return holds === undefined ? undefined : [term.condition, holds ? term.then : term.otherwise];
    }
    if (term.kind === 'primitive' && term.name.startsWith('prophecy_')) {
      // CBMC notes one object that has died and one that was freed. They matter only if they are the one that is asked about.
      const objectOf = (operand: Term | undefined): unknown => {
        const value = operand && terms.load(operand, when);
        return value?.kind === 'pointer' && value.object;
      };
      const asked = objectOf(term.operands[0]);
      return term.operands.filter((operand) => !isNote(rootOf(operand)) || (asked && objectOf(operand) === asked));
    }
    if (term.kind !== 'binary' || (term.operator !== '&&' && term.operator !== '||')) return undefined;
    const settling = [term.left, term.right].find((operand) => terms.holds(operand, when) === (term.operator === '||'));
    return settling && [settling];
  }

  #addPlace(term: Term, when: When, needs: Needs): void {
    const { terms } = this.parts;
    const first = needs.reads.length;
    const place = terms.evaluate(term, when);
    if (place.kind !== 'place') needs.takes = undefined;
    if (term.kind !== 'symbol') this.addWayTo(term, when, needs);
    if (place.kind === 'place') {
      const isCoarse = term.kind === 'quoted' && this.parts.path.instructionAt(when.tick).isCoarse;
      // In C, an array stands for its address.
      if (term.kind === 'quoted' && place.type.kind === 'array' && !isCoarse) return;
      needs.reads.push({ place, term, tick: when.tick, step: when.step });
      if (term.kind === 'quoted' && term.access.route !== 'direct') this.#addRelease(place.object, when, needs);
    } else if (term.kind === 'quoted') {
      const wholes = term.access.names
        .map((name) => terms.evaluate(quotedName(name), when))
        .filter((whole) => whole.kind === 'place');
      const reads = wholes.map((whole) => ({ ...when, place: whole }));
      needs.reads.push(...reads);
      if (term.access.route !== 'direct' || wholes.length > 1) this.#addPointees(reads, when, needs);
    } else if (term.kind !== 'symbol') {
      const symbol = rootOf(term);
      if (symbol) this.#addPlace({ kind: 'symbol', symbol }, when, needs);
      else this.#addPointees(needs.reads.slice(first), when, needs);
    }
  }

  /** Adds all that some reads lead to, and the places whose addresses are given. */
  #addBehind(term: Term, reads: Read[], when: When, needs: Needs): void {
    const given: Read[] = [];
    const open = [term];
    for (const one of open) {
      const inner = one.kind === 'unary' && one.operator === '&' ? one.operand : one.kind === 'quoted' && one;
      const place = inner && this.parts.terms.evaluate(inner, when);
      const isAddress = place && place.kind === 'place' && (inner !== one || place.type.kind === 'array');
      if (isAddress) given.push({ ...when, place: inner.kind === 'quoted' ? place : wholeOf(place.object) });
      else open.push(...operandsOf(one));
    }
    needs.reads.push(...given);
    this.#addPointees([...reads, ...given], when, needs);
  }

  #addPointees(reads: Read[], when: When, needs: Needs): void {
    for (const object of new Set(reads.flatMap(({ place }) => [...pointeesOf(this.parts.memory, place, when.step)]))) {
      needs.reads.push({ ...when, place: wholeOf(object) });
      this.#addRelease(object, when, needs);
    }
  }

  /** Whether an access is allowed depends on whether its block was released. */
  #addRelease(object: MemoryObject, { step }: When, needs: Needs): void {
    const release = this.parts.heap.releaseOf(object, step);
    if (release) needs.steps.push(release.start + 1);
  }

  #addResult({ call }: TermOf<'result'>, when: When, needs: Needs): void {
    for (const frame of this.parts.terms.framesOf(call, when)) this.addResultOf(frame, when, needs);
  }

  /** A library makes choices, and calls closures, that a line does not name. */
  #addMade(caller: Frame, when: When, needs: Needs): void {
    const { execution, path, timeline, wording } = this.parts;
    for (const frame of execution.calls.madeBy(
      caller,
      Math.max(path.stepAt(when.tick), caller.body),
      Math.min(when.step, caller.end),
    )) {
      if (!timeline.hostOf(frame) && !wording.choiceIn?.(frame)) this.#addMade(frame, when, needs);
      else if (frame.end < when.step) this.addResultOf(frame, when, needs);
    }
  }

  addResultOf(frame: Frame, { tick }: When, needs: Needs): void {
    const { execution } = this.parts;
    const { writes = [] } = execution.resultOf(frame.callee) ?? {};
    const count = needs.steps.length;
    for (let at = countBelow(writes, frame.end) - 1; at >= 0 && execution.frameAt(writes[at] ?? 0) === frame; at--)
      needs.steps.push(writes[at] ?? 0);
    // What gives no result of its own may be a choice as a whole.
    if (needs.steps.length === count && tick >= 0) needs.steps.push(frame.end);
  }
}
