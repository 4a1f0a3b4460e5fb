import { stat } from 'node:fs/promises';
import type { RecordedLocation } from '../../model/location';
import type { ReadOptions } from '../../model/steps';
import { type ByteRange, fileOf, type Origin, readBytes } from '../bytes';
import { addMessage, blockLinesIn, type CbmcOutput, emptyOutput, expandRanges } from '../cbmc-output';
import { child, elementParser, parseElement, type XmlElement, XmlError } from '../xml';
import { attribute, childText, locationOf } from './elements';
import { SectionSplitter } from './sections';

/** Each document of CBMC's that the file holds: none, one, or several that a script wrote in a row. */
export async function readCbmcOutputs(origin: Origin, { signal, onProgress }: ReadOptions = {}): Promise<CbmcOutput[]> {
  const documents: DocumentReader[] = [];
  const sections = new SectionSplitter({
    startDocument: () => documents.push(new DocumentReader()),
    endDocument: () => documents.at(-1)?.end(),
    outside: (xml) => documents.at(-1)?.write(xml),
    trace: (range, ending) => documents.at(-1)?.addTrace(range, ending),
  });
  const { size } = await stat(fileOf(origin));
  let read = 0;
  for await (const chunk of readBytes(origin)) {
    signal?.throwIfAborted();
    sections.write(chunk);
    onProgress?.(Math.min(1, (read += chunk.length) / size));
  }
  sections.end();
  return documents.map(({ output }) => output);
}

class DocumentReader {
  readonly output = emptyOutput('it is cut short');
  #broken = false;
  #traced: Traced | undefined;
  readonly #parser = elementParser(1, (element) => {
    collect(element, this.#traced, this.output);
    this.#traced = undefined;
  });

  write(xml: string): void {
    this.#guard(() => this.#parser.write(xml));
  }

  addTrace(trace: ByteRange, ending: string): void {
    this.#guard(() => (this.#traced = { trace, failure: lastFailure(ending) }));
  }

  end(): void {
    if (!this.#broken) this.output.damage = undefined;
  }

  #guard(read: () => void): void {
    try {
      if (!this.#broken) read();
    } catch (error) {
      if (!(error instanceof XmlError)) throw error;
      const last = this.output.results.at(-1);
      const place = last ? `after the result of ${last.id}` : 'before the first result';
      this.output.damage = `its XML is damaged ${place}: ${error.message}`;
      this.#broken = true;
    }
  }
}

interface Traced {
  trace: ByteRange;
  failure?: XmlElement;
}

function lastFailure(ending: string): XmlElement | undefined {
  const xml = /^<failure(?:[^>]*\/>|[^]*?<\/failure>)/.exec(ending.slice(ending.lastIndexOf('<failure')));
  return xml ? parseElement(xml[0]) : undefined;
}

function collect(element: XmlElement, traced: Traced | undefined, output: CbmcOutput): void {
  const location = locationOf(element);
  switch (element.name) {
    case 'message':
      addMessage(output, attribute(element, 'type'), { text: childText(element, 'text'), location });
      break;
    // With `--stop-on-fail`, older versions write the trace with no result around it.
    case 'goto_trace':
    case 'result':
      output.results.push({
        id: attribute(element, 'property') || attribute(traced?.failure, 'property'),
        status: element.name === 'result' ? attribute(element, 'status') : 'FAILURE',
        description: attribute(traced?.failure, 'reason') || undefined,
        location: location ?? locationOf(traced?.failure),
        trace: traced?.trace,
      });
      break;
    case 'property':
      output.listed.push({ id: attribute(element, 'name'), description: childText(element, 'description'), location });
      break;
    case 'goal':
      output.goals.push({
        id: attribute(element, 'id'),
        description: attribute(element, 'description'),
        satisfied: attribute(element, 'status') === 'SATISFIED',
        location,
        lines: blockLines(element, location),
      });
      break;
    case 'cprover-status':
      output.status = element.text.trim();
  }
}

function blockLines(goal: XmlElement, location: RecordedLocation | undefined): RecordedLocation[] {
  const parts = child(goal, 'basic_block_lines')?.children;
  if (!parts) return blockLinesIn(attribute(goal, 'description'), location);
  return parts.flatMap((part) =>
    expandRanges(part.text).map((line) => ({
      file: attribute(part, 'file'),
      function: attribute(part, 'function'),
      line,
      directory: location?.directory,
    })),
  );
}
