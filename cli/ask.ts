import { resolve } from 'node:path';
import { Explainer } from '../core/explain/explainer';
import type { Answer } from '../core/model/answer';
import { withTraces } from '../core/model/triage';
import { Asking } from '../core/questions/ask';
import type { NamedInput } from '../core/questions/conditions';
import { currentRun } from '../core/questions/current-run';
import { namedInputs } from '../core/questions/inputs';
import { Subject } from '../core/questions/subject';
import { commandLine } from '../core/run/launcher';
import { Projects } from '../core/run/projects';
import { openResults } from '../core/run/results';
import { pickHarness } from '../core/run/selection';
import { shortPath } from '../core/source/paths';
import { readText } from '../core/source/text';
import { openFailure } from '../debug-adapter/launch';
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
  const subject = await Subject.of(
    await currentRun(harness, { ...errand, options: { ...errand.options, timeout: flags.timeout } }),
    errand,
  );
  const { property, given = [], reach, range, timeout: seconds } = flags;
  const inputs = range || given.length > 0 ? await inputsOf(subject, property) : [];
  const answer = await new Asking(subject, inputs, errand.base, { property, given, reach, range, seconds }).answer();
  if (flags.json) printJson(answer);
  else print(describe(answer, flags));
  return answer.answer === 'yes' || answer.answer === 'no' ? 0 : exitCodes.inconclusive;
}

/** As the explanation of the proof's failure names them. */
async function inputsOf(subject: Subject, id: string | undefined): Promise<NamedInput[]> {
  const [opened] =
    withTraces(subject.run).length > 0 ? await openResults(subject.run.results, { cwd: process.cwd() }) : [];
  const failures = withTraces(opened?.run);
  const property = failures.find((one) => one.id === id) ?? failures[0];
  const failure = opened && property && (await openFailure(opened, property));
  return failure
    ? namedInputs(subject, failure.run, failure.trace, new Explainer(failure.trace, failure.property))
    : [];
}

function describe({ answer, reason, results, blockers = [], range }: Answer, flags: AskFlags): string[] {
  const then = flags.given?.length ? ' then' : '';
  const sentences = {
    yes: range
      ? `It fails for ${flags.range} from ${range.min} to ${range.max}, if not for each between.`
      : flags.reach
        ? 'An execution gets there.'
        : `It can fail${then}.`,
    no: flags.reach ? `No execution gets there${then}.` : `It cannot fail${then}.`,
    impossible: '',
    unknown: '',
  };
  const next = results && commandLine({ program: 'proofscope', args: ['explain', shortPath(process.cwd(), results)] });
  return [
    `${colours.bold(answer)}  ${plain(reason ?? sentences[answer])}${blockers.length > 0 ? ` ${blockers.length > 1 ? 'These assumptions keep' : 'This assumption keeps'} it out:` : ''}`,
    ...blockers.map(
      (at) => `  ${colours.dim(place(at))}  ${plain(readText(at.file)?.split('\n')[at.line - 1]?.trim() ?? '')}`,
    ),
    ...(next ? [`  ${plain(next)}`] : []),
  ];
}
