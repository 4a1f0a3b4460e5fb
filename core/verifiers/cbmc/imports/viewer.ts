import { basename, dirname } from 'node:path';
import { readEarlierFailures } from '../../../formats/earlier-failures';
import { readViewerReport } from '../../../formats/viewer/report';
import { readViewerTrace } from '../../../formats/viewer/trace';
import type { SourceLocator } from '../../../source/locator';
import type { ReadOptions, StepReader } from '../../../model/steps';
import type { RecordedResult } from '../../verifier';
import { assemble } from './assemble';

/** Reads cbmc-viewer's `report/json`. */
export async function readViewer(
  folder: string,
  locator: SourceLocator,
  { signal }: ReadOptions,
  given?: { kind: string; file: string },
): Promise<RecordedResult> {
  const { output, traceFile, root } = await readViewerReport(folder, given, signal);
  const traces = new Map<string, StepReader>();
  for (const { id, trace } of output.results)
    if (trace && traceFile) traces.set(id, (how) => readViewerTrace(traceFile, trace, { property: id, root }, how));
  // The starter kit's is `NAME/report/json`, and TF-RMM's `report_NAME/json`.
  const report = dirname(folder);
  const name = basename(report) === 'report' ? basename(dirname(report)) : /^report_(.+)/.exec(basename(report))?.[1];
  const earlier = traceFile ? () => readEarlierFailures(traceFile, output.results) : undefined;
  return assemble({ name, fallbackName: basename(folder), folder, document: { output, traces, earlier } }, locator);
}
