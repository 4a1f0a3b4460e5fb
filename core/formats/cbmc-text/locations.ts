import type { RecordedLocation } from '../../model/location';
import type { Message } from '../cbmc-output';

/** Reads `file a.c function f line 3`. CBMC writes the last two in either order, and a path may have spaces. */
export function locationIn(text: string): RecordedLocation | undefined {
  const [, file, rest = ''] = /^file (.+?)( (?:line \d+|function \S).*)$/.exec(text) ?? [];
  const line = Number(/ line (\d+)/.exec(rest)?.[1]);
  const name = / function (.+?)(?= line \d| thread \d| column \d| bytecode-index \d|$)/.exec(rest)?.[1];
  return file && line > 0 ? { file, line, function: name } : undefined;
}

const stage = /^(PARSING|CONVERSION) ERROR$|^Invalid User Input|^Out of memory|std::bad_alloc/;

/** The errors among the lines that CBMC, goto-cc or a preprocessor wrote. */
export function errorsIn(lines: readonly string[], directory?: string): Message[] {
  return lines.flatMap((text, index): Message | [] => {
    const [, file, line, said] =
      /^(?:file .*?: )?(\S.*?):(\d+):(?:\d+:)? (?:fatal )?error: (.*)/.exec(
        text.replace(/^file .*?: (?=\S+:\d)/, ''),
      ) ?? [];
    if (file && said) return { text: said, location: { file, line: Number(line), directory } };
    // CBMC's own errors look like its warnings, but come last.
    const [, place, message = ''] = /^(file .+? line \d+(?: function \S+?)?): (.*)/.exec(text) ?? [];
    const location = place && lines.slice(index + 1, index + 4).some((next) => stage.test(next)) && locationIn(place);
    if (location) return { text: message, location: { ...location, directory } };
    return stage.test(text) ? { text } : [];
  });
}
