import { toBytes } from '../../model/text';
import { floatNames, unnamedAddress, withBits } from '../../model/steps';
import { array, type Fields, object, text } from '../json/fields';

/** Only the bookkeeping of contracts is longer, and converting it would take seconds. */
const longestArray = 20_000;
const emptyUnion = 'irep("")';

/** A value of a JSON trace, and its type, in the notation that the XML has. */
export function toNotation(
  value: Fields,
  target: string,
  tag: string | undefined,
): { text: string; type: string | undefined } {
  const bits = text(value.binary);
  const own = value.name === 'integer' ? text(value.data) : spell(value, target);
  return { text: toBytes(withBits(own, bits)), type: tag ?? typeOf(value, target) };
}

/** An enum without fields has an empty union, for which JSON has no form. Else it is an address that is unknown. */
const isEmptyUnion = (value: Fields, name: string): boolean => value.name === 'unknown' && /(^|\.)cases$/.test(name);

function spell(value: Fields, name: string): string {
  const field = (member: unknown): string => {
    const own = text(object(member).name);
    return `.${own}=${spell(object(object(member).value), own)}`;
  };
  switch (value.name) {
    case 'integer':
      return value.type === '_Bool' && /^[01]+$/.test(text(value.binary))
        ? String(BigInt(`0b${text(value.binary)}`))
        : text(value.data);
    case 'float':
      // JSON rounds to six digits and leaves out a fraction of zero, so that it would read as an integer.
      return text(value.data)
        .replace(/^-?\d+(?=e|$)/, '$&.0')
        .replace(/(?<=\d)$/, value.width === 32 ? 'f' : '');
    case 'boolean':
      return value.data ? 'TRUE' : 'FALSE';
    case 'pointer':
      return /^[\w$\x80-\uffff][^ ]*$/.test(text(value.data)) && !/^(NULL|INVALID|null$)/.test(text(value.data))
        ? `&${text(value.data).replaceAll('::', '$$$$').replace(/[.-]/g, '_')}`
        : text(value.data);
    case 'string':
      return `"${text(value.data)}"`;
    case 'struct':
      return `{ ${array(value.members).map(field).join(', ')} }`;
    case 'union':
      return `{ ${field(value.member)} }`;
    case 'array': {
      const elements = array(value.elements).map(object);
      const isDense = elements.every(({ index }, position) => index === position);
      const item = ({ index, value: own }: Fields): string =>
        `${isDense ? '' : `[${Number(index)}]=`}${spell(object(own), '')}`;
      return elements.length > longestArray ? '?' : `{ ${elements.map(item).join(', ')} }`;
    }
    default:
      return isEmptyUnion(value, name) ? emptyUnion : unnamedAddress;
  }
}

/** JSON gives a bit-field the type that it is cut from, and only its width tells. */
function isBitField({ name: kind, type, width }: Fields, name: string): boolean {
  const own = text(type);
  const least = Number(/int(\d+)_t$/.exec(own)?.[1] ?? (/short/.test(own) ? 16 : /\b(int|long)$/.test(own) ? 32 : 8));
  return kind === 'integer' && /\.[\w$]+$/.test(name) && (Number(width) < least || Number(width) % 8 > 0);
}

function typeOf(value: Fields, name: string): string | undefined {
  if (value.name === 'struct' || value.name === 'union') return value.name;
  if (value.name === 'boolean') return '__CPROVER_bool';
  if (value.name === 'unknown') return isEmptyUnion(value, name) ? 'union' : 'void *';
  if (value.name === 'float') return floatNames[Number(value.width)];
  if (isBitField(value, name)) return `${text(value.type)} : ${Number(value.width)}`;
  if (value.name !== 'array') return text(value.type) || undefined;
  const elements = array(value.elements).map(object);
  const length = elements.every(({ index }, position) => index === position) ? elements.length : '';
  return (typeOf(object(elements[0]?.value), '') ?? 'unsigned char').replace(/(?= \[)|$/, ` [${length}]`);
}
