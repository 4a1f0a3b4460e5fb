import { onIntegers } from '../../trace/arithmetic';
import { ExpressionError } from '../../model/expression';
import type { DataModel } from '../../program/data-model';
import { arrayType, integerType } from '../../program/types';
import { type Integer, unknown, type Value } from '../../trace/values';
import { checked, clamp, integerNamed, type Scalar, truth, wrap } from './arithmetic';
import type { Form } from './forms';
import type { Typing } from './typing';
import { standard } from './type-syntax';

interface Parts {
  model: DataModel;
  typing: Typing;
}

const operators: Record<string, string | undefined> = { add: '+', sub: '-', mul: '*' };

/**
 * The standard library's methods whose results can be read off a value.
 * @param form of `receiver`, which has been dereferenced
 */
export function callMethod(parts: Parts, name: string, receiver: Value, form: Form, args: Scalar[]): Value {
  const result =
    form.kind === 'integer'
      ? onInteger(name, form, args[0])
      : form.kind === 'fields'
        ? onVariant(name, form)
        : onSequence(parts, name, receiver, form);
  if (result) return result;
  if (form.kind === 'float' && name === 'is_nan') return truth(Number.isNaN(form.value));
  if (form.kind === 'raw' && name === 'is_null') return truth(!form.pointer.object && form.pointer.offset === 0n);
  if (/^(clone|as_ref|as_str|as_slice)$/.test(name)) return receiver;
  throw new ExpressionError(`${name} cannot be called, as a trace is a recording.`);
}

function onInteger(name: string, self: Integer, other: Scalar | undefined): Value | undefined {
  const { type, value } = self;
  if (name === 'abs') return checked(value < 0n ? -value : value, type);
  if (other?.kind !== 'integer') return undefined;
  if (name === 'min' || name === 'max')
    return { ...self, value: value < other.value === (name === 'min') ? value : other.value };
  const [, manner, operation = ''] = /^(wrapping|saturating)_(\w+)$/.exec(name) ?? [];
  const exact = onIntegers[operators[operation] ?? '']?.(value, other.value);
  return exact === undefined ? undefined : { ...self, value: (manner === 'wrapping' ? wrap : clamp)(exact, type) };
}

function onVariant(name: string, form: Form & { kind: 'fields' }): Value | undefined {
  if (!/^(Some|None|Ok|Err)$/.test(form.name)) return undefined;
  if (/^is_(some|none|ok|err)$/.test(name)) return truth(name === `is_${form.name.toLowerCase()}`);
  if (name !== 'unwrap' && name !== 'unwrap_err') return undefined;
  const holds = name === 'unwrap' ? /^(Some|Ok)$/.test(form.name) : form.name === 'Err';
  return (holds && form.fields[0]?.value) || unknown(`${name} would panic on ${form.name}`);
}

function onSequence({ model, typing }: Parts, name: string, receiver: Value, form: Form): Value | undefined {
  const length = form.kind === 'string' ? form.length : form.kind === 'sequence' ? form.count : undefined;
  const usize = integerNamed('usize', model.pointerBits);
  if (length === undefined || !usize) return undefined;
  if (name === 'len') return { kind: 'integer', type: usize, value: length };
  if (name === 'is_empty') return truth(length === 0n);
  if (name !== 'as_bytes' || receiver.kind !== 'place') return undefined;
  const type = arrayType(integerType('u8', 8n, false), length);
  return typing.typed({ ...receiver, type }, { kind: 'slice', element: standard('u8') });
}
