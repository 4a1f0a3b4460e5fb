import { infix } from '../../formats/k/infix';
import type { KNode } from '../../formats/k/proof';
import type { MirFunction, Smir, Span } from '../../formats/k/smir';
import {
  argsOf,
  cellsOf,
  firstWithin,
  headOf,
  isSame,
  itemsOf,
  labelOf,
  numberIn,
  type Term,
  within,
} from '../../formats/k/terms';
import { only } from '../../model/collections';
import type { SymbolicValue } from '../../model/proof-graph';
import { Values } from './values';

export interface Frame {
  name: string;
  place?: Span;
  locals?: SymbolicValue[];
}

/** A node's configuration in the terms of the Rust program. */
export class State {
  readonly #cells: Map<string, Term | undefined>;
  readonly #head: Term | undefined;

  /** @param isRoot whether it is the state before the first function is called */
  constructor(
    configuration: Term,
    private readonly smir: Smir,
    private readonly isRoot: boolean,
  ) {
    this.#cells = cellsOf(configuration);
    this.#head = headOf(this.#cells.get('k'));
  }

  /** What the graph shows of it. A failure in a library is placed at the user's call. */
  describe(isOwn: (place: Span) => boolean): Omit<KNode, 'id' | 'marks'> {
    const frames = this.frames(false);
    const [innermost] = frames;
    const frame = innermost?.place && isOwn(innermost.place) ? innermost : this.#inLibrary(frames, isOwn);
    const message = this.#isEntering && this.smir.message(numberIn(firstWithin(argsOf(this.#head)[1], 'allocId')));
    return {
      term: this.#head && infix(this.#head, 200),
      function: (frame ?? innermost)?.name,
      place: frame?.place,
      message: message || undefined,
    };
  }

  frames(withLocals = true): Frame[] {
    const cell = (name: string): Term | undefined => this.#cells.get(name);
    const saved = (itemsOf(cell('stack')) ?? []).map(argsOf);
    const stack = [cell('locals'), ...saved.map((parts) => parts[4])].map(itemsOf);
    const [values, started] = [new Values(this.smir, stack), firstWithin(this.#head, 'ty')];
    const frameOf = (
      type: Term | undefined,
      index: number,
      span: (own: MirFunction) => number | undefined,
    ): Frame[] => {
      const own = this.smir.function(numberIn(type));
      if (!own) return [];
      const locals = withLocals
        ? this.#locals(own, stack[index], (name, entry) => values.local(name, entry, index))
        : undefined;
      return [{ name: own.name, place: this.smir.span(span(own)), locals }];
    };
    if (this.isRoot) return frameOf(started, 0, ({ span }) => span);

    // Each saved frame has the locals of one function, and says who called that and where it returns to.
    const links = [[cell('caller'), cell('target')], ...saved.map((parts) => [parts[0], parts[2]])].slice(
      0,
      Math.max(0, saved.length - 1),
    );
    const callers = links.flatMap(([type, target], index) =>
      frameOf(type, index + 1, ({ calls }) => {
        if (index === 0 && this.#isEntering) return numberIn(argsOf(this.#head)[2]);
        const block = numberIn(firstWithin(target, 'basicBlockIdx'));
        return only(calls.filter((call) => call.target === block).map(({ span }) => span));
      }),
    );
    // A function that is being entered is current already, but has no locals yet.
    return [...(this.#isEntering ? [] : frameOf(cell('currentFunc'), 0, () => this.#span())), ...callers];
  }

  get #isEntering(): boolean {
    return labelOf(this.#head) === '#setUpCalleeData';
  }

  #inLibrary(frames: Frame[], isOwn: (place: Span) => boolean): Frame | undefined {
    const place =
      frames[0]?.place ?? this.smir.span(this.smir.function(numberIn(this.#cells.get('currentFunc')))?.span);
    return place && !isOwn(place) ? frames.find((frame) => frame.place && isOwn(frame.place)) : undefined;
  }

  /** A check and a branch have no span of their own, but the terminator that they come from has. */
  #span(): number | undefined {
    const spanIn = (term: Term | undefined): number | undefined =>
      numberIn(argsOf(term).find((arg) => labelOf(arg) === 'span'));
    const isTelling = (term: Term): boolean => /^(AssertMessage::|switchTargets$)/.test(labelOf(term));
    const telling = !labelOf(this.#head).startsWith('#exec') && [...within(this.#head)].find(isTelling);
    const terminators = [...within(this.#cells.get('currentBody'))].filter((term) => labelOf(term) === 'terminator');
    const origins = telling ? terminators.filter((one) => [...within(one)].some((term) => isSame(term, telling))) : [];
    if (origins.length > 0) return only(origins.map(spanIn));
    // What follows the head is of the next statement, which may be on another line.
    const [first, second] = this.#cells.get('k')?.node === 'KSequence' ? argsOf(this.#cells.get('k')) : [this.#head];
    const head = labelOf(first) === '#execStmts' && argsOf(argsOf(first)[0]).length === 0 ? second : first;
    const own = [...within(head, (term) => labelOf(term) !== 'MonoItemKind::MonoItemFn')];
    return own.map(spanIn).find((span) => span !== undefined);
  }

  /** Locals are told apart by position alone, so they get names only if their types are those of the function's. */
  #locals(
    own: MirFunction,
    entries: Term[] | undefined,
    show: (name: string, entry: Term) => SymbolicValue,
  ): SymbolicValue[] | undefined {
    const typeOf = (entry: Term | undefined): number | undefined =>
      numberIn(argsOf(entry).find((arg) => labelOf(arg) === 'ty'));
    const variables = own.variables.filter(({ isArgument }) => isArgument || !this.isRoot);
    const fits = this.isRoot
      ? variables.every(({ local }) => typeOf(entries?.[local]) === own.locals?.[local])
      : entries?.length === own.locals?.length &&
        entries?.every((entry, index) => typeOf(entry) === own.locals?.[index]);
    if (!entries || !fits) return undefined;
    const set = variables.filter(({ local }) => labelOf(entries[local]) !== 'newLocal');
    return set.map(({ name, local }) => {
      const hasNamesake = set.some((other) => other.name === name && other.local !== local);
      return show(hasNamesake ? `${name} (_${local})` : name, entries[local] ?? {});
    });
  }
}
