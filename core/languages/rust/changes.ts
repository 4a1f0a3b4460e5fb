import type { Part } from '../../trace/language';
import type { Navigator } from '../../trace/navigator';
import type { Stop } from '../../trace/timeline';
import type { Assignment } from '../inspector';
import type { Value } from '../../trace/values';
import { Presenter, type PresenterParts } from './present';
import type { RustScopes } from './scopes';

const mostCompared = 4096n;
const deepestCompared = 8;

/**
 * What changes between two stops, in the call that the second is in. An enum or a `Vec` is written in
 * many steps and makes no sense in between, so values are compared rather than writes followed.
 */
export function* assignmentsBetween(
  parts: PresenterParts,
  navigator: Navigator,
  scopes: RustScopes,
  from: Stop,
  to: Stop,
): Generator<Assignment> {
  const [earlier, later] = [from, to].map((stop) => navigator.stack(stop).find(({ frame }) => frame === to.frame));
  const partsAt = (entry: typeof later): Part[] => [...(entry ? scopes.locals(entry) : []), ...scopes.globals()];
  const [before, comparer] = [partsAt(earlier), new Comparer(parts, from.step, to.step)];
  for (const { name, value } of partsAt(later)) {
    const old = before.find((part) => part.name === name)?.value;
    const object = value.kind === 'place' && value.object.variable ? value.object : undefined;
    const isSame = object ? old?.kind === 'place' && old.object === object : old?.kind === value.kind;
    // One that a block hid is not new when the block ends.
    const isNew = !old || !object || (scopes.lastWrite(object, to.step) ?? -1) >= from.step;
    if (old && isSame) yield* comparer.differences(name, old, value, 0);
    else if (isNew) yield* comparer.assignment(name, value);
  }
}

class Comparer {
  readonly #before: Presenter;
  readonly #after: Presenter;

  constructor(parts: PresenterParts, from: number, to: number) {
    [this.#before, this.#after] = [new Presenter(parts, { step: from }), new Presenter(parts, { step: to })];
  }

  assignment(name: string, value: Value): Assignment[] {
    const { text } = this.#after.present(value);
    return text.startsWith('<') ? [] : [{ name, text }];
  }

  differences(name: string, old: Value, value: Value, depth: number): Assignment[] {
    const [a, b] = [this.#before.through(old).form, this.#after.through(value).form];
    const within = (pairs: [string, Value, Value][]): Assignment[] =>
      pairs.flatMap(([part, ...values]) => this.differences(name + part, ...values, depth + 1));
    if (
      depth < deepestCompared &&
      a.kind === 'sequence' &&
      b.kind === 'sequence' &&
      a.count === b.count &&
      a.count <= mostCompared
    )
      return within(
        Array.from({ length: Number(a.count) }, (_, index) => [`[${index}]`, a.at(BigInt(index)), b.at(BigInt(index))]),
      );
    if (depth < deepestCompared && a.kind === 'fields' && b.kind === 'fields' && a.name === b.name && !a.isVariant)
      return within(b.fields.map((field, index) => [`.${field.name}`, a.fields[index]?.value ?? old, field.value]));
    const [was, is] = [
      this.#before.describe(old, Number(mostCompared)),
      this.#after.describe(value, Number(mostCompared)),
    ];
    return was === is ? [] : this.assignment(name, value);
  }
}
