import { parse } from 'jsonc-parser';
import { fromBytes } from '../../model/text';
import { type ByteRange, readBytes } from '../bytes';
import { type Fields, object } from './fields';
import { Nesting } from './nesting';

export interface Skeleton {
  root: Fields;
  /** Why the document cannot be read to its end, if it cannot. */
  damage?: string;
}

/** The arrays that are only located: those at a depth, the document itself being at 1, that follow a key. */
export interface Cut {
  depth: number;
  key: RegExp;
}

const documentStart = /^[ \t\xef\xbb\xbf]*\{\s*"/m;

/**
 * Reads a JSON object whose bulk is in a few arrays, and puts the `ByteRange` of its items in place
 * of each. Text around the object is passed over, and one that is cut short gives what it holds.
 */
export async function readSkeleton(file: string, cut?: Cut, signal?: AbortSignal): Promise<Skeleton> {
  const nesting = new Nesting();
  const parts: string[] = [];
  let [offset, hasBegun, isOver] = [0, false, false];
  let cutFrom: number | undefined;
  for await (const chunk of readBytes(file)) {
    signal?.throwIfAborted();
    const found = hasBegun ? undefined : documentStart.exec(chunk.toString('latin1'));
    let copied = found ? chunk.indexOf('{', found.index) : 0;
    const copy = (end: number): void => {
      if (cutFrom === undefined) parts.push(chunk.toString('latin1', copied, end));
      copied = end;
    };
    const onBracket = (index: number, depth: number, opens: boolean): boolean => {
      copy(opens ? index : index + 1);
      if (depth === cut?.depth && opens && chunk[index] === 0x5b && cut.key.test(parts.slice(-2).join('').slice(-200)))
        cutFrom = offset + index + 1;
      else if (depth === cut?.depth && !opens && cutFrom !== undefined) {
        parts.push(JSON.stringify({ start: cutFrom, end: offset + index }));
        cutFrom = undefined;
      }
      return !(isOver = depth === 1 && !opens);
    };
    if ((hasBegun ||= !!found)) copy(nesting.scan(chunk, copied, cut?.depth ?? 1, onBracket));
    if (isOver) break;
    offset += chunk.length;
  }
  return toSkeleton(fromBytes(parts.join('')), isOver);
}

function toSkeleton(json: string, isWhole: boolean): Skeleton {
  try {
    return { root: object(JSON.parse(json)) };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const damage = isWhole ? `its JSON is damaged: ${error.message}` : 'it is cut short';
    // The last string may be only the beginning of a name.
    return { root: object(parse(isWhole ? json : json.slice(0, json.lastIndexOf(',') + 1))), damage };
  }
}

export function rangeIn(value: unknown): ByteRange | undefined {
  const { start, end } = object(value);
  return typeof start === 'number' && typeof end === 'number' && start < end ? { start, end } : undefined;
}
