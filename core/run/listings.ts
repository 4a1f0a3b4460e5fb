import { parseFunctions, parseLoops, type Listed, withPaths } from '../formats/cbmc-text/listing';
import { type SourceHarness, spellingsOf } from '../model/harness';
import { UserError } from '../model/user-error';
import { SourceLocator } from '../source/locator';
import { shortPath } from '../source/paths';
import { isLibraryFile } from '../source/rust/library';
import { readText } from '../source/text';
import { verifierFor } from '../verifiers/registry';
import type { ListingKind } from '../verifiers/verifier';
import { type Errand, perform } from './errands';

/** The goto program or the loops of a harness, with the user's own first and paths from the folder that they work in. */
export async function listingOf(harness: SourceHarness, kind: ListingKind, errand: Errand): Promise<string> {
  const listing = await perform(harness.file, errand, async (workplace) =>
    verifierFor(harness.file, harness.verifier)?.list?.(harness, kind, workplace),
  );
  if (!listing) throw new UserError(`The verifier of ${harness.name} has no goto program. Pick another harness.`);
  const { directory, copies, boundOf } = listing;
  const locator = new SourceLocator({ folders: [errand.base], directory, copies });
  const localOf = async ({ location }: Listed): Promise<string | undefined> =>
    location && !isLibraryFile(location.file) ? locator.find({ file: location.file }) : undefined;
  const parts = (kind === 'loops' ? parseLoops : parseFunctions)(listing.text).map(async (part) => {
    const local = await localOf(part);
    const isHarness = spellingsOf(harness.name).includes(part.name.replace(/\(.*/, ''));
    const [bound, code] = [
      boundOf?.(part.name),
      local && readText(local)?.split('\n')[(part.location?.line ?? 0) - 1]?.trim(),
    ];
    const text =
      kind === 'loops'
        ? `${part.text.replace(/:$/m, bound ? `: bound ${bound}` : ':')}${code ? `\n  ${code}` : ''}`
        : part.text;
    return { text, rank: isHarness ? 0 : local && !part.name.startsWith('__CPROVER') ? 1 : 2 };
  });
  const ordered = (await Promise.all(parts)).sort((a, b) => a.rank - b.rank).map(({ text }) => text);
  const head =
    kind === 'goto'
      ? `The goto program of ${harness.name}`
      : ordered.length > 0
        ? `The loops of ${harness.name}. --unwindset NAME:N gives one a bound; K rounds need K + 1.`
        : `${harness.name} has no loops.`;
  return withPaths(`// ${[head, ...ordered].join('\n\n')}\n`, async (file) => {
    const local = await locator.find({ file });
    return local ? shortPath(errand.base, local) : file;
  });
}
