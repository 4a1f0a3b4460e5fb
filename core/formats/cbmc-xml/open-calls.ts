import type { RecordedLocation } from '../../model/location';
import { type ByteRange, readBytes } from '../bytes';
import { parseElement, XmlError } from '../xml';
import { locationOf } from './elements';

/** A function's own place is matched only to pass over it. */
const mark = /<\/function_(call|return)>|<function [^>]*>\s*<location [^>]*>|<location [^>]*?file="([^"]*)"[^>]*>/g;
const stepEnds = ['</assignment>', '</function_call>', '</location-only>', '</failure>'];

/**
 * The last place in the files that `isOwn` accepts which the calls still open at a trace's end have
 * come to. It searches the bytes and keeps no step, so that it costs less than reading the trace.
 */
export async function lastOwnLocation(
  file: string,
  range: ByteRange,
  isOwn: (file: string) => boolean,
): Promise<RecordedLocation | undefined> {
  const open: (string | undefined)[] = [undefined];
  let pending = '';
  for await (const chunk of readBytes(file, range)) {
    pending += chunk.toString('latin1');
    // Only whole steps are searched.
    const end = Math.max(...stepEnds.map((tag) => (pending.includes(tag) ? pending.lastIndexOf(tag) + tag.length : 0)));
    for (const [text, closed, path] of pending.slice(0, end).matchAll(mark)) {
      if (path !== undefined && isOwn(path.replaceAll('&lt;', '<'))) open[open.length - 1] = text;
      if (closed === 'call') open.push(undefined);
      if (closed === 'return' && open.length > 1) open.pop();
    }
    pending = pending.slice(end);
  }
  try {
    const found = open.findLast(Boolean);
    return found ? locationOf(parseElement(`<step>${found}</step>`)) : undefined;
  } catch (error) {
    if (error instanceof XmlError) return undefined;
    throw error;
  }
}
