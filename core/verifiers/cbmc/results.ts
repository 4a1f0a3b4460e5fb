import { basename, dirname } from 'node:path';
import { type CbmcOutput, isOfRust } from '../../formats/cbmc-output';
import { readCbmcOutputs } from '../../formats/cbmc-xml/output';
import { readTrace } from '../../formats/cbmc-xml/trace';
import { only } from '../../model/collections';
import type { Outcome } from '../../model/run';
import type { SourceLocator } from '../../source/locator';
import type { ReadOptions } from '../../trace/steps';
import { boundUnchecked, reachabilityUnchecked } from '../verdict';
import type { RecordedResult } from '../verifier';
import { coverageOf, goalProperties, isBlock } from './coverage';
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
      const outcome =
        output.goals.length > 0
          ? await interpretGoals(output, locator, dirname(file))
          : withCaveats(await interpretOutput(output, output.listed, locator), output);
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

async function interpretGoals({ goals, damage }: CbmcOutput, locator: SourceLocator, folder: string): Promise<Outcome> {
  const blocks = damage ? [] : goals.filter(isBlock);
  const root = blocks[0]?.location?.directory ?? folder;
  return {
    verdict: 'inconclusive',
    reason: damage
      ? `CBMC's output is incomplete: ${damage}. Run it again.`
      : 'This is the output of --cover, which holds no verdict. Use that of a verification run for one.',
    warnings: [],
    properties: await goalProperties(
      goals.filter((goal) => !isBlock(goal)),
      locator,
    ),
    coverage: blocks.length > 0 ? await coverageOf(blocks, locator, { root, isHarness: () => false }) : undefined,
  };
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
