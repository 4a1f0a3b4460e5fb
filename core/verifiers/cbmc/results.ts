import { basename } from 'node:path';
import { type CbmcOutput, isOfRust } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { readTrace } from '../../formats/cbmc-xml/trace';
import { only } from '../../model/collections';
import type { Outcome } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import type { ReadOptions } from '../../trace/steps';
import { boundUnchecked, reachabilityUnchecked } from '../verdict';
import type { RecordedResult } from '../verifier';
import { interpretOutput } from './interpret';

export async function readResults(
  file: string,
  locator: SourceLocator,
  options?: ReadOptions,
): Promise<RecordedResult[]> {
  const outputs = await readCbmcOutputs(file, options);
  // What CBMC says of a program of Kani's needs Kani's rules.
  if (outputs.some(isOfRust)) return [];
  return Promise.all(
    outputs.map(async (output) => {
      const outcome = withCaveats(await interpretOutput(output, output.listed, locator), output);
      return {
        harness: harnessOf(outcome) ?? { name: basename(file) },
        outcome,
        isListing: !output.status && !output.damage && output.errors.length === 0,
        counterexamples: new Map(
          output.results.flatMap(({ id, trace }) =>
            trace ? [[id, { read: (read) => readTrace(file, trace, read) }]] : [],
          ),
        ),
      };
    }),
  );
}

function withCaveats(outcome: Outcome, output: CbmcOutput): Outcome {
  const warns = (text: string): boolean => output.warnings.some((warning) => warning.text.includes(text));
  if (warns('Use --unwinding-assertions')) return boundUnchecked(outcome, '--no-unwinding-assertions');
  if (warns('Depth-bounded')) return boundUnchecked(outcome, '--depth');
  return reachabilityUnchecked(outcome, 'these results hold no coverage');
}

/** The output does not name its entry point, but a property in a function named like one does. */
function harnessOf({ properties }: Outcome): RecordedResult['harness'] | undefined {
  const located = properties.flatMap(({ location }) => location ?? []);
  const candidates = located.filter((location) => /^main$|(^|_)harness($|_)/.test(location.function ?? ''));
  const name = only(candidates.map((location) => location.function));
  return name ? { name, file: candidates[0]?.file } : undefined;
}
