import { formatFloat } from '../../trace/floats';
import type { Part, Presentation, View } from '../../trace/language';
import { type Integer, type MemoryObject, partOf, type Value, wholeOf } from '../../trace/values';
import type { References } from './references';
import { type Shape, textField } from './shapes';
import { int } from './types';

const previewLength = 100;
/** The editor pages longer arrays, and then asks for nothing but their elements. */
const longestListed = 100;

/** Shows values as Java's debuggers do: `Acc {balance = 3}`, `int[2] {0, 7}`, `"bob"`, `null`. */
export class Presenter {
  constructor(
    private readonly references: References,
    private readonly view: View,
  ) {}

  present(value: Value): Presentation {
    const shown = { text: this.#describe(value, previewLength, []), type: value.type?.name };
    const object = this.references.objectOf(value, this.view.step);
    const shape = object && this.references.shapeOf(object);
    if (!object || !shape) return shown;
    if (shape.type.kind !== 'array') {
      const hasFields = this.#fieldsOf(object, shape, '').length > 0;
      return { ...shown, members: hasFields ? (path) => this.#fieldsOf(object, shape, path) : undefined };
    }
    const { length = 0n } = shape.type;
    const at = (index: number, path: string): Part => this.#elementOf(object, index, path);
    if (length > longestListed) return { ...shown, elements: { count: Number(length), at } };
    const members = (path: string): Part[] => [
      { name: 'length', path: `${path}.length`, value: { kind: 'integer', type: int, value: length } },
      ...Array.from({ length: Number(length) }, (_, index) => at(index, path)),
    ];
    return { ...shown, members };
  }

  #fieldsOf(object: MemoryObject, { fields, classes, title }: Shape, path: string): Part[] {
    const shown = fields.filter(({ name }) => name !== textField && !name.startsWith('cprover') && title !== 'lambda');
    return shown.map(({ name, sourceName, depth, type, offset }) => {
      const owner = classes[depth]?.replace(/.*\./, '');
      const value = partOf(wholeOf(object), type, offset);
      if (name !== sourceName)
        return { name: `${owner}.${sourceName}`, value, path: `((${owner}) ${path}).${sourceName}` };
      const hides = shown.some((other) => other.sourceName === name && other.name !== name);
      return { name: name.replace(/^val\$/, ''), value, path: `${hides ? `((${owner}) ${path})` : path}.${name}` };
    });
  }

  #elementOf(object: MemoryObject, index: number, path: string): Part {
    const element = object.type.kind === 'array' ? object.type.element : object.type;
    const value = partOf(wholeOf(object), element, BigInt(index) * element.bits);
    return { name: `[${index}]`, path: `${path}[${index}]`, value };
  }

  /** @param around the objects that are being described, which a cycle comes back to */
  #describe(given: Value, room: number, around: MemoryObject[]): string {
    const value = this.references.load(given, this.view.step);
    if (value.kind === 'integer') return this.#integer(value);
    if (value.kind === 'float') return formatFloat(value).replace('inf', 'Infinity');
    if (value.kind === 'pointer' || value.kind === 'place')
      return value.object ? this.#object(value.object, room, around) : 'null';
    return value.kind === 'unknown' && around.length === 0 ? `<unknown: ${value.reason}>` : '<unknown>';
  }

  #integer({ type, value }: Integer): string {
    if (type.style === 'bool') return String(value !== 0n);
    const number = this.view.hex ? `0x${BigInt.asUintN(Number(type.bits), value).toString(16)}` : String(value);
    return type.style === 'char' ? `${number} '${escaped(String.fromCharCode(Number(value)), "'")}'` : number;
  }

  #object(object: MemoryObject, room: number, around: MemoryObject[]): string {
    const { references } = this;
    const shape = references.shapeOf(object);
    if (object.literal?.kind === 'list') return quoted(references.charactersOf(object), room);
    if (!shape) return '<unknown>';
    const { title, type, constant, fields, isPlatform } = shape;
    if (constant) return constant;
    if (fields.some(({ name }) => name === textField)) {
      const text = quoted(references.textOf(wholeOf(object), this.view.step), room);
      return title === 'String' ? text : `${title} ${text}`;
    }
    const count = type.kind === 'array' ? Number(type.length) : undefined;
    const parts =
      count === undefined
        ? this.#fieldsOf(object, shape, '')
        : Array.from({ length: Math.min(count, room) }, (_, index) => this.#elementOf(object, index, ''));
    if (count === undefined && parts.length === 0)
      return isPlatform && !/^(Object|Class)$|(Exception|Error)$/.test(title)
        ? `<unknown: ${title} has no model>`
        : title;

    const head = count === undefined ? title : title.replace('[]', `[${count}]`);
    const texts: string[] = [];
    let left = around.includes(object) ? 0 : room - head.length;
    for (const { name, value } of parts) {
      if (left < 4) break;
      const text = this.#describe(value, Math.min(left, previewLength / 2), [...around, object]);
      texts.push(count === undefined ? `${name} = ${text}` : text);
      left -= (texts.at(-1)?.length ?? 0) + 2;
    }
    return `${head} {${[...texts, ...(texts.length < (count ?? parts.length) ? ['…'] : [])].join(', ')}}`;
  }
}

const escapes: Record<string, string> = { '\n': 'n', '\t': 't', '\r': 'r', '\b': 'b', '\f': 'f', '\\': '\\' };

const escaped = (text: string, quote: string): string =>
  text.replace(/[\p{C}\p{Zl}\p{Zp}\\'"]/gu, (one) => {
    if (/['"]/.test(one)) return one === quote ? `\\${one}` : one;
    const unit = (half: string): string => `\\u${half.charCodeAt(0).toString(16).padStart(4, '0')}`;
    return escapes[one] ? `\\${escapes[one]}` : one.split('').map(unit).join('');
  });

function quoted(text: string | undefined, room: number): string {
  if (text === undefined) return '<unknown: the trace does not give its characters>';
  return `"${escaped(text.slice(0, room), '"')}"${text.length > room ? '…' : ''}`;
}
