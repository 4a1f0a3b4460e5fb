import { type Origin, readBytes } from './bytes';

/** What each format has before anything that looks like another. */
const signs = {
  bundle: /^proofscope-bundle\.json\0/,
  kani: /Kani Rust Verifier|^Checking harness \S+\.\.\./,
  litani: /"(?:run_id|ci_stages)"\s*:/,
  viewer: /\{\s*"viewer-(\w+)"\s*:/,
  // The corner that begins K's tree is in UTF-8.
  k: /^APRProof: |^\xe2\x94\x8c\xe2\x94\x80 \d+ \(|"type"\s*:\s*"APRProof"/,
  xml: /<cprover>/,
  json: /\[\s*\{\s*"program"\s*:\s*"[CJ]BMC/,
  text: /\b[CJ]BMC version \d|\*\* (?:Results|coverage results):|Counterexample:\s|VERIFICATION (?:FAILED|SUCCESSFUL)/,
  summary: /\|\s+FILENAME\s+\|\s+([A-Z]+)\s+\|/,
};

export type Format = keyof typeof signs;

const overlap = 200;

/** The format of a file, by its content. `kind` is that of a file of cbmc-viewer's, or the mode of a summary. */
export async function detectFormat(
  origin: Origin,
  signal?: AbortSignal,
  onlyAtStart = false,
): Promise<{ format: Format; kind: string } | undefined> {
  let held = '';
  for await (const chunk of readBytes(origin)) {
    signal?.throwIfAborted();
    const text = held + chunk.toString('latin1');
    const [first] = Object.entries(signs)
      .flatMap(([format, sign]) => {
        const found = new RegExp(sign, 'm').exec(text);
        return found ? { format: format as Format, kind: found[1]?.toLowerCase() ?? '', index: found.index } : [];
      })
      .sort((a, b) => a.index - b.index);
    if (first || onlyAtStart) return first;
    held = text.slice(-overlap);
  }
  return undefined;
}
