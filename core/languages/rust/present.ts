import { isUtf8 } from 'node:buffer';
import type { Part, Presentation, View } from '../../trace/language';
import type { Heap } from '../../trace/memory/heap';
import { integerType } from '../../program/types';
import { type Integer, partOf, unknown, type Value } from '../../trace/values';
import { formatFloat, quoted } from './debug-format';
import { type Form, type FormParts, Forms } from './forms';
import type { RustScopes } from './scopes';
import { rust } from './language';
import { spell, standardName } from './type-syntax';

export interface PresenterParts extends FormParts {
  heap: Heap;
  scopes: Pick<RustScopes, 'hasLeftScope'>;
}

/** A longer text is shortened. */
const longestText = 120;
/** The protocol counts in 32 bits. */
const mostElements = 2n ** 31n - 1n;
const deepestIndirection = 64;
const byte = integerType('u8', 8n, false);

/** Shows values as `{:?}` prints them. */
export class Presenter {
  readonly #forms: Forms;
  /** Whether all that has been described so far was known. */
  isCertain = true;

  constructor(
    private readonly parts: PresenterParts,
    private readonly view: View,
  ) {
    this.#forms = new Forms(parts, view.step);
  }

  present(value: Value): Presentation {
    const { form } = this.through(value);
    const text = form.kind === 'unknown' ? `<unknown: ${form.reason}>` : this.describe(value, longestText);
    const own = this.#forms.formOf(value);
    const isScalar = own.kind === 'integer' || own.kind === 'float';
    const type =
      !isScalar && value.kind === 'place'
        ? spell(this.parts.typing.typeOf(value))
        : (isScalar ? own : value).type?.name;
    return { text, type: type === '_' ? undefined : type || undefined, ...this.#partsOf(form) };
  }

  /** What a value reads as: what is behind its references, boxes and wrappers. */
  through(value: Value): { value: Value; form: Exclude<Form, { kind: 'indirect' }> } {
    for (let [target, depth] = [value, 0]; depth < deepestIndirection; depth++) {
      const form = this.#forms.formOf(target);
      if (form.kind !== 'indirect') return { value: target, form };
      target = form.target;
    }
    return { value, form: unknown('it refers to itself') };
  }

  /** Goes on until the text is longer than `room`, and ends with `…` if more would follow. */
  describe(given: Value, room: number): string {
    const { value, form } = this.through(given);
    switch (form.kind) {
      case 'unknown':
        this.isCertain = false;
        return '<unknown>';
      case 'integer':
        return this.#integer(form);
      case 'float':
        return formatFloat(form);
      case 'text':
        return form.text;
      case 'string':
        return this.#string(form, room);
      case 'raw':
        return this.#raw(form);
      case 'sequence':
        return this.#list(
          '[',
          ']',
          Number(form.count),
          (index, left) => this.describe(form.at(BigInt(index)), left),
          room,
        );
      case 'fields': {
        const isStandard = value.kind === 'place' && standardName(this.parts.typing.typeOf(value));
        return isStandard && form.name.startsWith('Range') ? this.#range(form, room) : this.#fields(form, room);
      }
    }
  }

