import { SaxesParser } from 'saxes';

export interface XmlElement {
  name: string;
  attributes: Record<string, string | undefined>;
  children: XmlElement[];
  text: string;
}

export class XmlError extends Error {}

const deepestNesting = 1000;

/**
 * Calls `onElement` with each element that ends at `depth`, the root being at 0, and keeps none.
 * The parser loads no external entities.
 */
export function elementParser(
  depth: number,
  onElement: (element: XmlElement) => void,
): Pick<SaxesParser, 'write' | 'close'> {
  const parser = new SaxesParser({ position: false, xmlns: false } as const);
  const open: XmlElement[] = [];
  parser.on('opentag', ({ name, attributes }) => {
    if (open.length >= deepestNesting) {
      throw new XmlError(`elements are nested deeper than the limit of ${deepestNesting} levels`);
    }
    const element = { name, attributes, children: [], text: '' };
    if (open.length > depth) open.at(-1)?.children.push(element);
    open.push(element);
  });
  const addText = (text: string): void => {
    const element = open.at(-1);
    if (element && open.length > depth) element.text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('closetag', () => {
    const element = open.pop();
    if (element && open.length === depth) onElement(element);
  });
  parser.on('error', (error) => {
    throw new XmlError(error.message.replace(/\.$/, ''));
  });
  return parser;
}

export function parseElement(xml: string): XmlElement {
  const found: XmlElement[] = [];
  elementParser(0, (element) => found.push(element))
    .write(xml)
    .close();
  if (!found[0]) throw new XmlError('an element is missing');
  return found[0];
}

export function child(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((candidate) => candidate.name === name);
}
