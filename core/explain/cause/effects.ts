import type { Havoc, Trace } from '../../languages/inspector';
import type { Term } from '../../program/program';
import { isAggregate } from '../../program/types';
import type { Place } from '../../trace/values';
import type { Describer } from '../describe';
import type { Input } from '../input';
import { listed } from '../phrases';
import { codeAt } from '../places';
import type { Happening } from './happenings';
import type { Values } from './values';

type Parts = Pick<
  Trace,
  'execution' | 'path' | 'timeline' | 'givings' | 'heap' | 'terms' | 'spell' | 'language' | 'present'
>;

/** What a write has done. */
export interface Effect {
  /** Reads like `total = 3`. */
  text: string;
  /** The same, beside the code that has done it. */
  outcome: string;
  /** `copy` only passes a variable on to another, and `load` reads one from memory. */
  kind: 'input' | 'copy' | 'load' | 'computation';
}

/** Puts the writes of a happening into words. */
export class Effects {
  readonly #chosen: Map<number, Input>;

  /** @param inputs those that matter */
  constructor(
    private readonly parts: Parts,
    private readonly describer: Describer,
    private readonly values: Values,
    private readonly inputs: readonly Input[],
  ) {
    this.#chosen = new Map(
      inputs.flatMap((input) => [input.first, input.namedAt ?? input.first].map((step) => [step, input])),
    );
  }

  /** The last for each place. */
  of({ writes, havoc }: Happening): Effect[] {
    if (havoc) return this.#ofHavoc(havoc, writes);
    const effects = new Map<string, Effect>();
    for (const step of writes.length > 40 ? [...writes.slice(0, 20), ...writes.slice(-20)] : writes) {
      const effect = this.#of(step);
      if (effect) effects.set(effect.text.replace(/ = .*/s, ''), effect);
    }
    // What has no name is told by its line, which says nothing beside what has one.
    const named = [...effects.values()].filter(({ text }) => !text.endsWith(';'));
    return named.length > 0 ? named : [...effects.values()].map((effect) => ({ ...effect, outcome: '' }));
  }

  #of(step: number): Effect | undefined {
    const { givings, heap, path, terms, timeline } = this.parts;
    const input = this.#chosen.get(step);
    if (input?.name.endsWith('()')) {
      const text = `${input.name} returns ${this.values.show(input.value, input.step) ?? 'a value'}`;
      return { text, outcome: text, kind: 'input' };
    }
    const [written, told] = [givings.placeOf(step), this.describer.tell(step)];
    // What a block begins with is among the inputs.
    const isBirth =
      written && heap.blockOf(written.object) && path.startOf(step) === written.object.born && this.parts.spell;
    if (!told || !written || isBirth) return undefined;
    const start = typeof told === 'string' ? told : `${told.name} = `;
    const isChosen =
      !!input ||
      this.inputs.some(
        ({ first, last, step: settled, name }) =>
          first <= step && (step <= last || (step < settled && start.startsWith(`${name} = `))),
      );
    const isNaming = input?.kind === 'contract' && step > input.last;
    const kind = isNaming ? 'copy' : isChosen ? 'input' : this.#kindOf(step, written);
    if (typeof told === 'string')
      return told.startsWith('free(')
        ? { text: told, outcome: 'frees the block', kind: 'computation' }
        : { text: told, outcome: told, kind };
    const own = this.#nameOf(step, written);
    const name = (heap.blockOf(written.object) && (own ?? this.values.nameOf(written, step, 'innermost'))) || told.name;
    const pointer = told.value.kind === 'place' && terms.read(told.value, told.step);
    const block =
      pointer &&
      pointer.kind === 'pointer' &&
      pointer.object &&
      pointer.offset === 0n &&
      this.parts.spell &&
      heap.blockOf(pointer.object) &&
      pointer.object;
    const size =
      block &&
      block.born >= (timeline.visitOf(step)?.step ?? Infinity) &&
      this.values.sizeOf({ ...written, object: block });
    const shown = size ? `a block of ${size}` : this.values.show(told.value, told.step);
    if (!shown) return undefined;
    const text = `${told.verb ?? `${name} =`} ${shown}`;
    return {
      text,
      outcome: size || `${told.verb?.replace(/^.* (?=returns$)/, '') ?? `${own ?? name} =`} ${shown}`,
      kind: size ? 'computation' : kind,
    };
  }

  /** A write through a pointer goes by the words of its line, unless that is a library's. */
  #nameOf(step: number, written: Place): string | undefined {
    const { givings, spell, timeline, execution, terms } = this.parts;
    const [[{ target } = {}, other], when] = [givings.of(step, written) ?? [], givings.whenRead(step)];
    const aim = target && !other && timeline.hostOf(execution.frameAt(step)) && terms.evaluate(target, when);
    const isWhole = aim && aim.kind === 'place' && aim.offset === written.offset && aim.type.bits === written.type.bits;
    return isWhole ? spell?.(target, when, true) : undefined;
  }

  #kindOf(step: number, written: Place): Effect['kind'] {
    const { execution, givings, language, present } = this.parts;
    const [frame, { variable }] = [execution.frameAt(step), written.object];
    const isPassed = step < frame.body;
    // Only the line tells whether an argument of a rough program is computed.
    const call = isPassed && !this.parts.spell && this.parts.timeline.visitOf(step);
    if (call) return /\(.* ([-+*/%&|^]|<<|>>) /.test(codeAt(call)) ? 'computation' : 'copy';
    const isLocal =
      written.object.frame === frame && (!isAggregate(written.object.type) || written.type === written.object.type);
    if (!isLocal && !isPassed && variable !== execution.resultOf(frame.callee)) return 'computation';
    const source = givings.sourceOf(step, written);
    const [{ value } = {}] = givings.of(step, written) ?? [];
    if (!source) return isPassed && (!value || !computes(value)) ? 'copy' : 'computation';
    const from = source.place.object.variable;
    // A conversion may change the value, and a temporary has what a call or a `?:` has given.
    const [before, after] = [present(source.place, source), present(written, { step: this.parts.path.endOf(step) })];
    if (
      written.type.kind !== 'pointer' &&
      parseFloat(before.text) !== parseFloat(after.text) &&
      before.text !== after.text
    )
      return 'computation';
    if (from?.storage !== 'heap' && from && !language.variableName(from))
      return isPassed || !isLocal ? 'copy' : 'computation';
    return source.place.type === source.place.object.type && from?.storage !== 'heap' ? 'copy' : 'load';
  }

  /** All that a contract does in place of a call, or of the earlier rounds of a loop, is one effect. */
  #ofHavoc({ call }: Havoc, writes: readonly number[]): Effect[] {
    const { path } = this.parts;
    const starts = new Set(writes.map((step) => path.startOf(step)));
    const texts = this.inputs
      .filter(({ first }) => starts.has(path.startOf(first)))
      .flatMap(({ kind, source, name, value, step }) => {
        const shown = this.values.show(value, step);
        return shown ? `${kind === 'contract' && source ? 'it returns' : `${name} =`} ${shown}` : [];
      });
    const all = listed([...new Set(texts)]);
    const outcome = call ? `${call} is assumed by its contract${all && `: ${all}`}` : `in some round: ${all}`;
    return call || all ? [{ text: outcome, outcome, kind: 'computation' }] : [];
  }
}

/** A constant or an address stands in the call for all to see. */
const computes = (term: Term): boolean =>
  term.kind === 'convert'
    ? computes(term.operand)
    : term.kind === 'binary' || term.kind === 'conditional' || (term.kind === 'unary' && term.operator !== '&');
