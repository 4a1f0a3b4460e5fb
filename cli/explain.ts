import { resolve } from 'node:path';
import { summaryOf } from '../core/model/proof-graph';
import { isFault, type Property } from '../core/model/property';
import { withTraces } from '../core/model/triage';
import { UserError } from '../core/model/user-error';
import { NoResults, type OpenedRun, openResults, runsOf } from '../core/run/results';
import { isFile } from '../core/source/locator';
import { verifierFor } from '../core/verifiers/registry';
import { Explainer } from '../core/explain/explainer';
import { type Failure, openFailure, openPath, pickFailure } from '../debug-adapter/launch';
import { unsliced } from '../debug-adapter/unsliced';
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

/** Once a whole trace has been fetched, all that is said of the failure is of that one. */
async function openBest(opened: OpenedRun, property: Property): Promise<Failure> {
  const best = await unsliced({ opened, property }, { cwd: process.cwd() });
  return openFailure(best.opened, best.property);
}

export function openFailureOnce(opened: OpenedRun, property: Property): Promise<Failure> {
  if (latest?.opened !== opened || latest.id !== property.id)
    latest = { opened, id: property.id, failure: openBest(opened, property) };
  return latest.failure;
}

/** The one-line explanations of a run's first failures, by property. One whose trace cannot be read has none. */
export async function summariesOf(opened: OpenedRun, wanted = withTraces(opened.run)): Promise<Record<string, string>> {
  const summaries: Record<string, string> = {};
  for (const property of wanted.filter(isFault).slice(0, mostSummaries).reverse()) {
    try {
      const { path } = openPath(opened, property) ?? {};
      summaries[property.id] = path
        ? summaryOf(path)
        : new Explainer((await openFailureOnce(opened, property)).trace, property).summary;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
    }
  }
  return summaries;
}

export async function explain(path: string, flags: ExplainFlags): Promise<void> {
  const { opened, property } = pickFailure(await openRuns(path, flags), flags.property, path);
  if (flags.summaries) return printJson({ version: 1, summaries: await summariesOf(opened) });
  const symbolic = openPath(opened, property);
  if (symbolic)
    return flags.json
      ? printJson(await explainPath(symbolic, property))
      : print(await describePath(symbolic, property));
  const whole = flags.sliced
    ? undefined
    : await unsliced(
        { opened, property },
        { cwd: process.cwd(), sourceMap: flags.sourceMap },
        {
          options: (await import('./tools')).meansFrom(flags),
          onStart: () =>
            console.error('Fetching the whole trace, as the proof slices its formula. --sliced skips that.'),
        },
      );
  const { trace, caveats } = await openFailure(whole?.opened ?? opened, whole?.property ?? property);
  if (whole?.caveat) caveats.unshift(whole.caveat);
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
