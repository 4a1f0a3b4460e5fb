import * as z from 'zod';
import { UserError } from '../../model/user-error';

// The JSON files that Kani writes.

function parse<T>(schema: z.ZodType<T>, what: string, file: string, text: string): T {
  try {
    return schema.parse(JSON.parse(text));
  } catch (error) {
    const [issue] = error instanceof z.ZodError ? error.issues : [];
    const cause = issue ? `"${issue.path.join('.')}" is wrong (${issue.message})` : 'it is not JSON, or is cut short';
    throw new UserError(`${file} cannot be read as ${what}: ${cause}. Run Kani again.`);
  }
}

const position = z.tuple([z.number().int().positive(), z.number().int().positive()]);
const rawCoverage = z.object({
  data: z.record(
    z.string(),
    z.array(
      z.object({ region: z.object({ start: position, end: position }), status: z.enum(['COVERED', 'UNCOVERED']) }),
    ),
  ),
});

/** A `*_kaniraw.json`: one harness's regions by file. Columns count UTF-8 bytes from 1. */
export const parseRawCoverage = (file: string, text: string): z.infer<typeof rawCoverage>['data'] =>
  parse(rawCoverage, "Kani's coverage", file, text).data;

/** A `*_kanimap.json`: the root files of the crates that were measured. */
export const parseCoverageMap = (file: string, text: string): string[] =>
  parse(z.array(z.string()), "Kani's coverage map", file, text);

const byFile = z.record(z.string(), z.array(z.string()));
const list = z.object({ 'standard-harnesses': byFile, 'contract-harnesses': byFile });

/** The names in a `kani-list.json`. */
export function parseHarnessList(file: string, text: string): string[] {
  return Object.values(parse(list, "Kani's list of harnesses", file, text)).flatMap((files) =>
    Object.values(files).flat(),
  );
}

const metadata = z.object({ proof_harnesses: z.array(z.object({ pretty_name: z.string(), crate_name: z.string() })) });

/** The harnesses in a `*.kani-metadata.json`. */
export function parseMetadata(file: string, text: string): { crate: string; name: string }[] {
  const { proof_harnesses: harnesses } = parse(metadata, "Kani's metadata", file, text);
  return harnesses.map(({ crate_name: crate, pretty_name: name }) => ({ crate, name }));
}
