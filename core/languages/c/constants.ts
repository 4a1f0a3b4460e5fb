import { parseExpression } from '../../formats/notation/expressions';
import type { DataModel } from '../../program/data-model';
import type { Folding } from '../../program/rough/definitions';
import { opaqueType } from '../../program/types';
import { wrap } from '../../trace/arithmetic';
import { attempt, Evaluator, type Store } from '../../trace/evaluator';
import { unknown, type Value } from '../../trace/values';

/** An enumerator has the first of these types that holds it. */
export function enumeratorOf(value: bigint | undefined, model: DataModel): Value | undefined {
  const type = ['', 'u', 'll', 'ull']
    .map((suffix) => model.withSuffix(suffix))
    .find((fit) => wrap(value ?? 0n, fit) === value);
  return type && value !== undefined ? { kind: 'integer', type, value } : undefined;
}

/** `INT_MAX` and its kin, for when the preprocessor's output is not at hand. */
export function limitNamed(name: string, model: DataModel): Value | undefined {
  const [, unsigned, stem = '', end] = /^(U?)(INT\d*|LONG|LLONG|SHRT|SIZE)_(MIN|MAX)$/.exec(name) ?? [];
  const names: Record<string, string | undefined> = { INT: 'int', LONG: 'long', LLONG: 'long long', SHRT: 'short' };
  const type = model.builtIn(
    names[stem] ? (unsigned ? 'unsigned ' : '') + names[stem] : `${unsigned ?? ''}${stem}_t`.toLowerCase(),
  );
  if (type?.kind !== 'integer' || (end === 'MIN' && !type.signed)) return undefined;
  const span = 1n << (type.signed ? type.bits - 1n : type.bits);
  return { kind: 'integer', type, value: end === 'MIN' ? -span : span - 1n };
}

export type TypeStore = Pick<Store, 'model' | 'resolve'> & { isType(name: string): boolean };

/** Evaluates text that names no variable. */
export function constantOf(
  text: string,
  store: TypeStore,
  enumerator: (name: string) => bigint | undefined,
): Value | undefined {
  const { model } = store;
  const nothing = (): Value => unknown('it is not a constant');
  const literal: Store['literal'] = () => {
    const type = opaqueType('');
    return { kind: 'place', type, object: { type, born: 0 }, offset: 0n };
  };
  const lookUp = (name: string): Value | undefined => enumeratorOf(enumerator(name), model) ?? limitNamed(name, model);
  const evaluator = new Evaluator({ ...store, load: nothing, fromAddress: nothing, literal }, 0, { lookUp });
  const value = attempt(() =>
    evaluator.load(parseExpression(text.replace(/\/\*[^]*?\*\//g, ' '), (name) => store.isType(name))),
  );
  return value?.kind === 'unknown' ? undefined : value;
}

export const foldingBy =
  (store: () => TypeStore, expand: (text: string) => string): Folding =>
  (text, enumerator) => {
    const value = attempt(() => constantOf(expand(text), store(), enumerator));
    return value?.kind === 'integer' ? value.value : undefined;
  };
