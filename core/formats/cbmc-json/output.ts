import type { ReadOptions } from '../../trace/steps';
import { readBytes } from '../bytes';
import { addMessage, type CbmcOutput, emptyOutput, expandRanges, type Goal } from '../cbmc-output';
import { array, type Fields, locationIn, object, text } from './fields';
import { Nesting } from './nesting';

const documentStart = /\[\s*\{\s*"program"\s*:\s*"CBMC/;
const longestStart = 64;
/** The list of results is in the document's list, and a trace in one of those. */
const traceDepth = 5;

/** Each document of `cbmc --json-ui` that the file holds, with its traces only located. */
export async function readJsonOutputs(file: string, { signal }: ReadOptions = {}): Promise<CbmcOutput[]> {
  const outputs: CbmcOutput[] = [];
  let reader: DocumentReader | undefined;
  let [held, offset]: [Buffer, number] = [Buffer.alloc(0), 0];
  for await (const chunk of readBytes(file)) {
    signal?.throwIfAborted();
    let bytes: Buffer = Buffer.concat([held, chunk]);
    for (held = Buffer.alloc(0); bytes.length > 0;) {
      const start = reader ? 0 : bytes.toString('latin1').search(documentStart);
      if (start < 0) {
        held = bytes.subarray(-longestStart);
        offset += bytes.length - held.length;
        break;
      }
      if (!reader) outputs.push((reader = new DocumentReader()).output);
      const end = reader.read(bytes, start, offset);
      if (reader.isOver) reader = undefined;
      [bytes, offset] = [bytes.subarray(end), offset + end];
    }
  }
  return outputs;
}

class DocumentReader {
  readonly output = emptyOutput('it is cut short');
  isOver = false;
  readonly #nesting = new Nesting();
  /** The text so far of the item that is being read, with each trace replaced by its offsets. */
  #item: Buffer[] | undefined;
  #inTrace = false;

  read(bytes: Buffer, start: number, offset: number): number {
    let copied = start;
    const copy = (end: number): void => {
      if (!this.#inTrace) this.#item?.push(bytes.subarray(copied, end));
      copied = end;
    };
    const end = this.#nesting.scan(bytes, start, traceDepth, (index, depth, opens) => {
      copy(opens ? index : index + 1);
      if (depth === traceDepth) this.#crossTrace(opens, offset + index);
      else if (depth === 2 && opens) this.#item = [];
      else if (depth === 2) this.#takeItem();
      else if (depth === 1 && !opens) [this.isOver, this.output.damage] = [true, undefined];
      return !this.isOver;
    });
    copy(end);
    return end;
  }

  #crossTrace(opens: boolean, offset: number): void {
    const follows = (): boolean =>
      /"trace"\s*:\s*$/.test(Buffer.concat(this.#item?.slice(-2) ?? []).toString('latin1'));
    if (opens ? !follows() : !this.#inTrace) return;
    this.#item?.push(Buffer.from(opens ? `[${offset + 1},` : `${offset}]`));
    this.#inTrace = opens;
  }

  #takeItem(): void {
    try {
      this.#collect(object(JSON.parse(escaped(Buffer.concat(this.#item ?? []).toString()))));
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      [this.isOver, this.output.damage] = [true, `its JSON is damaged: ${error.message}`];
    }
    this.#item = undefined;
  }

  #collect(item: Fields): void {
    const { output } = this;
    if (item.messageText)
      addMessage(output, text(item.messageType), { text: text(item.messageText), location: locationIn(item) });
    if (item.cProverStatus) output.status = text(item.cProverStatus).toUpperCase();
    for (const property of array(item.properties).map(object))
      output.listed.push({
        id: text(property.name),
        description: text(property.description),
        location: locationIn(property),
      });
    for (const goal of array(item.goals).map(object)) output.goals.push(goalOf(goal));
    for (const result of array(item.result).map(object)) {
      const [start, end] = array(result.trace);
      output.results.push({
        id: text(result.property),
        status: text(result.status),
        description: text(result.description) || undefined,
        location: locationIn(result),
        trace: typeof start === 'number' && typeof end === 'number' ? { start, end } : undefined,
      });
    }
  }
}

/** CBMC leaves most control characters in its strings as they are, which JSON forbids. */
const escaped = (json: string): string =>
  json.replace(/[^\P{Cc}\t\n\r]/gu, (character) => JSON.stringify(character).slice(1, -1));

function goalOf(goal: Fields): Goal {
  const location = locationIn(goal);
  const lines = Object.entries(object(goal.basicBlockLines)).flatMap(([file, functions]) =>
    Object.entries(object(functions)).flatMap(([name, ranges]) =>
      expandRanges(text(ranges)).map((line) => ({ file, function: name, line, directory: location?.directory })),
    ),
  );
  return {
    id: text(goal.goal),
    description: text(goal.description),
    satisfied: goal.status === 'satisfied',
    location,
    lines,
  };
}
