import { readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readBytes } from '../../formats/bytes';
import { readJsonOutputs } from '../../formats/cbmc-json/output';
import { readJsonTrace } from '../../formats/cbmc-json/trace';
import { type CbmcOutput, isOfRust } from '../../formats/cbmc-output';
import { parseTextOutput } from '../../formats/cbmc-text/output';
import { lastOwnLocation } from '../../formats/cbmc-xml/open-calls';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { readTrace } from '../../formats/cbmc-xml/trace';
import { readEarlierFailures } from '../../formats/earlier-failures';
import { parseCoverageMap } from '../../formats/kani/files';
import { readKaniText } from '../../formats/kani/text';
import { type HarnessReport, parseReport } from '../../formats/kani/report';
import type { Property } from '../../model/property';
import { type Outcome, withoutProperties } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import { locateInCrate } from '../../source/rust/crates';
import { isLibraryFile } from '../../source/rust/library';
import { readText } from '../../source/text';
import type { ReadOptions, Steps } from '../../model/steps';
import { foundProgram } from '../found-program';
import { undecided } from '../verdict';
import type { Counterexample, RecordedResult } from '../verifier';
import { rawEnding, readCoverage } from './coverage';
import { interpretFailure } from './failures';
import { hasAttribute } from './harnesses';
import { interpretReport } from './interpret';
import { isWholeRun, nameOf, reportOf } from './raw-results';
import { nameInSymbol, subjectOf, workspaceOf } from './subject';
import { wantsTrace } from './traces';

/** Reads Kani's own text, CBMC's output that Kani has passed on, or a file of Kani's coverage. */
export async function readResults(
  file: string,
  locator: SourceLocator,
  options: ReadOptions = {},
): Promise<RecordedResult[]> {
  if (file.endsWith(rawEnding)) return [await readRawCoverage(file, locator)];
  const { lines, documents } = await readKaniText(readBytes(file), options.signal);
  const { harnesses, preamble, failed } = parseReport(lines);
  if (documents) {
    const outputs = await (documents === 'xml' ? readCbmcOutputs : readJsonOutputs)(file, options);
    const names = outputs.length === harnesses.length ? harnesses.map(({ name }) => name) : [];
    if (harnesses.length === 0 && !outputs.some(isOfRust)) return [];
    return Promise.all(
      outputs.map((output, index) =>
        fromCbmc({ file, documents, output, locator, compilerLines: preamble }, names[index]),
      ),
    );
  }
  if (harnesses.length === 0 && !preamble.some((line) => line.startsWith('Kani Rust Verifier'))) return [];
  if (harnesses.length === 0) {
    const outcome = await interpretFailure(preamble, (location) => locator.localise(location));
    return [
      {
        harness: { name: basename(file) },
        outcome,
        isListing: !outcome.buildErrors?.length,
        counterexamples: new Map(),
      },
    ];
  }
  const results = await Promise.all(harnesses.map((report) => fromText(report, file, locator)));
  const counted = harnesses.filter(
    ({ verdict, lines: own }) => !verdict?.isSuccess && !own.includes('** Results:'),
  ).length;
  const isOld = harnesses.some((report) => report.lines.includes('** Results:'));
  if (failed ? isOld || failed.count === counted : results.some(({ outcome }) => outcome.verdict !== 'verified'))
    return results;
  // The harnesses that are missing may be the ones that failed.
  const reason = `Kani's output ${failed ? 'does not agree with its own summary' : 'ends before its summary'}, so it is incomplete. Run the proofs again.`;
  return results.map((result) =>
    result.outcome.verdict === 'verified' ? { ...result, outcome: undecided(result.outcome, reason) } : result,
  );
}

async function fromText(report: HarnessReport, file: string, locator: SourceLocator): Promise<RecordedResult> {
  if (report.lines.includes('** Results:') && !report.verdict)
    return fromCbmc(
      { file, output: parseTextOutput(report.lines), locator, compilerLines: report.compilerLines },
      report.name,
    );
  const subject = await subjectOf(report, locator);
  return {
    harness: subject.harness,
    outcome: await interpretReport(report, subject),
    isListing: false,
    counterexamples: new Map(),
  };
}

interface Document {
  file: string;
  documents?: 'xml' | 'json';
  output: CbmcOutput;
  locator: SourceLocator;
  compilerLines?: string[];
}

