import type { SourceHarness } from '../../model/harness';
import { UserError } from '../../model/user-error';
import { readText } from '../../source/text';
import type { Job, Listing, ListingKind, Workplace } from '../verifier';
import { BuildFailure } from './build/steps';
import { toArgs, without } from './options';
import type { Plan } from './tool';

export const listingFlags: Record<ListingKind, string> = { goto: '--show-goto-functions', loops: '--show-loops' };

/** Builds a harness as a run would, and has CBMC or JBMC print it. */
export async function list(
  harness: SourceHarness,
  kind: ListingKind,
  workplace: Workplace,
  plan: (job: Job) => Promise<Plan>,
): Promise<Listing> {
  const planned = await plan(withoutRun(harness, workplace)).catch((error: unknown) => {
    throw error instanceof BuildFailure ? new UserError(error.message) : error;
  });
  const { tool, cwd, options, copies } = planned;
  const output = workplace.scratchFile('listing.txt');
  const args = [...toArgs(without(options, '--cover', '--xml-ui', '--json-ui')), listingFlags[kind]];
  const { code, stderr } = await workplace.execute({ tool, args, cwd, output });
  const said = /^(file .* line \d+.*:|.*\berror:).*/m.exec(stderr)?.[0] ?? stderr.trim().split('\n').at(-1);
  if (code !== 0) throw new UserError(`${tool.title} cannot list ${harness.name}: ${said}. Run the proof to see more.`);

  const values = (wanted: string): string[] =>
    options.flatMap(({ flag, value = '' }) => (flag === wanted ? value.split(',') : []));
  const boundOf = (loop: string): string | undefined =>
    values('--unwindset')
      .findLast((entry) => entry.startsWith(`${loop}:`))
      ?.slice(loop.length + 1) ?? values('--unwind')[0];
  return { text: readText(output) ?? '', directory: cwd, copies, boundOf };
}

/** A plan tells its run what it does, and here there is no run to tell. */
function withoutRun(harness: SourceHarness, workplace: Workplace): Job {
  const ignore = (): void => undefined;
  return {
    ...workplace,
    harness,
    resultsFile: workplace.scratchFile('result.xml'),
    signal: new AbortController().signal,
    version: Promise.resolve(undefined),
    enter: ignore,
    note: ignore,
    dependOn: ignore,
    completeInputs: ignore,
    publish: ignore,
    log: ignore,
    joinPool: () => Promise.resolve(),
    gather: (own) => Promise.resolve([own]),
    share: (command) => workplace.execute(command),
  };
}
