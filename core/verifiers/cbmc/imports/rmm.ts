import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readDocuments } from '../../../formats/cbmc-document';
import { emptyOutput } from '../../../formats/cbmc-output';
import { errorsIn } from '../../../formats/cbmc-text/locations';
import { forEachLine } from '../../../formats/lines';
import { parseSummary, type SummaryRow } from '../../../formats/rmm-summary';
import { fromBytes } from '../../../model/text';
import { type Outcome, withoutProperties } from '../../../model/run';
import { isFile, type SourceLocator } from '../../../source/locator';
import type { ReadOptions } from '../../../model/steps';
import { warned } from '../../verdict';
import type { RecordedResult } from '../../verifier';
import { interpretErrors } from '../interpret';
import { assemble } from './assemble';

/** CBMC's output for a testbench. Until the end of 2023 it was named `tb_x.c.assert.output`. */
const outputName = /^(?:cbmc_(?!prop_|viewer_)(.+)\.c|(.+)\.c\.(?:assert|analysis|coverage))\.(?:output|xml)(?:\.gz)?$/;
const summaryName = /^SUMMARY\.(assert|analysis|coverage)$/;

export const isRmmFile = (name: string): boolean => outputName.test(name) || summaryName.test(name);

/** Reads a folder that TF-RMM's CMake targets fill. Its `.cmd` files are not even read. */
export async function readRmm(
  folder: string,
  locator: SourceLocator,
  options: ReadOptions,
  given?: { mode: string; file: string },
): Promise<RecordedResult[]> {
  const names = readdirSync(folder).sort();
  const mode = given?.mode ?? names.map((name) => summaryName.exec(name)?.[1]).find(Boolean);
  const summary = parseSummary(await linesOf(given?.file ?? join(folder, `SUMMARY.${mode}`)));
  const baselineFile = mode && (await findBaseline(folder, `BASELINE.${mode}`, locator));
  const baseline = baselineFile ? parseSummary(await linesOf(baselineFile)) : undefined;

  const outputs = new Map(names.map((name) => [outputName.exec(name)?.slice(1).join('') ?? '', join(folder, name)]));
  const results: RecordedResult[] = [];
  for (const name of new Set([...outputs.keys(), ...summary.keys()].filter(Boolean))) {
    const result = await readTestbench(name, outputs.get(name), summary.get(name), folder, locator, options);
    results.push({
      ...result,
      outcome: baseline ? compared(result.outcome, summary.get(name), baseline.get(name)) : result.outcome,
    });
  }
  const reason = 'The summary has no testbench: the build is still running, or was aborted.';
  if (results.length === 0) results.push(bare(`SUMMARY.${mode}`, withoutProperties('inconclusive', reason)));
  const absent = [...(baseline?.keys() ?? [])].filter((name) => !summary.has(name) && !outputs.has(name));
  const [first] = results;
  if (first && absent.length > 0)
    first.outcome = warned(first.outcome, {
      kind: 'baseline-incomplete',
      message: `${baselineFile} also lists ${absent.join(', ')}, which did not run.`,
    });
  return results;
}

const bare = (name: string, outcome: Outcome): RecordedResult => ({
  harness: { name },
  outcome,
  isListing: false,
  counterexamples: new Map(),
});

async function readTestbench(
  name: string,
  file: string | undefined,
  row: SummaryRow | undefined,
  folder: string,
  locator: SourceLocator,
  options: ReadOptions,
): Promise<RecordedResult> {
  const [document = { output: emptyOutput('it is empty'), traces: new Map() }] = file
    ? await readDocuments(file, options)
    : [];
  if (document.output.damage) {
    const logs = [`goto_cc_${name}.c.error`, `cbmc_${name}.c.error`].map((log) => linesOf(join(folder, log)));
    const errors = errorsIn((await Promise.all(logs)).flat());
    if (errors.length > 0) return bare(name, await interpretErrors(errors, locator));
    if (row?.text === 'N/A')
      return bare(name, withoutProperties('error', 'The solver never ran. See the .error files beside the summary.'));
  }
  if (!file) {
    const verdict = row?.count && row.text.includes('failed') ? 'failed' : 'inconclusive';
    return bare(
      name,
      withoutProperties(verdict, `The summary says "${row?.text}", but CBMC's output is not beside it.`),
    );
  }
  const list = join(folder, `cbmc_prop_${name}.c.xml`);
  const companions = (isFile(list) ? await readDocuments(list, options) : []).map(({ output }) => output);
  return assemble({ name, fallbackName: name, folder, document, companions }, locator);
}

/** The baselines hold failures that are expected, so a match changes no verdict. */
function compared(outcome: Outcome, row: SummaryRow | undefined, expected: SummaryRow | undefined): Outcome {
  const matches = row?.count !== undefined && row.count === expected?.count;
  const both = `SUMMARY has ${row ? `"${row.text}"` : 'no row'} and BASELINE ${expected ? `"${expected.text}"` : 'no row'}`;
  const noted = { ...outcome, baseline: { matches, found: row?.text, expected: expected?.text } };
  if (matches) return { ...noted, notes: [`As the baseline expects: ${both}.`] };
  return warned(noted, { kind: 'baseline-mismatch', message: `Not as the baseline expects: ${both}.` });
}

async function findBaseline(folder: string, name: string, locator: SourceLocator): Promise<string | undefined> {
  for (let above = folder; dirname(above) !== above; above = dirname(above)) {
    const places = ['.', 'baselines', 'tools/cbmc/testbenches_results'].map((place) => join(above, place, name));
    const found = places.find(isFile);
    if (found) return found;
  }
  return locator.findBySuffix(`tools/cbmc/testbenches_results/${name}`);
}

async function linesOf(file: string): Promise<string[]> {
  const lines: string[] = [];
  if (isFile(file)) await forEachLine(file, undefined, {}, (line) => lines.push(fromBytes(line)));
  return lines;
}
