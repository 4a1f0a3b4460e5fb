import { type HarnessReport, parseReport } from '../../formats/kani/report';
import type { Playback, SourceHarness } from '../../model/harness';
import { byInterest } from '../../model/triage';
import { UserError } from '../../model/user-error';
import { readText } from '../../source/text';
import { triaged } from '../triage/evidence';
import type { Workplace } from '../verifier';
import { failureOf, runToEnd } from './errand';
import { interpretReport } from './interpret';
import { commandOf, plan } from './plan';
import { askDialect } from './tool';

const flags = ['-Z', 'concrete-playback', '--concrete-playback=print'];

/** Has Kani print its tests, and never write them: the source is the user's to change. */
export async function playBack(harness: SourceHarness, workplace: Workplace): Promise<Playback[]> {
  const build = await plan(harness, workplace);
  const gate = build.cbmc.length > 0 ? (await askDialect(build.tool, workplace)).gate : [];
  const ended = await runToEnd(build, () => commandOf(build, [harness.name], [...flags, ...gate]), workplace);
  const [report] = parseReport(ended.lines).harnesses;
  if (!report) throw await failureOf(ended, build);

  const afterVerdict = report.lines
    .slice(report.lines.findLastIndex((line) => line.startsWith('Verification Time: ')) + 1)
    .join('\n');
  const afterLine = build.definition?.lastLine ?? harness.line;
  const indent = /^\s*/.exec(readText(harness.file)?.split('\n')[harness.line - 1] ?? '')?.[0] ?? '';
  const tests = [...afterVerdict.matchAll(/^Concrete playback unit test for .*\n```\n([^]*?\n\})\n```$/gm)].map(
    ([, text = '']) => ({
      afterLine,
      text: text.replace(/ +$/gm, '').replace(/^(?=.)/gm, indent),
    }),
  );
  if (tests.length > 0) return inOrderOfCauses(tests, report);
  const cause = report.verdict?.isSuccess ? 'it does not fail' : 'Kani makes tests only of panics and covers';
  throw new UserError(
    `There is no test for ${harness.name}, as ${cause}. Debug its counterexample instead, if it has one.`,
  );
}

/** The test of the first root failure comes first. Each quotes the message of its check. */
export async function inOrderOfCauses(tests: Playback[], report: HarnessReport): Promise<Playback[]> {
  const outcome = await interpretReport(report, { localise: (location) => Promise.resolve(location) });
  const checks = byInterest(await triaged(outcome, report.name));
  const rankOf = ({ text }: Playback): number => {
    const rank = checks.findIndex(({ description }) => text.includes(`"${description}"`));
    return rank < 0 ? checks.length : rank;
  };
  return tests.toSorted((a, b) => rankOf(a) - rankOf(b));
}
