import type { Trace } from '../../languages/inspector';
import type { Place, Value } from '../../trace/values';
import { shortened } from '../phrases';

type Parts = Pick<Trace, 'timeline' | 'navigator' | 'heap' | 'terms' | 'present' | 'localsAt' | 'globalsAt' | 'wayTo'>;

/** Shows values in few words, and heap blocks by the pointers that lead to them. */
export class Values {
  constructor(private readonly parts: Parts) {}

  /** Gives nothing for one that is not known. */
  show(given: Value, step: number): string | undefined {
    const { terms, heap, present, wayTo } = this.parts;
    const { text } = present(given, { step });
    if (text.startsWith('<')) return undefined;
    const value = wayTo && given.kind === 'place' ? terms.read(given, step) : given;
    if (!wayTo || value.kind !== 'pointer' || !value.object || !text.startsWith('→ '))
      return shortened(withoutUnknowns(text).replace(/^-?\d+ (?=[A-Za-z_]\w*$)/, ''));
    const { object, offset } = value;
    const [, label = '', fault = ''] = /^→ (.*?)(?: ".*|( \(.*\)))?$/s.exec(text) ?? [];
    if (!heap.blockOf(object)) return `&${label}${fault}`;
    const address: Place = { kind: 'place', object, offset, type: { ...object.type, bits: 0n } };
    const way = this.nameOf(address, step, 'innermost', given.kind === 'place' ? given : undefined);
    if (way) return (way.startsWith('*') ? way.slice(1) : `&${way}`) + fault;
    return `${offset === 0n ? '' : `byte ${offset / 8n} of `}a block${this.sizeOf(address) ? ` of ${this.sizeOf(address)}` : ''}${fault}`;
  }

  sizeOf({ object: { type } }: Place): string | undefined {
    return type.exact && type.bits > 0n ? `${type.bits / 8n} byte${type.bits === 8n ? '' : 's'}` : undefined;
  }

  /** What a part of a heap block is called before a step, by the call that comes first of those that can reach it. */
  nameOf(
    place: Place,
    step: number,
    first: 'innermost' | 'outermost' | 'harness',
    without?: Place,
  ): string | undefined {
    const { timeline, navigator, localsAt, globalsAt, wayTo } = this.parts;
    if (!wayTo) return undefined;
    const stop = timeline.before(step);
    const moment = timeline.momentAt(step, stop.frame);
    const stack = navigator.stack(stop, { ...stop, step, tick: moment.tick });
    if (first !== 'innermost') stack.reverse();
    for (const entry of stack.slice(0, first === 'harness' ? 1 : 10)) {
      const variables = localsAt(entry).filter(({ name }) => /^\w+$/.test(name));
      const way = wayTo(place, variables, step, without);
      if (way) return way;
    }
    return first === 'harness' ? undefined : wayTo(place, globalsAt(moment), step, without);
  }
}

/** A member that is not known says nothing. */
const withoutUnknowns = (text: string): string =>
  text.replace(/(?:[\w[\]]+ = )?<unknown[^>]*>/g, '…').replace(/…(?:, …)+/g, '…');
