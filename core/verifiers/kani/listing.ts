import type { SourceHarness } from '../../model/harness';
import { listingFlags } from '../cbmc/listing';
import type { Listing, ListingKind, Workplace } from '../verifier';
import { failureOf, runToEnd } from './errand';
import { commandOf, plan } from './plan';
import { askDialect } from './tool';

/** In its old format, Kani passes on whatever CBMC prints. */
export async function list(harness: SourceHarness, kind: ListingKind, workplace: Workplace): Promise<Listing> {
  const build = await plan(harness, workplace);
  const { gate } = await askDialect(build.tool, workplace);
  const ended = await runToEnd(
    build,
    () => commandOf(build, [harness.name], ['--output-format', 'old', ...gate], [listingFlags[kind]]),
    workplace,
  );
  if (!ended.lines.some((line) => line.startsWith('Reading GOTO program'))) throw await failureOf(ended, build);
  return { text: ended.lines.join('\n'), directory: build.directory };
}
