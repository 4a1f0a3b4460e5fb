import { UserError } from '../../model/user-error';
import { LineSplitter } from './lines';
import { harnessNamedIn } from './report';

export interface KaniText {
  /** Without the documents. */
  lines: string[];
  /** The form of what CBMC wrote in between, if Kani passed that on. */
  documents?: 'xml' | 'json';
}

const mostLines = 20_000_000;
const sign = /Kani Rust Verifier|Checking harness |Reading GOTO program from file/;

/** The lines of a saved output. In a file that shows no sign of Kani, there are none. */
export async function readKaniText(chunks: AsyncIterable<Buffer>, signal?: AbortSignal): Promise<KaniText> {
  const text: KaniText = { lines: [] };
  let [isKanis, inDocument] = [false, false];
  const splitter = new LineSplitter((padded) => {
    // A terminal pads the lines that are copied from it. A message may end in spaces too, but that matters less.
    const line = padded.trimEnd();
    // Neither XML nor JSON has a line break inside a string.
    if (harnessNamedIn(line)) inDocument = false;
    const follows =
      !text.lines.at(-1)?.startsWith('\t') && (text.lines.length < 2 || text.lines.slice(-8).some(harnessNamedIn));
    const form = inDocument || !follows ? undefined : line === '<cprover>' ? 'xml' : line === '[' ? 'json' : undefined;
    if (form) [text.documents, inDocument] = [form, true];
    if (!inDocument && text.lines.push(line) > mostLines)
      throw new UserError(`Kani's output is longer than the limit of ${mostLines} lines. Split it by harness.`);
  });
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    isKanis ||= sign.test(chunk.toString('latin1'));
    // A trace is most of the file, and has nothing to find.
    if (isKanis && (!inDocument || chunk.includes('Checking harness '))) splitter.write(chunk);
  }
  splitter.end();
  return text;
}
