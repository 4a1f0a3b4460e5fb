import { dirname } from 'node:path';
import type { Trace } from '../../languages/inspector';
import type { Recipe, Toolchain } from '../../model/native-test';
import { type Property, shownId } from '../../model/property';
import type { Run } from '../../model/run';
import type { CSources } from '../../program/c-sources';
import { Explainer } from '../explainer';
import { failuresOf, type Occurrence, othersOf, reportOf } from './judge';
import { whyMissed } from './misses';
import { checkReplayable, refuse } from './obstacles';
import { draftOf, planOf } from './plan';
import { hasPassed, link, preprocessAll, type Replay, replay } from './replay';
import { atPlace, type Report } from './reports';
import { classOf } from './signs';
import { writeTest } from './test-file';

export interface Reproduction {
  outcome: 'reproduced' | 'passed' | 'failed elsewhere' | 'did not build';
  /** A sentence. */
  message: string;
  /** What the compiler or the test wrote. */
  output: string;
  /** The text of the test. */
  test: string;
}

export interface Setting {
  /** Where the test will be, and the words that start this Proofscope. */
  file: string;
  program: string[];
  toolchain: Toolchain;
  buildOf(sources: CSources): Pick<Recipe, 'units' | 'redirected'>;
}

/** Makes the test of a counterexample, and tries it. Refuses if there is a reason why no native run shows the failure. */
export async function reproduce(trace: Trace, run: Run, property: Property, setting: Setting): Promise<Reproduction> {
  const { file, program, toolchain } = setting;
  const build = setting.buildOf(checkReplayable(trace, property));
  const [explainer, failures] = [new Explainer(trace, property), failuresOf(trace, property, run.properties)];
  const draft = draftOf(trace, run, failures, explainer.inputs, build);
  const preprocessed = await preprocessAll(draft, dirname(file), toolchain);
  const { realBodies, replayed, ...plan } = planOf(trace, explainer.inputs, draft, link(preprocessed, draft));
  const title = [`Repeats the failure of ${shownId(property.id)} in ${draft.harness}:`, explainer.summary];
  const test = writeTest({ ...plan, title, file, program });

  const tried = await replay(test, plan.recipe, preprocessed, toolchain);
  const { output, reports } = tried;
  if (!tried.isBuilt) return { outcome: 'did not build', message: 'The test does not build natively.', output, test };
  const report = reportOf(failures, reports);
  if (report) {
    const place = classOf(property) === 'memory-leak' ? undefined : failures.at(-1)?.place;
    const message = [
      `The failure reproduced${atPlace(place)}.`,
      reports[0] &&
        reports[0] !== report &&
        describeEarlier(reports[0], [...failures, ...othersOf(trace, run.properties)]),
      replayed.length > 0 &&
        `The build has no body for ${replayed.join(', ')}, so the test does there what the contract allowed.`,
    ];
    return { outcome: 'reproduced', message: message.filter(Boolean).join(' '), output: report.text, test };
  }
  const outcome = `the test ${describe(tried)}`;
  const relevant = explainer.inputs.filter((input) => explainer.isRelevant(input));
  const reason = whyMissed({ trace, relevant, failures, reports, outcome, realBodies });
  if (reason) refuse(reason);
  const message = `The failure did not reproduce: ${outcome}.`;
  return { outcome: hasPassed(tried) ? 'passed' : 'failed elsewhere', message, output, test };
}

function describeEarlier(report: Report, known: readonly Occurrence[]): string {
  const earlier = known.find((one) => one.isShownBy(report));
  return earlier
    ? `As in the proof, ${shownId(earlier.id)} fails before it.`
    : `Unlike the proof, the test also fails before it${atPlace(report.places[0])}.`;
}

/** Reads like `passes`. */
function describe(tried: Replay): string {
  const { reports, timedOutAfter } = tried;
  const [{ kind, places: [place] = [] } = {}] = reports;
  const at = atPlace(place);
  if (kind === 'failure') return `fails in another way${at}`;
  if (timedOutAfter) return `runs for more than ${timedOutAfter} s`;
  if (kind === 'assumption broken') return `ends at the assumption${at}`;
  return hasPassed(tried) ? 'passes' : 'ends without a report';
}
