import { resolve } from 'node:path';
import { Explainer } from '../core/explain/explainer';
import type { Answer } from '../core/model/answer';
import { shownId } from '../core/model/property';
import { withTraces } from '../core/model/triage';
import { Asking } from '../core/questions/ask';
import { type NamedInput, needsInputs } from '../core/questions/conditions';
import { currentRun } from '../core/questions/current-run';
import { namedInputs } from '../core/questions/inputs';
import { Subject } from '../core/questions/subject';
import type { Errand } from '../core/run/errands';
import { commandLine } from '../core/run/launcher';
import { Projects } from '../core/run/projects';
import { openResults } from '../core/run/results';
import { pickHarness } from '../core/run/selection';
import { shortPath } from '../core/source/paths';
import { readText } from '../core/source/text';
import { openBest } from '../debug-adapter/launch';
import { exitCodes } from './exit-codes';
import { colours, place, plain, print, printJson } from './terminal';
import { errandFor, type ToolFlags } from './tools';

export interface AskFlags extends ToolFlags {
  harness?: string;
  property?: string;
  given?: string[];
  reach?: string;
  range?: string;
  timeout?: number;
  json?: boolean;
}

export async function ask(source: string, flags: AskFlags): Promise<number> {
  const errand = errandFor(flags);
  const harness = await pickHarness(resolve(source), flags.harness, new Projects(errand.base));
  const run = await currentRun(harness, { ...errand, options: { ...errand.options, timeout: flags.timeout } });
  const answer: Answer =
    !run.recipe && (run.isCutOff || (run.verdict === 'inconclusive' && run.properties.length === 0))
      ? { version: 1, answer: 'unknown', reason: run.reason ?? 'The run of the proof was stopped.' }
      : await answerOf(await Subject.of(run, errand), flags, errand);
  if (flags.json) printJson(answer);
  else print(describe(answer, flags));
  return answer.answer === 'yes' || answer.answer === 'no' ? 0 : exitCodes.inconclusive;
}

async function answerOf(subject: Subject, flags: AskFlags, errand: Errand): Promise<Answer> {
  const { property, given = [], reach, range, timeout: seconds } = flags;
  const inputs = needsInputs(subject, range ? [...given, range] : given)
    ? await inputsOf(subject, property, errand)
    : [];
  return new Asking(subject, inputs, errand.base, { property, given, reach, range, seconds }).answer();
}

/** As the explanation of the proof's failure names them. */
async function inputsOf(subject: Subject, id: string | undefined, { base, options }: Errand): Promise<NamedInput[]> {
  const [opened] = withTraces(subject.run).length > 0 ? await openResults(subject.run.results, { cwd: base }) : [];
  const failures = withTraces(opened?.run);
  const property = failures.find((one) => one.id === id || shownId(one.id) === id) ?? failures[0];
  if (!opened || !property) return [];
  const whole = { options, onStart: () => undefined };
  const { run, trace } = await openBest({ opened, property }, { cwd: base }, { whole });
  return namedInputs(subject, run, trace, new Explainer(trace, property));
}

function describe({ answer, reason, results, blockers = [], range }: Answer, flags: AskFlags): string[] {
  const then = flags.given?.length ? ' then' : '';
  const [does, can, cannot] = flags.reach
    ? ['It gets there', 'An execution gets there', 'No execution gets there']
    : ['It fails', 'It can fail', 'It cannot fail'];
  const sentence = range
    ? `${does} for ${flags.range} from ${range.min} to ${range.max}, if not for each between.`
    : (reason ?? `${answer === 'yes' ? can : cannot}${then}.`);
  const lead = blockers.length > 1 ? ' These assumptions rule it out:' : ' This assumption rules it out:';
  const next = results && commandLine({ program: 'proofscope', args: ['explain', shortPath(process.cwd(), results)] });
  return [
    `${colours.bold(answer)}  ${plain(sentence)}${blockers.length > 0 ? lead : ''}`,
    ...blockers.map(
      (at) => `  ${colours.dim(place(at))}  ${plain(readText(at.file)?.split('\n')[at.line - 1]?.trim() ?? '')}`,
    ),
    ...(next ? [`  ${plain(next)}`] : []),
  ];
}
