import { dirname, resolve } from 'node:path';
import { parseReading } from '../../../formats/preprocessed';
import type { Outcome } from '../../../model/run';
import { hasAppeared } from '../../../source/absent';
import { isInside, shortPath } from '../../../source/paths';
import { digestOf, readText } from '../../../source/text';
import { keep } from '../../kept';
import { type Omission, outdated } from '../../verdict';
import type { Job } from '../../verifier';
import { whyOutdated } from '../build/binary';
import { gotoFolder } from '../build/steps';
import type { Plan } from '../tool';
import { compiledOut, unknownLoss } from './compiled-out';
import { Headers, isInstalled } from './headers';
import { preprocess, type Preprocessed, throughCbmc } from './preprocess';

/** What the preprocessor knows of a run. */
export interface Inspection {
  /** With every header among its inputs, and with all that the build has left out. */
  plan: Plan;
  /** Keeps the text that each unit was compiled from, with its macros. If one cannot be had, none is kept. */
  keepUnits(): Promise<void>;
  /** Withdraws a pass that is not about the files as they are now. It is for the end of the run. */
  confirm(outcome: Outcome): Outcome;
}

/** The preprocessor's search depends on these. */
const variables = ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH', 'SDKROOT', 'GCC_EXEC_PREFIX'];

/** Asks the preprocessor what a run reads, and tells the job. It is meant to go beside the solver. */
export function inspect(job: Job, plan: Plan): Promise<Inspection> {
  const inspecting = ask(job, plan);
  // It is not awaited when the proof ends in an error, and then fails by being stopped.
  inspecting.catch(() => undefined);
  return inspecting;
}

async function ask(job: Job, plan: Plan): Promise<Inspection> {
  const { root } = job.project;
  const { edits, ready, generated = [], hasHiddenUnits } = plan.origin ?? {};
  const units = await preprocess(job, ready?.preprocessors ?? plan.preprocessors ?? throughCbmc(plan));
  const headers = new Headers(root);
  const readings = units.map(({ bytes, search, command }) => {
    const reading = parseReading(bytes.toString());
    headers.add(reading, search, command.cwd);
    return reading;
  });

  const isLasting = (file: string): boolean => !isInside(dirname(gotoFolder(job)), file);
  const named = units.flatMap(({ command }) => responseFiles(command.args, command.cwd));
  const texts = new Map([...plan.inputs, ...[...headers.read, ...named].filter(([file]) => !plan.inputs.has(file))]);
  const inputs = new Map([...texts].filter(([file]) => isLasting(file) && !isInstalled(file, root)));
  const others = new Map(
    [...texts.keys(), ...headers.found]
      .filter((file) => isLasting(file) && !inputs.has(file))
      .map((file) => [file, texts.get(file) ?? readText(file) ?? '']),
  );
  const absent = [...headers.absent].filter(isLasting);
  job.dependOn(inputs, absent);
  if (headers.isComplete && !hasHiddenUnits && units.every(({ isWhole }) => isWhole))
    job.completeInputs(others, [...variables, ...(plan.origin?.variables ?? [])]);
  else if (units.every(({ isWhole }) => isWhole) || plan.preprocessors)
    job.note('The preprocessor has not told all that this run reads, so its result is never taken from the store.');

  const made = new Set(generated);
  const watched = [...inputs, ...others].filter(([file]) => !made.has(file));
  const written = (): string | undefined => edits?.among(watched.map(([file]) => file));
  const early = written();
  const mayLose = ({ isWhole }: Preprocessed, index: number): boolean => {
    const { macros } = readings[index] ?? {};
    return isWhole && (macros?.size ? macros.has('NDEBUG') : mentionsNdebug());
  };
  const mentionsNdebug = (): boolean =>
    units.some(({ command }) => command.args.some((word) => /(^|-D)NDEBUG\b/.test(word))) ||
    [...inputs].some(([file, text]) => !file.endsWith('.json') && /(#\s*define\s+|-D\s*)NDEBUG\b/.test(text));
  const isBlind = hasHiddenUnits || units.some(({ isWhole }) => !isWhole);
  const omissions: Omission[] = [
    ...(plan.omissions ?? []),
    ...((await plan.origin?.doubts?.()) ?? []),
    ...(ready ? [] : await compiledOut(job, plan, units.filter(mayLose))),
    ...(!ready && isBlind && mentionsNdebug() ? [unknownLoss] : []),
  ];

  return {
    plan: { ...plan, inputs, omissions },
    async keepUnits() {
      // The flags that a ready binary was made with are not known.
      if (ready || isBlind || units.length === 0 || !readings.every(({ macros }) => macros.has('__STDC__'))) return;
      const own = units.map(({ bytes }) =>
        bytes
          .toString('latin1')
          .replaceAll('\0', ' ')
          .replace(/^#(include|import).*/gm, ''),
      );
      await keep(job, 'preprocessed', Buffer.from(own.join('\0'), 'latin1'));
    },
    confirm(outcome) {
      const changed =
        early ??
        watched.find(([file, text]) => digestOf(readText(file) ?? '\0') !== digestOf(text))?.[0] ??
        absent.find((path) => !made.has(path) && hasAppeared(path)) ??
        // CBMC may read its sources at any time, and an edit may have been undone since.
        (plan.preprocessors ? undefined : written());
      const sources = [...inputs.keys()].filter((file) => ready?.sources.includes(file) || headers.read.has(file));
      const reason = changed
        ? `${shortPath(root, changed)} was changed during this run. Run the proof again.`
        : ready && whyOutdated(ready.binary, sources, root);
      return reason ? outdated(outcome, reason) : outcome;
    },
  };
}

function responseFiles(words: readonly string[], cwd: string, seen = new Set<string>()): [string, string][] {
  return words.flatMap((word) => {
    const file = resolve(cwd, word.slice(1));
    const text = word.startsWith('@') && !seen.has(file) ? readText(file) : undefined;
    return text === undefined ? [] : [[file, text], ...responseFiles(text.split(/\s+/), cwd, seen.add(file))];
  });
}
