import type { ReadOptions } from '../../model/steps';
import { type Origin, readBytes } from '../bytes';
import { addMessage, blockLinesIn, type CbmcOutput, emptyOutput, expandRanges, type Goal } from '../cbmc-output';
import { array, type Fields, object, parseLoosely, text } from '../json/fields';
import { Nesting } from '../json/nesting';
import { locationIn } from './location';

const documentStart = /\[\s*\{\s*"program"\s*:\s*"[CJ]BMC/;
const longestStart = 64;
/** The list of results is in the document's list, and a trace in one of those. */
const traceDepth = 5;
/** With `--stop-on-fail` the one result stands by itself. */
const soleTraceDepth = 3;

/** Each document of `cbmc --json-ui` that the file holds, with its traces only located. */
export async function readJsonOutputs(origin: Origin, { signal }: ReadOptions = {}): Promise<CbmcOutput[]> {
  const outputs: CbmcOutput[] = [];
  let reader: DocumentReader | undefined;
  let [held, offset]: [Buffer, number] = [Buffer.alloc(0), 0];
  for await (const chunk of readBytes(origin)) {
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
  /** The depth of the trace that is being passed over. */
  #inTrace = 0;

  read(bytes: Buffer, start: number, offset: number): number {
    let copied = start;
    const copy = (end: number): void => {
      if (!this.#inTrace) this.#item?.push(bytes.subarray(copied, end));
      copied = end;
    };
    const end = this.#nesting.scan(bytes, start, traceDepth, (index, depth, opens) => {
      copy(opens ? index : index + 1);
      if (depth === traceDepth || depth === soleTraceDepth) this.#crossTrace(opens, depth, offset + index);
      else if (depth === 2 && opens) this.#item = [];
      else if (depth === 2) this.#takeItem();
      else if (depth === 1 && !opens) [this.isOver, this.output.damage] = [true, undefined];
      return !this.isOver;
    });
    copy(end);
    return end;
  }

  #crossTrace(opens: boolean, depth: number, offset: number): void {
    const follows = (): boolean =>
      /"trace"\s*:\s*$/.test(Buffer.concat(this.#item?.slice(-2) ?? []).toString('latin1'));
    if (opens ? this.#inTrace > 0 || !follows() : this.#inTrace !== depth) return;
    this.#item?.push(Buffer.from(opens ? `[${offset + 1},` : `${offset}]`));
    this.#inTrace = opens ? depth : 0;
  }

  #takeItem(): void {
    try {
      this.#collect(parseLoosely(Buffer.concat(this.#item ?? [])));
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
    for (const result of item.trace && item.property ? [item] : array(item.result).map(object)) {
      const [start, end] = array(result.trace);
      output.results.push({
        id: text(result.property),
        status: text(result.status).replace('failed', 'FAILURE'),
        description: text(result.description) || undefined,
        location: locationIn(result),
        trace: typeof start === 'number' && typeof end === 'number' ? { start, end } : undefined,
      });
    }
  }
}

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
    lines: lines.length > 0 ? lines : blockLinesIn(text(goal.description), location),
  };
}