async function fromCbmc(document: Document, given: string | undefined): Promise<RecordedResult> {
  const { output, locator, compilerLines } = document;
  const name = given ?? nameInSymbol(output.binary ?? '') ?? basename(document.file);
  const subject = await subjectOf(reportOf(name, output, false), locator);
  const shouldPanic = !!subject.definition && hasAttribute(subject.definition, 'should_panic');
  const whole = await interpretReport({ ...reportOf(name, output, shouldPanic), compilerLines }, subject);
  const counterexamples = counterexamplesOf(document);
  const properties = await Promise.all(
    whole.properties.map(async (property): Promise<Property> => {
      if (!wantsTrace(property) || !counterexamples.has(property.id)) return property;
      const own = property.inLibrary ? await ownLocationOf(property, document, counterexamples) : undefined;
      return {
        ...property,
        hasTrace: true,
        ...(own && { location: await subject.localise(own), inLibrary: undefined }),
      };
    }),
  );
  const isListing = !output.status && !output.damage && output.errors.length === 0;
  return {
    harness: subject.harness,
    outcome: withCaveats({ ...whole, properties }, output),
    isListing,
    counterexamples,
  };
}

function withCaveats(outcome: Outcome, output: CbmcOutput): Outcome {
  const [error] = output.status || outcome.reason?.includes('memory') ? [] : output.errors;
  if (error)
    return withoutProperties(
      'error',
      `CBMC stopped with an error: ${error.text.replace(/\s*\n\s*/g, '; ').replace(/\.$/, '')}.`,
    );
  if (!output.status && !output.damage)
    return undecided(outcome, "CBMC's output holds no verdict. Use the output of a verification run.");
  const isPartial =
    (outcome.verdict === 'verified' || !outcome.properties.some(wantsTrace)) && output.status && !isWholeRun(output);
  return isPartial
    ? undecided(
        outcome,
        "This output has only some of the harness's checks, or none of their reach. Run the whole harness for a verdict.",
      )
    : outcome;
}

function counterexamplesOf({ file, documents, output }: Document): Map<string, Counterexample> {
  const directory = workspaceOf(output.binary);
  const placed = (steps: Steps): Steps => {
    for (const site of directory ? steps.sites : []) {
      for (const location of [site.location, site.kind === 'call' ? site.callee.location : undefined])
        if (location) location.directory ??= directory;
    }
    return steps;
  };
  const read = documents === 'xml' ? readTrace : readJsonTrace;
  const program = foundProgram(output, file);
  const names = new Map(output.results.map((result) => [result.id, nameOf(result)]));
  const named = (id: string): string => names.get(id) ?? id;
  const earlier = async (): Promise<Map<string, string[]>> =>
    new Map([...(await readEarlierFailures(file, output.results))].map(([id, ids]) => [named(id), ids.map(named)]));
  return new Map(
    output.results.flatMap((result) => {
      const { trace } = result;
      return trace
        ? [[nameOf(result), { read: (options) => read(file, trace, options).then(placed), earlier, ...program }]]
        : [];
    }),
  );
}

/** A failure in a library is shown where the user's code called it. */
async function ownLocationOf(
  { id }: Property,
  { file, documents, output }: Document,
  counterexamples: Map<string, Counterexample>,
): Promise<Steps['sites'][number]['location']> {
  const isOwn = (path: string): boolean => !isLibraryFile(path);
  const range = output.results.find((result) => nameOf(result) === id)?.trace;
  if (documents === 'xml') return range && lastOwnLocation(file, range, isOwn);
  const steps = await counterexamples.get(id)?.read?.();
  const open: Steps['sites'][number]['location'][] = [undefined];
  for (let step = 0; steps && step < steps.length; step++) {
    const { kind, location } = steps.site(step);
    if (location && isOwn(location.file)) open[open.length - 1] = location;
    if (kind === 'call') open.push(undefined);
    else if (kind === 'return') open.pop();
  }
  return open.findLast(Boolean);
}

async function readRawCoverage(file: string, locator: SourceLocator): Promise<RecordedResult> {
  const map = readdirSync(dirname(file)).find((name) => name.endsWith('_kanimap.json'));
  const [recordedRoot] = map ? parseCoverageMap(map, readText(join(dirname(file), map)) ?? '') : [];
  const root = recordedRoot && (await locator.find({ file: recordedRoot }));
  const crate = root ? (await locateInCrate(root)).crate : undefined;
  const directory = crate?.cargo?.workspace.folder ?? (root ? dirname(root) : undefined);
  const coverage = await readCoverage(
    file,
    async (path) => (await locator.find({ file: path, directory })) ?? path,
    crate,
  );
  const outcome = {
    ...withoutProperties('inconclusive', 'These results hold coverage, but no verdict. Run the proof for one.'),
    coverage,
  };
  return {
    harness: { name: nameInSymbol(basename(file, rawEnding)) ?? basename(file) },
    outcome,
    isListing: false,
    counterexamples: new Map(),
  };
}
