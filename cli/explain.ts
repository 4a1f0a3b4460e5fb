import { resolve } from 'node:path';
import { summaryOf } from '../core/model/proof-graph';
import { isFault, type Property } from '../core/model/property';
import { withTraces } from '../core/model/triage';
import { UserError } from '../core/model/user-error';
import { NoResults, type OpenedRun, openResults, runsOf } from '../core/run/results';
import { isFile } from '../core/source/locator';
import { verifierFor } from '../core/verifiers/registry';
import type { RunOptions } from '../core/verifiers/verifier';
import { Explainer } from '../core/explain/explainer';
import { type Failure, openBest, openPath, pickFailure, type Wishes } from '../debug-adapter/launch';
import type { Shrink } from '../debug-adapter/smallest';
import { describeExplanation, hasFolds } from './explanation';
import { describeNext } from './next';
import { describePath, explainPath } from './symbolic';
import { print, printJson } from './terminal';
import type { ToolFlags } from './tools';

export interface FailureFlags {
  harness?: string;
  property?: string;
  sourceMap?: Record<string, string>;
}

export interface ExplainFlags extends FailureFlags, ToolFlags {
  all?: boolean;
  sliced?: boolean;
  shrink?: boolean;
  shrinkFor?: number;
  summaries?: boolean;
  json?: boolean;
}

const mostSummaries = 10;

/** Results as they are, or the stored failure of a source or of a folder of proofs. No path is the current folder. */
export async function openRuns(given: string, { harness, sourceMap }: FailureFlags): Promise<OpenedRun[]> {
  const [cwd, path] = [process.cwd(), resolve(given)];
  const open = async (results: string): Promise<OpenedRun[]> =>
    runsOf(await openResults(results, { cwd, sourceMap }), harness);
  const stored = async (): Promise<string> =>
    (await import('../core/run/stored-failure')).storedFailureOf(path, cwd, harness);
  if (!given || (isFile(path) && verifierFor(path))) return open(await stored());
  return open(path).catch(async (error: unknown) => {
    if (!(error instanceof NoResults) || isFile(path)) throw error;
    return open(await stored().catch(() => Promise.reject(error)));
  });
}

/** A report explains a failure and then prints it, which should not read its trace twice. */
let latest: { opened: OpenedRun; id: string; failure: Promise<Failure> } | undefined;

/** Only the first root is made smaller for it. Of the others, what is stored is taken. */
export function openFailureOnce(opened: OpenedRun, property: Property, small?: Wishes['small']): Promise<Failure> {
  if (latest?.opened !== opened || latest.id !== property.id) {
    const isFirst = property.id === withTraces(opened.run)[0]?.id;
    const failure = openBest(
      { opened, property },
      { cwd: process.cwd() },
      { small: small && !isFirst ? undefined : small },
    );
    latest = { opened, id: property.id, failure };
  }
  return latest.failure;
}

export const shrinkingWith = (options: RunOptions, seconds?: number): Shrink => ({
  options,
  seconds,
  onStart: () =>
    void (process.stderr.isTTY && console.error('Looking for a smaller counterexample. --no-shrink skips that.')),
});

/** The one-line explanations of a run's first failures, by property. One whose trace cannot be read has none. */
export async function summariesOf(
  opened: OpenedRun,
  wanted = withTraces(opened.run),
  small?: Wishes['small'],
): Promise<Record<string, string>> {
  const summaries: Record<string, string> = {};
  for (const property of wanted.filter(isFault).slice(0, mostSummaries).reverse()) {
    try {
      const { path } = openPath(opened, property) ?? {};
      summaries[property.id] = path
        ? summaryOf(path)
        : new Explainer((await openFailureOnce(opened, property, small)).trace, property).summary;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  return summaries;
}

export async function explain(path: string, flags: ExplainFlags): Promise<void> {
  const { opened, property } = pickFailure(await openRuns(path, flags), flags.property, path);
  const options = (await import('./tools')).meansFrom(flags);
  const small = flags.shrink !== false && shrinkingWith(options, flags.shrinkFor);
  if (flags.summaries) return printJson({ version: 1, summaries: await summariesOf(opened, undefined, small) });
  const symbolic = openPath(opened, property);
  if (symbolic)
    return flags.json
      ? printJson(await explainPath(symbolic, property))
      : print(await describePath(symbolic, property));
  const onStart = (): void =>
    console.error('Fetching the whole trace, as the proof slices its formula. --sliced skips that.');
  const how = { cwd: process.cwd(), sourceMap: flags.sourceMap };
  const { trace, caveats } = await openBest({ opened, property }, how, {
    whole: !flags.sliced && { options, onStart },
    small: !flags.sliced && small,
  });
  const explanation = new Explainer(trace, property).explain();
  explanation.doubts.unshift(...caveats);
  const subject = [...(path ? [path] : []), ...(flags.harness ? ['--harness', flags.harness] : [])];
  if (flags.json) printJson(explanation);
  else
    print([
      ...describeExplanation(explanation, flags.all),
      ...describeNext(opened.run, property, subject, !flags.all && hasFolds(explanation)),
    ]);
}
