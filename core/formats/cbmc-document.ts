import type { ReadOptions, StepReader } from '../model/steps';
import type { Origin } from './bytes';
import { readJsonOutputs } from './cbmc-json/output';
import { readJsonTrace } from './cbmc-json/trace';
import type { CbmcOutput } from './cbmc-output';
import { readTextOutputs } from './cbmc-text/output';
import { readTextTrace } from './cbmc-text/trace';
import { readCbmcOutputs } from './cbmc-xml/output';
import { readTrace } from './cbmc-xml/trace';
import { detectFormat } from './detect';
import { readEarlierFailures } from './earlier-failures';

/** The output of one run of CBMC, in whichever form, with a reader for each of its traces. */
export interface CbmcDocument {
  output: CbmcOutput;
  traces: Map<string, StepReader>;
  earlier?: () => Promise<Map<string, string[]>>;
}

/** None, if the file is not CBMC's own XML, JSON or text. */
export async function readDocuments(origin: Origin, options: ReadOptions = {}): Promise<CbmcDocument[]> {
  const { format } = (await detectFormat(origin, options.signal)) ?? {};
  if (format !== 'xml' && format !== 'json' && format !== 'text') return [];
  const outputs = await { xml: readCbmcOutputs, json: readJsonOutputs, text: readTextOutputs }[format](origin, options);
  return outputs.map((output) => ({
    output,
    earlier: () => readEarlierFailures(origin, output.results),
    traces: new Map(
      output.results.flatMap(({ id, trace }): [string, StepReader][] => {
        if (!trace) return [];
        if (format === 'text') return [[id, (how) => readTextTrace(origin, trace, id, how)]];
        return [[id, (how) => (format === 'xml' ? readTrace : readJsonTrace)(origin, trace, how)]];
      }),
    ),
  }));
}
