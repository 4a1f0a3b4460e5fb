import { UserError } from '../../model/user-error';
import { bitsSeparator, type ReadOptions, Steps } from '../../model/steps';
import { type ByteRange, fileOf, type Origin, readBytes } from '../bytes';
import { child, parseElement, XmlError } from '../xml';
import { siteOf } from './elements';

const largestStep = 256 * 2 ** 20;
/** V8 gives a string of 128 KiB or more pages of its own, which costs more than reading it. */
const pieceSize = 64 * 1024;

/** Reads the steps of the `<goto_trace>` whose content lies in `range`. */
export async function readTrace(origin: Origin, range: ByteRange, options: ReadOptions = {}): Promise<Steps> {
  const reader = new StepSplitter();
  let [pending, read, retryAt] = ['', 0, 0];
  try {
    for await (const chunk of readBytes(origin, range)) {
      options.signal?.throwIfAborted();
      read += chunk.length;
      options.onProgress?.(read / (range.end - range.start));
      for (let at = 0; at < chunk.length; at += pieceSize) {
        pending += chunk.toString('latin1', at, at + pieceSize);
        if (pending.length > largestStep)
          throw new XmlError(`it is larger than the limit of ${largestStep / 2 ** 20} MiB`);
        // Doubling the wait keeps one huge step from being searched once per piece.
        if (pending.length < retryAt) continue;
        pending = pending.slice(reader.consume(pending));
        retryAt = 2 * pending.length;
      }
    }
    if (pending.slice(reader.consume(pending)).trim()) throw new XmlError('it does not end');
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    throw new UserError(
      `Step ${reader.steps.length + 1} of the trace in ${fileOf(origin)} cannot be read: ${error.message}. Run the proof again.`,
    );
  }
  return reader.steps;
}

const elementName = /[\w-]+/y;
const stepNumber = ' step_nr="';
const targetTag = '<full_lhs>';
const assigned =
  /([^<]*)<\/full_lhs>\s*<full_lhs_value(?: binary="([01]*)")?>([^<]*)<\/full_lhs_value>\s*<\/assignment>/y;
const plainInteger = /^-?\d+u?l{0,2}$/;

/**
 * Apart from its number, target and value, a step repeats the text of earlier ones. So the text is
 * only cut into steps here, and the XML parser sees each different piece once.
 */
class StepSplitter {
  readonly steps = new Steps();
  /** By the text before the step's number, then by the text after it. */
  readonly #sites = new Map<string, Map<string, number>>();
  readonly #texts = new Map<string, number>();
  /** By site: its text around the step's number, up to the target if it `isOpen`, and the site that last followed it. */
  readonly #layouts: { before: string; after: string; isOpen: boolean }[] = [];
  readonly #followers: number[] = [];

  /** Takes the complete steps at the start of `xml` and returns where the rest begins. */
  consume(xml: string): number {
    for (let done = 0; ;) {
      const start = xml.indexOf('<', done);
      if (start < 0) return xml.length;
      done = this.#repeat(xml, start);
      if (done > start) continue;
      const end = endOfElement(xml, start);
      if (end < 0) return start;
      if (xml[start + 1] !== '!') this.#add(xml.slice(start, end));
      done = end;
    }
  }

  /** In a loop, a step is mostly of the site that followed the last one before. Takes it if so, and gives its end. */
  #repeat(xml: string, start: number): number {
    const { siteIds, length } = this.steps;
    const id = this.#followers[siteIds.at(length - 1)] ?? -1;
    const known = this.#layouts[id];
    if (!known || xml.slice(start, start + known.before.length) !== known.before) return start;
    const rest = xml.indexOf('"', start + known.before.length);
    const end = rest + known.after.length;
    if (rest < 0 || xml.slice(rest, end) !== known.after) return start;
    if (!known.isOpen) {
      this.steps.push(id);
      return end;
    }
    assigned.lastIndex = end;
    const parts = assigned.exec(xml);
    if (parts) this.#assign(id, parts[1] ?? '', parts[3] ?? '', parts[2]);
    return parts ? assigned.lastIndex : start;
  }

  #add(xml: string): void {
    if (!xml.startsWith('<assignment')) return this.steps.push(this.#site(xml, ''));
    const target = xml.indexOf(targetTag);
    assigned.lastIndex = target + targetTag.length;
    const parts = target < 0 ? null : assigned.exec(xml);
    if (parts) {
      const site = this.#site(xml.slice(0, target), '</assignment>');
      return this.#assign(site, parts[1] ?? '', parts[3] ?? '', parts[2]);
    }
    // Not in the layout that CBMC usually writes.
    const element = parseElement(xml);
    const value = child(element, 'full_lhs_value');
    const escape = (text = ''): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
    const site = this.#site(xml, '');
    this.#assign(site, escape(child(element, 'full_lhs')?.text), escape(value?.text), value?.attributes.binary);
  }

  #assign(siteId: number, target: string, value: string, bits: string | undefined): void {
    const site = this.steps.sites[siteId];
    if (bits && site?.kind === 'assignment') site.width = bits.length;
    const exact = bits && !plainInteger.test(value) ? `${value}\n${bits}#` : value;
    this.steps.push(siteId, this.#text(target), this.#text(exact));
  }

  #site(xml: string, closing: string): number {
    const number = xml.indexOf(stepNumber);
    const before = number < 0 ? '' : xml.slice(0, number);
    const after = number < 0 ? xml : xml.slice(xml.indexOf('"', number + stepNumber.length));
    let byAfter = this.#sites.get(before);
    if (!byAfter) this.#sites.set(detached(before), (byAfter = new Map<string, number>()));
    let id = byAfter.get(after);
    if (id === undefined) {
      id = this.steps.sites.push(siteOf(parseElement(detached(xml) + closing))) - 1;
      byAfter.set(detached(after), id);
      const isOpen = !!closing;
      if (number >= 0 && (isOpen || !xml.startsWith('<assignment')))
        this.#layouts[id] = {
          before: detached(before + stepNumber),
          after: detached(isOpen ? after + targetTag : after),
          isOpen,
        };
    }
    this.#followers[this.steps.siteIds.at(this.steps.length - 1)] = id;
    return id;
  }

  #text(escaped: string): number {
    let id = this.#texts.get(escaped);
    if (id === undefined) {
      const key = detached(escaped);
      const text = key.includes('&') ? parseElement(`<text>${key}</text>`).text : key;
      id = this.steps.texts.push(text.endsWith('#') ? text.replace(/\n([01]+)#$/, `${bitsSeparator}$1`) : text) - 1;
      this.#texts.set(key, id);
    }
    return id;
  }
}

/** Where the step or comment that starts at `start` ends, or -1 if it goes on. Steps do not nest. */
function endOfElement(xml: string, start: number): number {
  const after = (closing: string, from: number): number => {
    const index = xml.indexOf(closing, from);
    return index < 0 ? -1 : index + closing.length;
  };
  const headEnd = after('>', start);
  if (headEnd < 0) return -1;
  if (xml.startsWith('<!--', start)) return after('-->', start);
  if (xml[headEnd - 2] === '/') return headEnd;
  elementName.lastIndex = start + 1;
  const name = elementName.exec(xml)?.[0];
  if (!name) throw new XmlError(`${xml.slice(start, Math.min(headEnd, start + 40))} is out of place`);
  return after(`</${name}>`, headEnd);
}

/** A slice of a string keeps the whole string alive; a copy does not. */
function detached(slice: string): string {
  return slice.length < 13 ? slice : Buffer.from(slice, 'latin1').toString('latin1');
}