  #partsOf(form: Form): Pick<Presentation, 'members' | 'elements'> {
    if (form.kind === 'sequence') {
      const at = (index: number, path: string): Part => ({
        name: `[${index}]`,
        value: form.at(BigInt(index)),
        path: `${operand(path)}[${index}]`,
      });
      return { elements: { count: Number(form.count < mostElements ? form.count : mostElements), at } };
    }
    if (form.kind === 'raw' && form.pointer.object)
      return { members: (path) => [{ name: '*', value: form.target, path: `*${operand(path)}` }] };
    if (form.kind !== 'fields' || form.fields.length === 0) return {};
    return {
      members: (path) => form.fields.map(({ name, value }) => ({ name, value, path: `${operand(path)}.${name}` })),
    };
  }

  #integer({ type, value }: Integer): string {
    if (type.name === 'bool') return String(value !== 0n);
    const isScalarValue = value < 0xd800n || value > 0xdfffn;
    if (type.name === 'char') return isScalarValue ? quoted(String.fromCodePoint(Number(value)), "'") : '<unknown>';
    return this.view.hex ? `0x${BigInt.asUintN(Number(type.bits), value).toString(16)}` : String(value);
  }

  #string({ bytes, length }: Form & { kind: 'string' }, room: number): string {
    const read: number[] = [];
    // A character has up to four bytes.
    for (let index = 0n; index < length && index < 4 * Math.max(room, 1); index++) {
      const value = this.parts.memory.load(partOf(bytes, byte, index * 8n), this.view.step);
      if (value.kind !== 'integer') return this.#describeUnknown(value.kind === 'unknown' ? value.reason : '', room);
      read.push(Number(value.value));
    }
    const isWhole = read.length === Number(length);
    if (isWhole && !isUtf8(Buffer.from(read))) return this.#describeUnknown(`[${read.join(', ')}] is not UTF-8`, room);
    const characters = [...Buffer.from(read).toString()];
    const text = quoted(characters.join(''), '"');
    if (isWhole && [...text].length <= room) return text;
    return `${quoted(characters.slice(0, Math.max(0, room - 3)).join(''), '"')}…`;
  }

  #describeUnknown(reason: string, room: number): string {
    this.isCertain = false;
    return room === longestText && reason ? `<unknown: ${reason}>` : '<unknown>';
  }

  /** A trace has no addresses, so a raw pointer is shown by what it points to. */
  #raw({ pointer }: Form & { kind: 'raw' }): string {
    const { object, offset } = pointer;
    if (!object) return `0x${(offset / 8n).toString(16)}`;
    const { memory, scopes } = this.parts;
    const { step } = this.view;
    const fault =
      memory.faultOf({ kind: 'place', object, offset, type: byte }, step) ??
      (scopes.hasLeftScope(object, step) && 'dangling');
    const name =
      object.variable && !rust.variableName(object.variable) && !this.parts.heap.blockOf(object)
        ? 'a temporary'
        : this.parts.heap.nameOf(object);
    return `→ ${name}${offset === 0n ? '' : ` + ${offset / 8n} ${offset === 8n ? 'byte' : 'bytes'}`}${fault ? ` (${fault})` : ''}`;
  }

  #fields({ name, style, fields }: Form & { kind: 'fields' }, room: number): string {
    if (fields.length === 0) return name || '()';
    const isTuple = style === 'tuple';
    const item = (index: number, left: number): string => {
      const { name: field = '', value = unknown('') } = fields[index] ?? {};
      return isTuple ? this.describe(value, left) : `${field}: ${this.describe(value, left - field.length - 2)}`;
    };
    const closing = !isTuple ? ' }' : !name && fields.length === 1 ? ',)' : ')';
    return this.#list(isTuple ? `${name}(` : `${name} { `, closing, fields.length, item, room);
  }

  #range({ name, fields }: Form & { kind: 'fields' }, room: number): string {
    const [start, end, exhausted] = ['start', 'end', 'exhausted'].map((wanted) => {
      const field = fields.find((one) => one.name === wanted);
      return field ? this.describe(field.value, room) : '';
    });
    return `${start}..${name.endsWith('Inclusive') ? '=' : ''}${end}${exhausted === 'true' ? ' (exhausted)' : ''}`;
  }

  #list(
    opening: string,
    closing: string,
    count: number,
    item: (index: number, room: number) => string,
    room: number,
  ): string {
    let text = opening;
    for (let index = 0; index < count; index++) {
      const separator = index > 0 ? ', ' : '';
      const left = room - [...text].length - separator.length;
      const next = left > 0 ? item(index, left) : '…';
      const isLast = next === '…' || next.includes('…');
      if (!isLast && [...next].length > left) return `${text}${separator}…${closing}`;
      text += separator + next;
      if (isLast && [...text].length >= room - 3)
        return `${text}${index < count - 1 && next !== '…' ? ', …' : ''}${closing}`;
    }
    return text + closing;
  }
}

/** The path in a form that `.` or `[]` can follow. */
const operand = (path: string): string => (/^(?:[\p{L}\p{N}_$:@#.]|\[[^[\]]*\])+$/u.test(path) ? path : `(${path})`);
