import { array, number } from '../../formats/json/fields';
import { infix } from '../../formats/k/infix';
import type { Smir } from '../../formats/k/smir';
import { argsOf, itemsOf, labelOf, numberIn, type Term, tokenOf } from '../../formats/k/terms';
import type { SymbolicValue } from '../../model/proof-graph';

type Shown = Pick<SymbolicValue, 'text' | 'parts'>;

const deepest = 8;
const longestText = 120;

/** Reads KMIR's values as Rust would print them, with terms where they are symbolic. */
export class Values {
  /** @param stack the locals of each frame, the innermost first */
  constructor(
    private readonly smir: Smir,
    private readonly stack: readonly (Term[] | undefined)[],
  ) {}

  /** Takes an entry of a frame's locals. */
  local(name: string, entry: Term | undefined, frame: number, depth = 0): SymbolicValue {
    const [value, type] = labelOf(entry) === 'typedValue' ? argsOf(entry) : [undefined, argsOf(entry)[0]];
    const typeName = this.smir.typeName(numberIn(type));
    const shown = value ? this.#value(value, numberIn(type), frame, depth) : { text: '<not yet initialised>' };
    return { name, type: typeName === '_' ? undefined : typeName, ...shown };
  }

  #value(term: Term, type: number | undefined, frame: number, depth: number): Shown {
    const [first = {}, second] = argsOf(term);
    const label = labelOf(term).replace(/^Value::/, '');
    if (depth > deepest) return { text: '…' };
    if (/^(Integer|BoolVal|StringVal|Float)$/.test(label)) return { text: infix(first) };
    if (label === 'Moved') return { text: '<moved>' };
    if (label === 'thunk') return { text: `<unknown: KMIR has not evaluated ${infix(first, 60)}>` };
    if (label === 'Reference' || label === 'PtrLocal') return this.#reference(term, frame, depth);
    if (label === 'AllocRef') return { text: '→ a constant' };
    const items = label === 'Aggregate' ? itemsOf(second) : label === 'Range' ? itemsOf(first) : undefined;
    const variant = label === 'Aggregate' ? numberIn(first) : 0;
    if (!items || variant === undefined) return { text: infix(label === 'Range' ? first : term, longestText) };

    const [kind, fields] = this.smir.type(type);
    const own = array(kind === 'EnumType' ? array(fields.fields)[variant] : (fields.fields ?? fields.types));
    const parts = items.map((item, index) => ({
      name: label === 'Range' ? `[${index}]` : String(index),
      ...this.#value(item, number(label === 'Range' ? fields.elem_type : own[index]), frame, depth + 1),
    }));
    const all = parts.map(({ text }) => text).join(', ');
    const inner = all.length > longestText ? `${all.slice(0, longestText)}…` : all;
    // The saved program has no names of fields and variants.
    const name = /^(Struct|Enum)Type$/.test(kind) ? this.smir.typeName(type) : '';
    const head = kind === 'EnumType' || variant > 0 ? `${name}::<variant ${variant}>`.replace(/^::/, '_::') : name;
    const text =
      label === 'Range'
        ? `[${inner}]`
        : head && parts.length === 0
          ? head
          : `${head}(${inner}${!head && parts.length === 1 ? ',' : ''})`;
    return { text, parts: parts.length > 0 ? parts : undefined };
  }

  /** One to all of a local shows that local's value. Its first argument counts the frames from its own. */
  #reference(term: Term, frame: number, depth: number): Shown {
    const [distance, place, , metadata] = argsOf(term);
    const [local, projection] = argsOf(place);
    const isAtStart = tokenOf(argsOf(metadata)[1]) === '0';
    const owner = frame + Number(tokenOf(distance));
    const entry = this.stack[owner]?.[numberIn(local) ?? -1];
    if (!entry) return { text: infix(term, longestText) };
    if (labelOf(projection) !== 'ProjectionElems::empty' || !isAtStart) return { text: '→ a part of a local' };
    const { text, parts } = this.local('', entry, owner, depth + 1);
    return { text: `→ ${text}`, parts };
  }
}
