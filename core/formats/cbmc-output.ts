import type { RecordedLocation } from '../model/location';
import type { Usage } from '../model/run';
import type { ByteRange } from './bytes';
import { addStatistic } from './statistics';

/** What one run of CBMC wrote, with each trace only located. */
export interface CbmcOutput {
  /** As it names itself: `CBMC` or `JBMC`. */
  program?: string;
  errors: Message[];
  warnings: Message[];
  results: CbmcResult[];
  /** From `--show-properties`. */
  listed: ListedProperty[];
  /** From `--cover`. */
  goals: Goal[];
  usage: Usage;
  /** The compiled program that CBMC read, if it did not read sources. */
  binary?: string;
  /** The overall status, which CBMC writes last. */
  status?: string;
  /** Why the document cannot be read to its end, if it cannot. */
  damage?: string;
}

export interface Message {
  text: string;
  location?: RecordedLocation;
}

export interface CbmcResult {
  id: string;
  status: string;
  /** Known only for a failure, from the last step of its trace. */
  description?: string;
  location?: RecordedLocation;
  trace?: ByteRange;
}

export interface ListedProperty {
  id: string;
  description: string;
  location?: RecordedLocation;
}

export interface Goal extends ListedProperty {
  satisfied: boolean;
  /** The lines of a basic block. */
  lines: RecordedLocation[];
}

export const emptyOutput = (damage?: string): CbmcOutput => ({
  errors: [],
  warnings: [],
  results: [],
  listed: [],
  goals: [],
  usage: {},
  damage,
});

export function addMessage(output: CbmcOutput, type: string | undefined, message: Message): void {
  if (type === 'ERROR' || type === 'WARNING') output[type === 'ERROR' ? 'errors' : 'warnings'].push(message);
  addStatistic(output.usage, message.text);
  output.program ??= /^([CJ]BMC) version \d/.exec(message.text)?.[1];
  output.binary ??= /^Reading GOTO program from file (.*)/.exec(message.text)?.[1];
}

/** Kani names what it hands to CBMC after the harness's mangled name. */
export const isOfRust = ({ binary = '', results }: CbmcOutput): boolean =>
  /__(R|ZN)\w+\.out$/.test(binary) || results.some(({ location }) => location?.file.endsWith('.rs'));

export const isOfJava = ({ program, results }: CbmcOutput): boolean =>
  program === 'JBMC' || results.some(({ id }) => id.startsWith('java::'));

/** `3,5-7` gives 3, 5, 6 and 7. */
export function expandRanges(ranges: string): number[] {
  return [...ranges.matchAll(/(\d{1,7})(?:-(\d{1,7}))?/g)].flatMap(([, first, last = first]) =>
    Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => Number(first) + index),
  );
}

/** In text, and in the XML and JSON of older versions, only a block's description has its lines. */
export function blockLinesIn(description: string, location: RecordedLocation | undefined): RecordedLocation[] {
  const [isBlock, lines] = /^block \d+(?: \(lines (.*)\))?$/.exec(description) ?? [];
  if (!lines) return isBlock && location ? [location] : [];
  return lines.split(';').flatMap((part) => {
    const [, file = location?.file, name, ranges = ''] = /^\s*(?:((?:\w:)?[^:]+):(.*):)?([\d,-]+)$/.exec(part) ?? [];
    return file
      ? expandRanges(ranges).map((line) => ({ file, function: name, line, directory: location?.directory }))
      : [];
  });
}
