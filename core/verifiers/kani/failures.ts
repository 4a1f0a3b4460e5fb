import { resolve } from 'node:path';
import { type Diagnostic, parseErrors } from '../../formats/kani/diagnostics';
import type { Location, RecordedLocation } from '../../model/location';
import { type BuildError, type Outcome, withoutProperties } from '../../model/run';
import { isLibraryFile } from '../../source/rust/library';
import type { Exit } from '../verifier';

/** These only repeat that something went wrong. */
const echo = /^(aborting due to|could not compile|Failed to (execute cargo|compile)|.* exited with status)/;

/** The outcome of a run of Kani that came to no harness. */
export async function interpretFailure(
  lines: readonly string[],
  localise: (location: RecordedLocation) => Promise<Location | undefined>,
  exit?: Exit,
): Promise<Outcome> {
  const all = parseErrors(lines);
  const errors = all.filter(({ message }) => !echo.test(message));
  const buildErrors: BuildError[] = [];
  for (const { message, location: recorded } of errors) {
    const location = recorded && !isLibraryFile(recorded.file) && (await localise(recorded));
    if (location && !buildErrors.some((known) => known.message === message && known.location.line === location.line))
      buildErrors.push({ message, location });
  }
  if (exit?.signal === 'SIGKILL' && all.length === 0)
    return withoutProperties(
      'inconclusive',
      'Kani was killed, most likely for running out of memory. Run fewer proofs at once.',
    );
  return { ...withoutProperties('error', reasonOf(errors[0] ?? all[0], lines, exit)), buildErrors };
}

function reasonOf(error: Diagnostic | undefined, lines: readonly string[], exit: Exit | undefined): string {
  const sentence = (text: string): string => text.trim().replace(/\.$/, '');
  if (error?.location) return `The harness does not compile: ${sentence(error.message)}.`;
  if (error?.message.startsWith('Failed to match'))
    return 'Kani finds no harness of this name. If it is behind a feature, add "// proofscope: --features NAME" above it.';
  if (error)
    return `Kani stopped with an error: ${sentence(error.message)}.${exit?.code === 2 ? ' Correct the options.' : ''}`;
  if (lines.some((line) => line.startsWith('No proof harnesses')))
    return 'Kani finds no harness. Mark a function #[kani::proof].';
  const said = lines.findLast((line) => line.trim() && !/^(Kani Rust Verifier|note: )/.test(line));
  const ending = exit?.signal
    ? `crashed (${exit.signal})`
    : `ended without a verdict${exit?.code ? ` (exit code ${exit.code})` : ''}`;
  return `Kani ${ending}${said ? `: ${sentence(said)}` : ''}. Run its command in a terminal to see more.`;
}

/** The compiler gives paths from the workspace's root. */
export const from =
  (directory: string) =>
  ({ file, line }: RecordedLocation): Promise<Location> =>
    Promise.resolve({ file: resolve(directory, file), line });
