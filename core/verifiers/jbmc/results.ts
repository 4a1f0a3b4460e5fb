import { basename } from 'node:path';
import { readDocuments } from '../../formats/cbmc-document';
import { isOfJava } from '../../formats/cbmc-output';
import { detectFormat } from '../../formats/detect';
import { className, isPlatformClass, methodTitle, parseMethod } from '../../model/java-names';
import type { Property } from '../../model/property';
import type { Outcome } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import { readText } from '../../source/text';
import type { ReadOptions } from '../../model/steps';
import { isListing } from '../cbmc/imports/assemble';
import { interpretOutput, withUncheckedBounds } from '../cbmc/interpret';
import { outdated, reachabilityUnchecked, warned } from '../verdict';
import type { RecordedResult } from '../verifier';
import { withJavaWarnings } from './warnings';

/** JBMC's check that the harness throws nothing is named after the harness alone. */
const uncaught = /^(java::.*:\(.*\)[^.]+)\.1$/;

export async function readResults(
  file: string,
  locator: SourceLocator,
  options?: ReadOptions,
): Promise<RecordedResult[]> {
  const documents = (await readDocuments(file, options)).filter(({ output }) => isOfJava(output));
  const isText = documents.length > 0 && (await detectFormat(file))?.format === 'text';
  return Promise.all(
    documents.map(async ({ output, traces, earlier }) => {
      const judged = withUncheckedBounds(await interpretOutput(output, output.listed, locator), output);
      const read = inJavaTerms(withJavaWarnings(judged, output.warnings));
      const entry = read.properties.find(({ id }) => uncaught.test(id));
      const { owner, name } = parseMethod(uncaught.exec(entry?.id ?? '')?.[1] ?? '') ?? {};
      const outcome = withSourcesChecked(
        withProgramUnchecked(reachabilityUnchecked(read, 'these results hold no coverage')),
      );
      return {
        harness: { name: owner ? `${className(owner)}.${name}` : basename(file), file: entry?.location?.file },
        outcome: isText && traces.size > 0 ? withoutTraces(outcome) : outcome,
        isListing: isListing(output),
        counterexamples: new Map(isText ? [] : [...traces].map(([id, read]) => [id, { read, earlier }])),
      };
    }),
  );
}

function withProgramUnchecked(outcome: Outcome): Outcome {
  const message =
    'Saved output does not tell whether a method had no body or a thread was left out. Run the harness here to have that checked.';
  return outcome.verdict === 'verified' ? warned(outcome, { kind: 'bodies-unchecked', message }) : outcome;
}

function withoutTraces(outcome: Outcome): Outcome {
  const message = "JBMC's text does not say whose variable a step writes. Run it with --xml-ui to debug its traces.";
  const properties = outcome.properties.map((property) => ({ ...property, hasTrace: false }));
  return warned({ ...outcome, properties }, { kind: 'no-trace', message });
}

/** Saved output has no digests. But an assertion that is no longer where it was shows that its file was edited. */
function withSourcesChecked(outcome: Outcome): Outcome {
  const moved = outcome.properties.find(({ kind, location, inLibrary }) => {
    const lines = kind === 'assertion' && location && !inLibrary && readText(location.file)?.split('\n');
    return lines && !/\b(assert|throw)\b/.test(statementAround(lines, location.line));
  });
  const message = `${moved?.location?.file} differs from what was verified. Run the proof again.`;
  return moved ? outdated(outcome, message) : outcome;
}

/** The text from the end of the last statement before a line to the end of the first that ends on it or later. */
function statementAround(lines: readonly string[], line: number): string {
  const ends = (text: string): boolean => /[;{}]\s*(\/\/.*)?$/.test(text.trimEnd());
  const first = lines.findLastIndex((text, index) => index < line - 1 && ends(text)) + 1;
  const last = lines.findIndex((text, index) => index >= line - 1 && ends(text));
  return (lines[line - 1] ?? '').trim() ? lines.slice(first, last + 1).join('\n') : '';
}

const checks: Record<string, string> = {
  'null-pointer-exception': 'null dereference (NullPointerException)',
  'integer-divide-by-zero': 'division by zero (ArithmeticException)',
  'array-index-out-of-bounds-low': 'negative index (ArrayIndexOutOfBoundsException)',
  'array-index-out-of-bounds-high': 'index past the end (ArrayIndexOutOfBoundsException)',
  'array-create-negative-size': 'negative length (NegativeArraySizeException)',
  'bad-dynamic-cast': 'invalid cast (ClassCastException)',
};

export function inJavaTerms(outcome: Outcome): Outcome {
  const texts = new Map<string, string[]>();
  const describe = ({ id, kind, description, location }: Property): string => {
    if (uncaught.test(id)) return 'uncaught exception';
    if (kind !== 'assertion') return checks[/([a-z-]+)\.\d+$/.exec(id)?.[1] ?? ''] ?? description;
    if (!location) return 'assertion';
    if (!texts.has(location.file)) texts.set(location.file, readText(location.file)?.split('\n') ?? []);
    const code = statementAround(texts.get(location.file) ?? [], location.line).replace(/\/\/.*/g, '');
    const [first, other] = code.matchAll(/\bassert\b\s*((?:"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|[^;"'])+);/g);
    return first && !other ? `assertion ${first[1]?.replace(/\s+/g, ' ')}` : 'assertion';
  };
  const properties = outcome.properties
    // Every program gets the checks of `clone` for each type of array.
    .filter(({ location, status, id }) => location ?? (status === 'failed' || !/^(array-|java::array\[)/.test(id)))
    .map((property) => {
      const { location } = property;
      const owner = parseMethod(location?.function ?? '')?.owner ?? '';
      return {
        ...property,
        description: describe(property),
        location: location && { ...location, function: location.function && methodTitle(location.function) },
        inLibrary: isPlatformClass(owner) || undefined,
      };
    });
  const warnings = outcome.warnings.map((warning) => {
    const native = warning.kind === 'missing-body' && /^java::\S+/.exec(warning.message)?.[0];
    const remedy = 'Put a model of its class among the sources, or call CProver.nondetInt() and its kin in its place.';
    return native
      ? { ...warning, message: `${methodTitle(native)} is native, so JBMC has no body for it. ${remedy}` }
      : warning;
  });
  return { ...outcome, properties, warnings };
}
